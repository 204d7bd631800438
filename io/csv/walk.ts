// Feeds bytes through the decoder a window at a time, and hands out its rows in batches that fit the CPU's cache.
import type { ByteSource } from '../store/store.js';
import type { Dialect, Kernel } from './kernel.js';
import { END_OF_FILE, MAX_ROW_BYTES } from './limits.js';
import { countLines, readRecord } from './records.js';

const WINDOW_BYTES = 2 ** 19;
const CELLS_PER_BATCH = 2 ** 15;

/** A row that cannot be read. `bytes` is valid only during the visit. */
export interface BadRow {
  readonly kind: 'ragged' | 'junk' | 'unclosed' | 'long';
  readonly fields: number;
  readonly line: number;
  readonly bytes: Buffer;
}

/** Either method returns true to stop the walk. */
export interface Visitor {
  rows(count: number): boolean;
  bad(row: BadRow): boolean;
  /** Called between windows. */
  pause?(): Promise<void> | undefined;
}

export class RowWalker {
  readonly kernel: Kernel;
  readonly dialect: Dialect;
  readonly columns: number;
  /** The bytes from one row's cells to the next row's. */
  readonly stride: number;
  readonly maxRows: number;
  /** Scratch space with room for all the text of a batch. It moves when the window grows. */
  text = 0;
  /** The addresses of the current batch's bytes. */
  start = 0;
  end = 0;
  readonly #newline: number;
  readonly #cells: number;
  /** Where the rewritten fields of a batch go, in a dialect that needs them. */
  #copy = 0;
  #line = 1;
  #counted = 0;

  constructor(kernel: Kernel, dialect: Dialect, columns: number) {
    this.kernel = kernel;
    this.dialect = dialect;
    this.columns = columns;
    this.#newline = dialect.newline.charCodeAt(0);
    this.stride = (columns + (kernel.rewrites ? 3 : 1)) * 4;
    this.maxRows = Math.max(64, Math.min(2048, Math.floor(CELLS_PER_BATCH / columns)));
    this.#cells = kernel.reserve((this.maxRows + 1) * this.stride + 512);
  }

  cellsOf(column: number): number {
    return this.#cells + column * 4;
  }

  /** Where a field of the current batch lies, quotes included. It may be a rewritten copy. */
  field(row: number, column: number): [start: number, end: number] {
    const cell = this.cellsOf(column) + row * this.stride;
    return [this.kernel.bytes.readUInt32LE(cell) + 1, this.kernel.bytes.readUInt32LE(cell + 4)];
  }

  /** The start of a field's text, for a message. */
  excerpt(row: number, column: number): Buffer {
    const text = this.kernel.bytes.toString('latin1', ...this.field(row, column));
    const dialect: Dialect = this.kernel.rewrites ? { delimiter: '\0', quote: '"', newline: '\n' } : this.dialect;
    return Buffer.from((readRecord(text, 0, dialect, 1).fields[0] ?? '').slice(0, 400), 'latin1');
  }

  /** Where a row of the current batch lies, without its line end. */
  row(row: number): [start: number, end: number] {
    if (!this.kernel.rewrites) return [this.field(row, 0)[0], this.field(row, this.columns - 1)[1]];
    const origin = this.cellsOf(this.columns + 1) + row * this.stride;
    return [this.kernel.bytes.readUInt32LE(origin), this.kernel.bytes.readUInt32LE(origin + 4)];
  }

  /** The line on which a field of the current batch begins. */
  lineOf(row: number, column: number): number {
    const [start, end] = this.row(row);
    const text = this.kernel.bytes.toString('latin1', start, end);
    const before = column === 0 ? 0 : readRecord(text, 0, this.dialect, column).end;
    return this.lineAt(start) + countLines(text, this.dialect.newline, before);
  }

  /** Takes a row out of the current batch, which has `count`. */
  dropRow(row: number, count: number): void {
    const at = this.#cells + row * this.stride;
    this.kernel.bytes.copyWithin(at, at + this.stride, this.#cells + count * this.stride);
  }

  /** The line of an address in the current batch. */
  lineAt(address: number): number {
    return this.#line + this.kernel.wasm.countLines(this.#counted, address);
  }

  #advance(address: number): number {
    this.#line = this.lineAt(address);
    this.#counted = address;
    return this.#line;
  }

  #reserveScratch(capacity: number): void {
    this.text = this.kernel.reserve(capacity);
    if (this.kernel.rewrites) this.#copy = this.kernel.reserve(3 * capacity + this.maxRows * this.columns);
  }

  /** Walks a source that starts at the start of a row. If it is a `fragment`, its unfinished last row is ignored. */
  async walk(source: ByteSource, firstLine: number, visitor: Visitor, fragment = false): Promise<void> {
    const { kernel } = this;
    let capacity = Math.min(Math.max(WINDOW_BYTES, this.columns * 2048), 2 ** 23);
    const window = kernel.reserve(capacity);
    this.#reserveScratch(capacity);
    this.#line = firstLine;
    try {
      for (let end = window; ; ) {
        this.#counted = window;
        end += await source(kernel.bytes.subarray(end, window + capacity));
        const last = end < window + capacity;
        while (last && !fragment && end > window && kernel.bytes[end - 1] === END_OF_FILE) end--;
        if (last && !fragment && end > window && kernel.bytes[end - 1] !== this.#newline) {
          kernel.bytes[end++] = this.#newline;
        }
        const rest = this.#visit(window, end, visitor);
        if (rest < 0) return;
        const line = this.#advance(rest);
        if (last || (rest === window && capacity >= MAX_ROW_BYTES)) {
          const bytes = kernel.bytes.subarray(rest, end);
          if (rest < end && !fragment) visitor.bad({ kind: last ? 'unclosed' : 'long', fields: 0, line, bytes });
          return;
        }
        if (rest === window) {
          capacity = Math.min(capacity * 4, MAX_ROW_BYTES);
          kernel.releaseFrom(window);
          kernel.reserve(capacity);
          this.#reserveScratch(capacity);
        }
        kernel.bytes.copyWithin(window, rest, end);
        end -= rest - window;
        await visitor.pause?.();
      }
    } finally {
      kernel.releaseFrom(window);
    }
  }

  /** Visits the whole rows of a window. Returns where the rest begins, or -1 if the visitor has had enough. */
  #visit(start: number, end: number, visitor: Visitor): number {
    const { wasm } = this.kernel;
    for (let at = start; ; ) {
      const count = this.kernel.rewrites
        ? wasm.indexRewriting(at, end, this.columns, this.#cells, this.maxRows, this.#copy)
        : wasm.index(at, end, this.columns, this.#cells, this.maxRows);
      const [next, badEnd, fields] = [wasm.next.value, wasm.badEnd.value, wasm.badFields.value];
      [this.start, this.end] = [at, next];
      if (count > 0 && visitor.rows(count)) return -1;
      if (badEnd) {
        const bytes = this.kernel.bytes.subarray(next, badEnd);
        if (visitor.bad({ kind: fields < 0 ? 'junk' : 'ragged', fields, line: this.#advance(next), bytes })) return -1;
      } else if (count < this.maxRows) return next;
      at = badEnd || next;
    }
  }
}
