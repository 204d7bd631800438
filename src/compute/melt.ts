// Each row once for each of some columns, with that column's name and value.
import { columnFromValues } from '../../io/table/from-values.js';
import { heap } from '../../io/table/heap.js';
import { Pool } from '../../io/table/pool.js';
import { scratch } from '../../io/table/scratch.js';
import { type Field, namesOf, type Schema, STRING } from '../../io/table/types.js';
import { Dictionary, gather, keptIn, type Rows, Vector } from '../../io/table/vector.js';
import { ColumnBuilder, vectorOf } from '../../io/table/vector-columns.js';
import { converted } from './join/built.js';
import { VECTOR_ROWS } from './loops.js';
import { readAll, rowsAt, withVectors } from './rows.js';
import type { Emit, Operator } from './stream.js';

export interface Melt {
  /** The columns that are repeated. */
  readonly keep: Schema;
  readonly columns: readonly string[];
  /** What to call the columns' names, and their values if those are wanted. */
  readonly name: string;
  readonly value?: Field;
}

export const meltedSchema = ({ keep, name, value }: Melt): Schema => [
  ...keep,
  { name, type: STRING },
  ...(value ? [value] : []),
];

/** The values that are in hand at once. */
const MAX_VALUES = 2 ** 18;

export class Melting implements Operator {
  readonly pace: number;
  readonly #names: Dictionary;

  constructor(private readonly melt: Melt) {
    const pool = scratch.own(new Pool());
    this.#names = new Dictionary(keptIn(pool, vectorOf(columnFromValues(melt.columns, STRING, melt.name))), pool);
    this.pace = Math.max(64, Math.min(VECTOR_ROWS, Math.floor(MAX_VALUES / melt.columns.length)));
  }

  /** One column after another. */
  async #values(rows: Rows, { type }: Field): Promise<Vector> {
    const { columns } = this.melt;
    const all = scratch.own(new ColumnBuilder(type, rows.count * columns.length));
    for (const name of columns) all.append(converted(await rows.read(name), type, name));
    return vectorOf(all.finish());
  }

  async push(rows: Rows, emit: Emit): Promise<void> {
    const [{ keep, columns, name, value }, { i32 }] = [this.melt, heap()];
    const values = value && (await this.#values(rows, value));
    // What is read of these rows must outlast each vector that is made of them.
    await readAll(rows, namesOf(keep));
    const release = scratch.mark();
    for (let [left, row, column] = [rows.count * columns.length, 0, 0]; left > 0; left -= VECTOR_ROWS) {
      const count = Math.min(left, VECTOR_ROWS);
      const [at, codes, cells] = [scratch.reserve(4 * count), scratch.reserve(4 * count), scratch.reserve(4 * count)];
      for (let i = 0; i < count; i++) {
        i32[(at >> 2) + i] = row;
        i32[(codes >> 2) + i] = column;
        i32[(cells >> 2) + i] = column * rows.count + row;
        if (++column < columns.length) continue;
        column = 0;
        row++;
      }
      const made = new Map([[name, new Vector(STRING, 'span', count, codes, 0, this.#names)]]);
      if (values) made.set(value.name, gather(values, cells, count));
      await emit(withVectors(rowsAt(rows, { at, count }), made));
      release();
    }
  }
}
