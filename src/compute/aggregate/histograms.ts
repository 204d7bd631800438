// The states of expr/functions/approx-quantile.ts. A group with few values keeps them as they are, and so stays small.
import { heap } from '../../../io/table/heap.js';
import type { Pool } from '../../../io/table/pool.js';
import { addressOf, scratch } from '../../../io/table/scratch.js';
import { type DataType, FLOAT64, INT64 } from '../../../io/table/types.js';
import { counting, rowNumbers, type Vector } from '../../../io/table/vector.js';
import { columnOf, storedVector } from '../../../io/table/vector-columns.js';
import { BINS } from '../../expr/functions/approx-quantile.js';
import { loops } from '../loops.js';
import type { Accumulator, Groups } from './accumulator.js';
import { listsOf, ofItems, Values } from './lists.js';

const BIN_BYTES = 24;
/** Binning goes through every group and every bin, so it waits for new values that outweigh those. */
const WAITING = { bytes: 2 ** 20, perGroup: 512 };

export class Histograms implements Accumulator {
  readonly #values: Values;
  readonly #bins: Values;
  #keptBytes = 0;

  constructor(pool: Pool) {
    this.#values = new Values(pool, [FLOAT64]);
    this.#bins = new Values(pool, [INT64]);
  }

  get bytes(): number {
    return this.#values.bytes + this.#bins.bytes;
  }

  /** It takes values, or states. */
  add(given: readonly Vector[], groups: Groups): void {
    if (given.length === 1) this.#values.add(given, groups);
    else this.#addStates(given, groups);
    const { ids, count } = groups;
    if (this.bytes < WAITING.bytes + WAITING.perGroup * count + 3 * this.#keptBytes) return;
    this.#addStates(this.states(count), { ids: ids && counting(count), rows: count, count, known: count });
    this.#keptBytes = this.bytes;
  }

  #addStates([values, bins]: readonly Vector[], groups: Groups): void {
    ofItems(this.#values).add([values!], groups);
    ofItems(this.#bins).add([bins!], groups);
  }

  states(groups: number): Vector[] {
    const lists = [this.#values, this.#bins].map((each) => each.states(groups)[0]!);
    const [values, bins] = lists.map(({ column: { children, offsets } }) => ({
      at: addressOf(children[0]!.values),
      offsets: addressOf(offsets!),
      count: children[0]!.length,
    }));
    const most = Math.min(groups * BINS, values!.count + bins!.count / 3);
    const [table, to] = [scratch.reserve(2 * BINS * BIN_BYTES), scratch.reserve(most * BIN_BYTES)];
    loops().binValues(values!.at, values!.offsets, bins!.at, bins!.offsets, groups, table, to);
    const made = (type: DataType, at: number, offsets: number): Vector =>
      listsOf(
        columnOf(storedVector(type, heap().i32[(offsets >> 2) + groups]!, at, 0)),
        rowNumbers(offsets, groups + 1),
      );
    return [made(FLOAT64, values!.at, values!.offsets), made(INT64, to, bins!.offsets)];
  }
}
