// The rows of each key of a built side in the order of one column, in which to find the nearest to a value.
import { heap } from '../../../io/table/heap.js';
import type { Pool } from '../../../io/table/pool.js';
import { scratch } from '../../../io/table/scratch.js';
import {
  flat,
  gather,
  gathered,
  keptIn,
  mayBeWide,
  rowNumbers,
  type Vector,
  widened,
} from '../../../io/table/vector.js';
import { bucketRows } from '../hash/groups.js';
import { LANE_CODES, loops } from '../loops.js';
import { SortKeys } from '../sort/keys.js';

export const DIRECTIONS = ['backward', 'forward', 'nearest'] as const;

export interface Nearness {
  /** Of equal values, `forward` finds the first row, and the others the last. Of equal distances, the earlier value. */
  readonly direction: (typeof DIRECTIONS)[number];
  /** The greatest distance: a number for floats, and else a whole number of what the type stores. */
  readonly tolerance?: number | bigint;
}

const inOneLane = (vector: Vector): Vector => (mayBeWide(vector.type) ? widened(vector) : flat(vector));

function toleranceAt(tolerance: number | bigint): number {
  const [at, { view }] = [scratch.filled(16), heap()];
  if (typeof tolerance === 'number') view.setFloat64(at, Math.abs(tolerance), true);
  else for (const half of [0, 1]) view.setBigUint64(at + 8 * half, tolerance >> BigInt(64 * half), true);
  return at;
}

export class Ordered {
  readonly #starts: number;
  readonly #members: number;
  readonly #sorted: Vector;
  /** Where each key's last search ended. */
  readonly #finds: number;

  /** `ids` is the address of each row's key, of which there are `keys`. No value is null. It lasts as `pool` does. */
  constructor(values: Vector, ids: number, keys: number, pool: Pool) {
    const [{ count }, { bytes }, all] = [values, heap(), new SortKeys([values])];
    const order = all.firstOutOfOrder() < 0 ? 0 : all.sorted().byteOffset;
    const { starts, rows } = bucketRows(rowNumbers(order ? gathered(ids, 4, order, count) : ids, count), keys, pool);
    [this.#starts, this.#members] = [starts.byteOffset, rows.byteOffset];
    if (order) rows.set(rowNumbers(gathered(order, 4, this.#members, count), count));
    this.#sorted = keptIn(pool, inOneLane(gather(values, this.#members, count)));
    this.#finds = pool.reserve(4 * keys);
    bytes.copyWithin(this.#finds, this.#starts, this.#starts + 4 * keys);
  }

  /** Replaces each key in `ids` by the number of the nearest row, or by -1. */
  find(ids: number, given: Vector, { direction, tolerance }: Nearness): void {
    const { lane, at, valid, count } = inOneLane(given);
    const table = [this.#starts, this.#members, this.#sorted.at, this.#finds] as const;
    const most = tolerance === undefined ? 0 : toleranceAt(tolerance);
    loops().findNearest(LANE_CODES[lane], ids, at, valid, count, ...table, DIRECTIONS.indexOf(direction), most);
  }
}
