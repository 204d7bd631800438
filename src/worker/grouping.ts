// The common aggregates of plain columns, computed where the columns lie. Starting DuckDB and copying rows into it
// costs several times as much as the work. Any other aggregate is SQL, and the two ways share their states.
import { DdfError } from '../../io/errors.js';
import { canBeKey, KeyTable } from '../../io/groups/keys.js';
import { GroupMemory, VECTOR } from '../../io/groups/memory.js';
import { Extremes, Values } from '../../io/groups/ranks.js';
import { type Accumulator, States } from '../../io/groups/states.js';
import { Count, Moments, Total } from '../../io/groups/sums.js';
import { type Batch, type Column, columnNamed } from '../../io/table/column.js';
import { type DataType, isInteger, namesOf } from '../../io/table/types.js';
import type { GroupCall, GroupStep } from './ops.js';

interface Direct<A extends Accumulator> {
  takes(type: DataType, constant: number | undefined): boolean;
  make(all: States, call: GroupCall): A;
  /** Undefined for an overflow. */
  result(accumulator: A, call: GroupCall): Column | undefined;
}

const direct = <A extends Accumulator>(entry: Direct<A>): Direct<Accumulator> => entry;

export const isPlainNumber = (type: DataType): boolean =>
  (isInteger(type) && type.kind !== 'uint64') || ['bool', 'float32', 'float64'].includes(type.kind);
const isRanked = (type: DataType): boolean => isPlainNumber(type) || 'unit' in type || type.kind === 'date';
const state = (accumulator: Accumulator): Column => accumulator.states()[0]!;
const total = (all: States, { states }: GroupCall): Total => new Total(all, states[0]!.type);
/** Every group has room for this many, whether it has them or not. */
const MAX_TOP = 16;

const extreme = (end: 'least' | 'greatest'): Direct<Accumulator> =>
  direct({ takes: isRanked, make: (all, { type }) => new Extremes(all, type, end), result: state });
const spread = (root: boolean): Direct<Accumulator> =>
  direct({ takes: isPlainNumber, make: (all) => new Moments(all, 1), result: (moments) => moments.variances(root) });
const quantile = direct({
  takes: isPlainNumber,
  make: (all) => new Values(all),
  result: (values, { constant }) => values.quantiles(constant ?? 0.5),
});

const DIRECT: Partial<Record<string, Direct<Accumulator>>> = {
  count: direct({ takes: () => true, make: (all) => new Count(all), result: state }),
  sum: direct({ takes: isPlainNumber, make: total, result: (totals) => totals.sums() }),
  mean: direct({ takes: isPlainNumber, make: total, result: (totals) => totals.means() }),
  min: extreme('least'),
  max: extreme('greatest'),
  variance: spread(false),
  std: spread(true),
  corr: direct({
    takes: isPlainNumber,
    make: (all) => new Moments(all, 2),
    result: (moments) => moments.correlations(),
  }),
  median: quantile,
  quantile,
  topK: direct({
    takes: (type, k) => isRanked(type) && k! <= MAX_TOP,
    make: (all, { type, constant }) => new Extremes(all, type, 'greatest', constant),
    result: state,
  }),
};

export function isDirect(fn: string, types: readonly DataType[], constant: number | undefined): boolean {
  return DIRECT[fn] !== undefined && types.every((type) => DIRECT[fn]!.takes(type, constant));
}

export { canBeKey };

/** Takes any number of batches, and keeps nothing of their memory. `close` must follow. */
export class Grouping {
  readonly #memory = GroupMemory.take();
  readonly #keys: KeyTable;
  readonly #states: States;
  /** By the name of their first state, since some aggregates share theirs. */
  readonly #accumulators = new Map<string, { readonly call: GroupCall; readonly accumulator: Accumulator }>();

  constructor(private readonly step: GroupStep) {
    this.#keys = new KeyTable(
      this.#memory,
      step.keys.map(({ type }) => type),
    );
    this.#states = new States(this.#memory, this.#keys.ids);
    for (const call of step.calls) {
      const { name } = call.states[0]!;
      if (!this.#accumulators.has(name))
        this.#accumulators.set(name, { call, accumulator: DIRECT[call.fn]!.make(this.#states, call) });
    }
    this.#states.startVector(this.#keys.count);
  }

  get groups(): number {
    return this.#keys.count;
  }

  get bytes(): number {
    const own = this.#keys.bytes + this.#states.bytes;
    return [...this.#accumulators.values()].reduce((sum, { accumulator }) => sum + (accumulator.bytes ?? 0), own);
  }

  add(batch: Batch): void {
    const named = (names: readonly string[]): Column[] => names.map((name) => columnNamed(batch, name));
    const [keys, ofRows] = [named(namesOf(this.step.keys)), this.step.input === 'rows'];
    const feeds = [...this.#accumulators.values()].map(
      ({ call, accumulator }) => [accumulator, named(ofRows ? call.args : namesOf(call.states))] as const,
    );
    const before = this.groups;
    for (let start = 0; start < batch.length; start += VECTOR) {
      const vector = { start, count: Math.min(VECTOR, batch.length - start) };
      // If nearly every row has been a new group, growing step by step would copy them all several times.
      const isUnique = start >= 2 * VECTOR && this.groups - before > 0.995 * start;
      const expected = isUnique ? before + batch.length + 1 : 0;
      this.#keys.add(keys, vector, expected);
      this.#states.startVector(this.groups, vector.count, expected);
      for (const [accumulator, columns] of feeds) accumulator[ofRows ? 'addRows' : 'addStates'](columns, vector);
    }
  }

  finish(): Batch {
    const { keys, calls, output, label } = this.step;
    const [names, columns] = [namesOf(keys), this.#keys.columns()];
    for (const { call, accumulator } of output === 'states' ? this.#accumulators.values() : []) {
      names.push(...namesOf(call.states));
      columns.push(...accumulator.states().slice(0, call.states.length));
    }
    for (const call of output === 'results' ? calls : []) {
      const result = DIRECT[call.fn]!.result(this.#accumulators.get(call.states[0]!.name)!.accumulator, call);
      if (!result)
        throw new DdfError('VALUE_OUT_OF_RANGE', `${label}: overflow (a sum does not fit in an int64).`, {
          remedy: 'Cast the values to float64 or to a wider decimal first.',
        });
      names.push(call.name);
      columns.push(result);
    }
    return { names, columns, length: this.groups };
  }

  close(): void {
    this.#memory.giveBack();
  }
}

export function groupBatch(step: GroupStep, batch: Batch): Batch {
  const grouping = new Grouping(step);
  try {
    grouping.add(batch);
    return grouping.finish();
  } finally {
    grouping.close();
  }
}
