// Columns as the cells of CSV.
import { bufferOf, type Column, isValid } from '../table/column.js';
import type { Pool } from '../table/pool.js';
import { valueReader } from '../table/rows.js';
import { scratch } from '../table/scratch.js';
import { rowNumbers, type Vector } from '../table/vector.js';
import { vectorOf } from '../table/vector-columns.js';
import {
  cellsOf,
  countEscaped,
  Fields,
  loops,
  newCells,
  type Printer,
  scalarCells,
  setCell,
  sizeOfCells,
  spelledCells,
  validTextSize,
} from './cells.js';
import { defused, type Formula, isFormula } from './formulas.js';

const inQuotes = (text: string): string => `"${text.replaceAll('"', '""')}"`;

/** Quoted if it has any delimiter that a reader might detect, or padding that one might take off. */
const csvField = (text: string, delimiter: string): string =>
  /^$|[",;|\t\r\n]|^\s|\s$|^sep=/.test(text) || text.includes(delimiter) ? inQuotes(text) : text;

export class CsvCells {
  /** The first text that is written so that a spreadsheet would run it. It is not looked for if `spreadsheet` is given. */
  formula: Formula | undefined;
  #formulaRow = Infinity;
  readonly #lineEnd: string;
  readonly #words: number;
  readonly #null: number;
  readonly #mark: number;
  readonly #mayBeInNumbers: boolean;

  /** What it makes lasts as long as `pool`. */
  constructor(
    private readonly delimiter: string,
    private readonly spreadsheet: boolean | undefined,
    private readonly pool: Pool,
  ) {
    this.#lineEnd = spreadsheet ? '\r\n' : '\n';
    this.#words = cellsOf(['false', 'true'], pool);
    this.#null = cellsOf([''], pool);
    this.#mark = cellsOf([delimiter], pool);
    this.#mayBeInNumbers = /^[\w.:+-]+$/.test(delimiter);
  }

  /** A name that could be a value is quoted, or the header would look like a row. */
  header(names: readonly string[]): string {
    const fields = names
      .map((name) => this.#guarded(name, name, -1))
      .map((name) => (/^[-+.\d]|^(true|false)$/i.test(name) ? inQuotes(name) : csvField(name, this.delimiter)));
    return fields.join(this.delimiter) + this.#lineEnd;
  }

  lines(names: readonly string[], columns: readonly Column[]): Fields {
    const marks = [...names.map((_, i) => (i === 0 ? '' : this.delimiter)), this.#lineEnd];
    const printers = columns.map((column, i) => this.#printer(column, names[i]!));
    return new Fields(printers, marks, this.pool);
  }

  #watches(row: number): boolean {
    return this.spreadsheet === undefined && row < this.#formulaRow;
  }

  #guarded(text: string, column: string, row: number): string {
    if (this.#watches(row) && isFormula(text)) [this.formula, this.#formulaRow] = [{ column, text }, row];
    return this.spreadsheet ? defused(text) : text;
  }

  #printer(column: Column, name: string): Printer {
    let read: ((row: number) => unknown) | undefined;
    const spell = (row: number): string => {
      read ??= valueReader(column, name, 'exact');
      const text = String(read(row));
      return csvField(column.type.kind === 'string' ? this.#guarded(text, name, row) : text, this.delimiter);
    };
    return (start, count) => {
      const vector = vectorOf(column, start, count);
      const cells = this.#texts(column, name, start, vector) ?? this.#scalars(vector);
      if (cells === undefined) return spelledCells(column, start, count, spell);
      if (vector.valid) loops().markNulls(vector.valid, count, this.#null, cells);
      return cells;
    };
  }

  /** `size` is that of the text with its quotes doubled. */
  #quoted(cells: number, count: number, size: number): number {
    const to = newCells(count);
    loops().quoteCsv(cells, count, this.#mark, scratch.reserve(size + 2 * count), to);
    return to;
  }

  #scalars(vector: Vector): number | undefined {
    const cells = scalarCells(vector, this.#words, false);
    if (cells === undefined || !this.#mayBeInNumbers) return cells;
    return this.#quoted(cells, vector.count, sizeOfCells(cells, vector.count));
  }

  #texts(column: Column, name: string, start: number, vector: Vector): number | undefined {
    const { at, count } = vector;
    const size = validTextSize(column, start, count);
    if (size === undefined) return undefined;
    const cells = this.#quoted(at, count, size + countEscaped(vector, size));
    if (!this.spreadsheet && !this.#watches(start)) return cells;
    const [rows, bytes, offsets] = [scratch.reserve(4 * count), bufferOf(column.values), column.offsets!];
    for (const i of rowNumbers(rows, loops().findSigned(at, count, rows))) {
      const row = start + i;
      if (!isValid(column, row)) continue;
      const text = bytes.toString('utf8', offsets[row], offsets[row + 1]);
      const guarded = this.#guarded(text, name, row);
      if (guarded !== text) setCell(cells, i, csvField(guarded, this.delimiter));
    }
    return cells;
  }
}
