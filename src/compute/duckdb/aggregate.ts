// An aggregate that has no vector form. Its rows wait, with the numbers of their groups, until there are enough to ask.
import { type Column, columnBytes, nullColumn } from '../../../io/table/column.js';
import { copyBatch } from '../../../io/table/pack.js';
import { concatColumns } from '../../../io/table/rearrange.js';
import { scratch } from '../../../io/table/scratch.js';
import { type DataType, INT32 } from '../../../io/table/types.js';
import { counting, type Vector } from '../../../io/table/vector.js';
import { ColumnBuilder, columnOf, storedVector, vectorOf } from '../../../io/table/vector-columns.js';
import type { Aggregate } from '../../expr/functions/definition.js';
import { definitionOf } from '../../expr/functions/index.js';
import type { TypedCall } from '../../expr/tree.js';
import type { Accumulator, Groups } from '../aggregate/accumulator.js';
import type { KernelName } from '../means.js';
import { KERNEL_ROWS } from './expression.js';
import { type Select, select } from './query.js';

const aliasesFor = (count: number): string[] => Array.from({ length: count }, (_, i) => `c${i + 1}`);

/** From rows or states to states. It gets the groups' numbers first, and gives them first. */
function statementOf(call: TypedCall, from: 'rows' | 'states'): Select {
  const [{ states, partial, merge }, windows] = [definitionOf(call.fn) as Aggregate, ['*']];
  const overGroup = (sql: string): string =>
    `w${windows.push(`${sql} over (partition by c0) as w${windows.length}`) - 1}`;
  const [types, context] = [states(call), { call, order: () => `c${call.args.length + 1}`, overGroup }];
  const values =
    from === 'rows' ? partial(aliasesFor(call.args.length), context) : merge(aliasesFor(types.length), context);
  const items = [{ sql: 'c0', type: INT32 }, ...types.map((type, i) => ({ sql: values[i]!, type }))];
  return { items, from: `(select ${windows.join(', ')} from t) group by c0 order by c0` };
}

export class SqlAccumulator implements Accumulator {
  readonly #definition: Aggregate;
  readonly #waiting: ColumnBuilder[];
  /** States, each after the numbers of its groups. */
  #made: (readonly Column[])[] = [];

  /** It is given vectors of these `types`: the call's arguments and any place, or else states. */
  constructor(
    private readonly call: TypedCall,
    types: readonly DataType[],
    private readonly from: 'rows' | 'states',
    private readonly on: KernelName,
    private readonly step: string,
  ) {
    this.#definition = definitionOf(call.fn) as Aggregate;
    this.#waiting = [INT32, ...types].map((type) => scratch.own(new ColumnBuilder(type)));
  }

  get bytes(): number {
    const made = this.#made.flat().reduce((sum, column) => sum + columnBytes(column), 0);
    return this.#waiting.reduce((sum, { bytes }) => sum + bytes, made);
  }

  async add(values: readonly Vector[], { ids, rows }: Groups): Promise<void> {
    const all = [storedVector(INT32, rows, ids || scratch.filled(4 * rows), 0), ...values];
    for (const [i, builder] of this.#waiting.entries()) builder.append(all[i]!);
    if (this.#waiting[0]!.length >= 2 * KERNEL_ROWS) await this.#flush();
  }

  async #ask(statement: Select, given: readonly Column[]): Promise<readonly Column[]> {
    const columns = await select(statement, given, given[0]!.length, this.on, this.step);
    return copyBatch({ names: columns.map(() => ''), columns, length: columns[0]!.length }).columns;
  }

  async #flush(): Promise<void> {
    const columns = this.#waiting.map((builder) => builder.finish());
    this.#made.push(await this.#ask(statementOf(this.call, this.from), columns));
  }

  async states(groups: number): Promise<Vector[]> {
    if (this.#waiting[0]!.length > 0) await this.#flush();
    // A group may have had no row, so each gets a state that is null.
    const numbers = columnOf(storedVector(INT32, groups, counting(groups), 0));
    const all = [numbers, ...this.#definition.states(this.call).map((type) => nullColumn(type, groups))].map(
      (none, i) => concatColumns([...this.#made.map((columns) => columns[i]!), none]),
    );
    this.#made = [];
    const merged = await this.#ask(statementOf(this.call, 'states'), all);
    return merged.slice(1).map((column) => vectorOf(column));
  }
}

export async function sqlResults(
  call: TypedCall,
  states: readonly Vector[],
  on: KernelName,
  step: string,
): Promise<Vector> {
  const sql = (definitionOf(call.fn) as Aggregate).final(
    states.map((_, i) => `c${i}`),
    call,
  );
  const [results] = await select(
    { items: [{ sql, type: call.type }] },
    states.map(columnOf),
    states[0]!.count,
    on,
    step,
  );
  return vectorOf(results!);
}
