// Windows over a batch that holds all the rows which they look at, or rows that stand for them.
import {
  type Batch,
  type Column,
  columnNamed,
  nullColumn,
  selectColumns,
  withColumn,
} from '../../../io/table/column.js';
import { heap } from '../../../io/table/heap.js';
import { moves } from '../../../io/table/moves.js';
import { scratch } from '../../../io/table/scratch.js';
import { takeBatch } from '../../../io/table/take.js';
import { type DataType, type Field, FLOAT64, INT32 } from '../../../io/table/types.js';
import { counting, gather, rowNumbers, type Vector } from '../../../io/table/vector.js';
import { ColumnBuilder, columnOf, storedVector, vectorOf } from '../../../io/table/vector-columns.js';
import type { Carry, Side, Window } from '../../expr/functions/definition.js';
import { definitionOf } from '../../expr/functions/index.js';
import type { Named, Typed, TypedCall, TypedColumn } from '../../expr/tree.js';
import { sqlWindow } from '../duckdb/window.js';
import { failingAs } from '../evaluate/form.js';
import { constantOf } from '../evaluate/values.js';
import { groupsOf } from '../hash/distinct.js';
import { bucketRows } from '../hash/groups.js';
import type { Means } from '../means.js';
import { endValues } from './carried.js';
import type { Arranged, Condensed } from './form.js';
import { windowFormOf } from './forms.js';

/** Its arguments are columns and literals. */
export interface WindowCall extends Named<TypedCall> {
  /** The column for each state that it carries, which only condensed rows have. */
  readonly states?: Readonly<Record<string, Field>>;
}

export interface Windows {
  readonly calls: readonly WindowCall[];
  readonly by: readonly string[];
  readonly label: string;
  /** In place of the results, give one row for each group, which stands for it on this side of other rows. */
  readonly condense?: Side;
}

/** The condensed rows at each end of a batch, with the states that the batch has no columns for. */
export type StandIns = Readonly<Partial<Record<Side, Batch>>>;

function once<Key, Value>(make: (key: Key) => Value): (key: Key) => Value {
  const made = new Map<Key, Value>();
  return (key) => (made.has(key) ? made : made.set(key, make(key))).get(key)!;
}

/** The rows of a batch group by group, and the way back. With no keys they stay where they are. */
class Arrangement {
  readonly groups: number;
  readonly firstRows: Int32Array;
  readonly #ids: Int32Array | undefined;
  readonly #starts: number;
  readonly #rows: number = 0;

  constructor(
    private readonly batch: Batch,
    by: readonly string[],
    private readonly standIns: StandIns = {},
  ) {
    const found = by.length > 0 ? groupsOf(batch, by) : undefined;
    [this.#ids, this.firstRows] = [found?.ids, found?.firstRows ?? Int32Array.of(0)];
    this.groups = this.firstRows.length;
    if (found && this.groups > 1) {
      const { rows, starts } = bucketRows(found.ids, this.groups);
      [this.#rows, this.#starts] = [rows.byteOffset, starts.byteOffset];
    } else {
      this.#starts = scratch.reserve(8);
      rowNumbers(this.#starts, 2).set([0, batch.length]);
    }
  }

  arranged(vector: Vector): Vector {
    return this.#rows ? gather(vector, this.#rows, this.batch.length) : vector;
  }

  restored(vector: Vector): Vector {
    if (!this.#rows) return vector;
    const { length } = this.batch;
    const back = scratch.reserve(4 * length);
    moves().scatter(counting(length), 4, this.#rows, length, back);
    return gather(vector, back, length);
  }

  #valuesOf(arg: Typed): Vector {
    if (arg.kind === 'column') return vectorOf(columnNamed(this.batch, arg.name));
    return constantOf(arg.type, 'value' in arg ? arg.value : null, this.batch.length);
  }

  #stateOf({ states }: WindowCall, state: string): Vector | undefined {
    const [name, { length, names }, { before, after }] = [states?.[state]?.name, this.batch, this.standIns];
    if (name === undefined) return undefined;
    if (names.includes(name)) return vectorOf(columnNamed(this.batch, name));
    if (!before && !after) return undefined;
    const at = scratch.filled(8 * length);
    if (before) heap().bytes.set(columnNamed(before, name).values.subarray(0, 8 * before.length), at);
    if (after)
      heap().bytes.set(columnNamed(after, name).values.subarray(0, 8 * after.length), at + 8 * (length - after.length));
    return storedVector(FLOAT64, length, at, 0);
  }

  rowsFor(call: WindowCall): Arranged {
    return {
      count: this.batch.length,
      groups: this.groups,
      starts: this.#starts,
      argument: once((position) => this.arranged(this.#valuesOf(call.expr.args.at(position)!))),
      state: once((name) => {
        const state = this.#stateOf(call, name);
        return state && this.arranged(state);
      }),
    };
  }

  bySql(call: WindowCall, { kernel }: Means, label: string): Promise<Column> {
    const { length } = this.batch;
    const groups = columnOf(storedVector(INT32, length, this.#ids?.byteOffset ?? scratch.filled(4 * length), 0));
    const args = call.expr.args.map((arg) => columnOf(this.#valuesOf(arg)));
    const state = (name: string): Column | undefined => {
      const vector = this.#stateOf(call, name);
      return vector && columnOf(vector);
    };
    return sqlWindow(call.expr, { groups, args, state }, kernel, label);
  }
}

/** Makes columns of some vectors, and takes back whatever else making those has reserved. */
function columnsOf(types: readonly DataType[], make: () => readonly Vector[]): Column[] {
  const builders = types.map((type) => scratch.own(new ColumnBuilder(type)));
  const release = scratch.mark();
  for (const [i, vector] of make().entries()) builders[i]!.append(vector);
  release();
  return builders.map((builder) => builder.finish());
}

async function resultOf(call: WindowCall, rows: Arrangement, means: Means, label: string): Promise<Column> {
  const form = means.vectors ? windowFormOf(call.expr) : undefined;
  if (!form) return rows.bySql(call, means, label);
  return columnsOf([call.expr.type], () => [rows.restored(form.compute(call.expr, rows.rowsFor(call)))])[0]!;
}

async function condenser(call: WindowCall, rows: Arrangement, side: Side, means: Means, label: string) {
  const form = windowFormOf(call.expr);
  if (form) return (): Condensed => form.condense!(call.expr, rows.rowsFor(call), side);
  // The least or the greatest of nested values, whose last result says all that later rows need.
  const results = await rows.bySql(call, means, label);
  return (): Condensed => endValues(rows.rowsFor(call), rows.arranged(vectorOf(results)), side);
}

/** The keys, and each call's value and states. They are null for a call that does not look to this side. */
async function condensed(batch: Batch, { calls, by, label }: Windows, side: Side, means: Means): Promise<Batch> {
  const rows = batch.length > 0 ? new Arrangement(batch, by) : undefined;
  let made = takeBatch(selectColumns(batch, by), rows?.firstRows ?? new Int32Array(0));
  for (const call of calls) {
    const { expr, states = {} } = call;
    const [x] = expr.args as TypedColumn[];
    const fields = Object.entries<Field>({ ...(x && { value: x }), ...states });
    const types = fields.map(([, { type }]) => type);
    const { sides } = (definitionOf(expr.fn) as Window).reach(expr) as Carry;
    const condense = rows && sides.includes(side) ? await condenser(call, rows, side, means, label) : undefined;
    const columns = condense
      ? columnsOf(types, () => {
          const vectors = condense();
          return fields.map(([state]) => vectors[state]!);
        })
      : types.map((type) => nullColumn(type, made.length));
    made = fields.reduce((wider, [, { name }], i) => withColumn(wider, name, columns[i]!), made);
  }
  return made;
}

/** The batch, with a column for each call. */
export async function withWindows(batch: Batch, windows: Windows, means: Means, standIns?: StandIns): Promise<Batch> {
  const { calls, by, label, condense } = windows;
  if (condense) return condensed(batch, windows, condense, means).catch(failingAs(label));
  const rows = batch.length > 0 ? new Arrangement(batch, by, standIns) : undefined;
  let wider = batch;
  for (const call of calls) {
    const column = rows
      ? await resultOf(call, rows, means, label).catch(failingAs(label))
      : nullColumn(call.expr.type, 0);
    wider = withColumn(wider, call.name, column);
  }
  return wider;
}
