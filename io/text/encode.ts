// Batches as CSV and as JSON, spelled so that they read back to the same values.
import { type Batch, batchBytes, copyBytes, NO_BYTES } from '../table/column.js';
import { heap } from '../table/heap.js';
import { Pool } from '../table/pool.js';
import { scratchScope } from '../table/scratch.js';
import type { Fields } from './cells.js';
import { CsvCells } from './csv-cells.js';
import type { Formula } from './formulas.js';
import { JsonCells } from './json-cells.js';

export type TextFormat = { readonly gzip: boolean } & (
  | { readonly kind: 'csv'; readonly delimiter: string; readonly header: boolean; readonly spreadsheet?: boolean }
  | { readonly kind: 'jsonl' | 'json' }
);

/** Rows are printed a run at a time, whose cells stay in the processor's cache. Many columns make that too few rows. */
const RUN = { bytes: 2 ** 18, fewRows: 256, mostBytes: 2 ** 22, mostRows: 4096 };

/** Memory for text: at least so many bytes, and any number more. It is asked once. */
export type Room = (least: number) => Uint8Array;

export interface Text {
  readonly bytes: Uint8Array;
  readonly rows: number;
  /** The first text, if any, that is written so that a spreadsheet would run it. */
  readonly formula?: Formula;
}

function runLength(batch: Batch, { marksSize }: Fields): number {
  const perRow = batchBytes(batch) / batch.length + marksSize;
  const rows = Math.max(RUN.bytes / perRow, Math.min(RUN.fewRows, RUN.mostBytes / perRow));
  return Math.min(RUN.mostRows, Math.ceil(rows));
}

function printRows(batch: Batch, first: number, fields: Fields, head: Uint8Array, room: Room, pool: Pool): Text {
  const [run, step] = [pool.region(), runLength(batch, fields)];
  let [start, used, size] = [first, head.length, 0];
  let bytes: Uint8Array | undefined;
  const reserve = (needed: number): number => {
    size = needed;
    return run.ensure(size);
  };
  // It stops early if another run like the last would not fit.
  while (start < batch.length && used + size <= (bytes?.length ?? Infinity)) {
    const count = Math.min(step, batch.length - start);
    scratchScope(() => fields.print(start, count, reserve));
    bytes ??= room(used + size);
    if (used + size > bytes.length) break;
    copyBytes(new Uint8Array(heap().buffer, run.at, size), bytes, used);
    [start, used] = [start + count, used + size];
  }
  bytes ??= room(used);
  bytes.set(head);
  return { bytes: bytes.subarray(0, used), rows: start - first };
}

/**
 * As many rows from `start` on as there is room for, and always some. `first` says that they begin a file. The rows of
 * a JSON array have commas between them, and nothing around them.
 */
export function encodeText(batch: Batch, start: number, format: TextFormat, first: boolean, room: Room): Text {
  const [{ names, columns }, pool] = [batch, new Pool()];
  try {
    if (format.kind !== 'csv') {
      const objects = new JsonCells(pool).object(names, columns, format.kind === 'json' ? ',\n' : '\n');
      const { bytes, rows } = printRows(batch, start, objects, NO_BYTES, room, pool);
      return { bytes: format.kind === 'json' ? bytes.subarray(0, -2) : bytes, rows };
    }
    const csv = new CsvCells(format.delimiter, format.spreadsheet, pool);
    const head = first ? (format.spreadsheet ? '\ufeff' : '') + (format.header ? csv.header(names) : '') : '';
    const text = printRows(batch, start, csv.lines(names, columns), Buffer.from(head), room, pool);
    return { ...text, formula: csv.formula };
  } finally {
    pool.free();
  }
}
