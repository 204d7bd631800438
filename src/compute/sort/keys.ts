// Whole columns as keys to order rows by: text by its UTF-8 bytes, 0 and -0 alike, NaN above every number, nulls last.
import { type Batch, type Column, columnNamed } from '../../../io/table/column.js';
import { heap } from '../../../io/table/heap.js';
import type { SortKey } from '../../../io/table/order.js';
import { scratch, scratchScope } from '../../../io/table/scratch.js';
import { takeBatch } from '../../../io/table/take.js';
import { flat, rowNumbers, type Vector, widened } from '../../../io/table/vector.js';
import { vectorOf } from '../../../io/table/vector-columns.js';
import { unboxed } from '../hash/boxed.js';
import { LANE_CODES, loops } from '../loops.js';

type Descending = readonly (boolean | undefined)[];

/** It lies in `scratch`, as does all that it gives. */
export class SortKeys {
  readonly #keys: readonly Vector[];
  /** See assembly/sort.ts. */
  readonly #table: number;
  readonly #length: number;

  constructor(
    keys: readonly Vector[],
    private readonly descending: Descending = [],
  ) {
    this.#keys = keys.map((key) => flat(unboxed(key)));
    this.#table = scratch.reserve(16 * keys.length);
    this.#length = keys[0]?.count ?? 0;
    const fields = this.#keys.flatMap(({ lane, at, valid }, i) => [LANE_CODES[lane], at, valid, descending[i] ? 1 : 0]);
    heap().i32.set(fields, this.#table >> 2);
  }

  static ofColumns(columns: readonly Column[], descending?: Descending): SortKeys {
    return new SortKeys(
      columns.map((column) => vectorOf(column)),
      descending,
    );
  }

  static of(batch: Batch, by: readonly SortKey[]): SortKeys {
    return SortKeys.ofColumns(
      by.map(({ name }) => columnNamed(batch, name)),
      by.map(({ descending }) => descending),
    );
  }

  /** The first row that is before the one above it, or -1. */
  firstOutOfOrder(): number {
    return loops().firstOutOfOrder(this.#table, this.#keys.length, this.#length);
  }

  /** The rows that a sort would put first and last. There must be rows. */
  ends(): [least: number, greatest: number] {
    const end = (last: boolean): number => loops().endRow(this.#table, this.#keys.length, this.#length, last);
    return [end(false), end(true)];
  }

  /** The numbers of the rows in order. Equal rows keep theirs. */
  sorted(): Int32Array {
    const rows = scratch.reserve(4 * this.#length);
    const release = scratch.mark();
    loops().sortRows(this.#table, this.#keys.length, this.#length, scratch.reserve(28 * this.#length + 32), rows);
    release();
    return rowNumbers(rows, this.#length);
  }

  /** For each row, how many of `starts`, which have the same types and are in order, are not after it. */
  countStarts(starts: SortKeys): Int32Array {
    const [own, other] = [this.#like(starts), starts.#like(this)];
    const counts = scratch.reserve(4 * this.#length);
    loops().countStarts(own.#table, this.#keys.length, this.#length, other.#table, starts.#length, counts);
    return rowNumbers(counts, this.#length);
  }

  #like(other: SortKeys): SortKeys {
    const keys = this.#keys.map((key, i) => (other.#keys[i]!.lane === 'wide' ? widened(key) : key));
    return new SortKeys(keys, this.descending);
  }
}

/** The first `limit` rows in order. A batch that is in order already is not copied. */
export function sortBatch(batch: Batch, by: readonly SortKey[], limit = Infinity): Batch {
  const keys = SortKeys.of(batch, by);
  if (batch.length <= limit && keys.firstOutOfOrder() < 0) return batch;
  return takeBatch(batch, keys.sorted().subarray(0, limit));
}

/** The first row and the last that sorting would give, unless there are none. */
export function endRows(batch: Batch, by: readonly SortKey[]): Batch {
  return batch.length === 0 ? batch : takeBatch(batch, Int32Array.from(SortKeys.of(batch, by).ends()));
}

/** The numbers of the rows of some columns in order, in memory of their own. */
export const sortedRows = (columns: readonly Column[], descending?: Descending): Int32Array =>
  scratchScope(() => SortKeys.ofColumns(columns, descending).sorted().slice());
