// A stable sort of rows by keys: a radix sort on 32 bits of key at a time, repeated within each run of ties.
import { type Batch, type Column, columnNamed } from './column.js';
import { compareKeys, isNullKey, type Key, keyOf } from './keys.js';
import { takeBatch } from './rearrange.js';
import { scratchArray } from './scratch.js';

export interface SortKey {
  readonly name: string;
  readonly descending?: boolean;
}

/** Columns of one batch, ready to compare. */
export class RowOrder {
  readonly keys: readonly Key[];
  readonly directions: readonly number[];

  constructor(columns: readonly Column[], descending: readonly (boolean | undefined)[] = []) {
    this.keys = columns.map(keyOf);
    this.directions = columns.map((_, i) => (descending[i] ? -1 : 1));
  }

  static of(batch: Batch, by: readonly SortKey[]): RowOrder {
    return new RowOrder(
      by.map(({ name }) => columnNamed(batch, name)),
      by.map(({ descending }) => descending),
    );
  }

  get length(): number {
    return this.keys[0]!.length;
  }

  /** Compares row `i` with row `j` of `other`, from the key at `first` on. */
  compare(i: number, other: RowOrder, j: number, first = 0): number {
    for (let k = first; k < this.keys.length; k++) {
      const order = compareKeys(this.keys[k]!, i, other.keys[k]!, j, this.directions[k]);
      if (order !== 0) return order;
    }
    return 0;
  }

  /** The first row that is before the one above it, or -1. */
  firstOutOfOrder(): number {
    for (let row = 1; row < this.length; row++) if (this.compare(row - 1, this, row) > 0) return row;
    return -1;
  }

  /** How many of these rows, which are in order, are before row `j` of `other` or, with `orEqual`, not after it. */
  countBefore(other: RowOrder, j: number, orEqual = false): number {
    let [low, high] = [0, this.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.compare(middle, other, j) < Number(orEqual)) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

const SMALL_RUN = 24;
/** A word of text is three bytes and how many were left, up to four. */
const TEXT_BYTES = 3;
/** The depth at which a key's word says only whether it is null. */
const NULLNESS = -1;

function wordAt(key: Key, row: number, depth: number): number {
  if (key.width > 0) return key.words[row * key.width + depth]!;
  const at = key.offsets[row]! + depth * TEXT_BYTES;
  const left = key.offsets[row + 1]! - at;
  const { bytes } = key;
  return (
    ((left > 0 ? bytes[at]! : 0) << 24) |
    ((left > 1 ? bytes[at + 1]! : 0) << 16) |
    ((left > 2 ? bytes[at + 2]! : 0) << 8) |
    Math.min(left, 4)
  );
}

class Sorter {
  readonly rows: Int32Array;
  readonly #words: Int32Array;
  readonly #spareRows: Int32Array;
  readonly #spareWords: Int32Array;
  readonly #counts = new Int32Array(2 ** 11);
  /** Runs still to sort, four numbers each: start, end, key and depth. */
  readonly #runs: number[] = [];

  constructor(private readonly order: RowOrder) {
    const make = (): Int32Array => scratchArray(Int32Array, order.length);
    [this.rows, this.#words, this.#spareRows, this.#spareWords] = [make(), make(), make(), make()];
    for (let row = 0; row < order.length; row++) this.rows[row] = row;
    const runs = this.#runs;
    this.#add(0, order.length, 0, NULLNESS);
    while (runs.length > 0) {
      const [depth, k, end, start] = [runs.pop()!, runs.pop()!, runs.pop()!, runs.pop()!];
      this.#sortRun(start, end, k, depth);
    }
  }

  #add(start: number, end: number, k: number, depth: number): void {
    const { rows, order } = this;
    if (k === order.keys.length) return;
    if (end - start > SMALL_RUN)
      this.#runs.push(start, end, k, depth === NULLNESS && !order.keys[k]!.validity ? 0 : depth);
    else {
      for (let i = start + 1; i < end; i++) {
        const row = rows[i]!;
        let at = i;
        for (; at > start && order.compare(rows[at - 1]!, order, row, k) > 0; at--) rows[at] = rows[at - 1]!;
        rows[at] = row;
      }
    }
  }

  #sortRun(start: number, end: number, k: number, depth: number): void {
    const [rows, words, key] = [this.rows, this.#words, this.order.keys[k]!];
    const flip = depth !== NULLNESS && this.order.directions[k]! < 0 ? -1 : 0;
    let varying = 0;
    for (let i = start; i < end; i++) {
      words[i] = (depth === NULLNESS ? Number(isNullKey(key, rows[i]!)) : wordAt(key, rows[i]!, depth)) ^ flip;
      varying |= words[i]! ^ words[start]!;
    }
    const bits = end - start > 4096 ? 11 : 8;
    for (let shift = 0; shift < 32; shift += bits)
      if ((varying >>> shift) & ((1 << bits) - 1)) this.#distribute(start, end, shift, bits);
    for (let from = start, to = start + 1; from < end; from = to++) {
      while (to < end && words[to] === words[from]) to++;
      if (to - from === 1) continue;
      const word = words[from]! ^ flip;
      const more = depth === NULLNESS ? word === 0 : key.width > 0 ? depth + 1 < key.width : (word & 0xff) > TEXT_BYTES;
      this.#add(from, to, more ? k : k + 1, more ? depth + 1 : NULLNESS);
    }
  }

  #distribute(start: number, end: number, shift: number, bits: number): void {
    const [rows, words, spareRows, spareWords, counts] = [
      this.rows,
      this.#words,
      this.#spareRows,
      this.#spareWords,
      this.#counts,
    ];
    const mask = (1 << bits) - 1;
    counts.fill(0, 0, mask + 1);
    for (let i = start; i < end; i++) counts[(words[i]! >>> shift) & mask]!++;
    for (let digit = 0, at = start; digit <= mask; digit++) {
      at += counts[digit]!;
      counts[digit] = at - counts[digit]!;
    }
    for (let i = start; i < end; i++) {
      const to = counts[(words[i]! >>> shift) & mask]!++;
      spareRows[to] = rows[i]!;
      spareWords[to] = words[i]!;
    }
    rows.set(spareRows.subarray(start, end), start);
    words.set(spareWords.subarray(start, end), start);
  }
}

export function sortedRows(order: RowOrder): Int32Array {
  return new Sorter(order).rows;
}

/** The first `limit` rows in order. A batch that is in order already is not copied. */
export function sortBatch(batch: Batch, by: readonly SortKey[], limit = Infinity): Batch {
  const order = RowOrder.of(batch, by);
  if (batch.length <= limit && order.firstOutOfOrder() < 0) return batch;
  return takeBatch(batch, sortedRows(order).subarray(0, limit));
}
