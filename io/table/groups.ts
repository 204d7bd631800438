// Which rows have equal keys. Nulls equal each other.
import type { Column } from './column.js';
import { compareKeys, hashRows, type Key, keyOf } from './keys.js';
import { scratchArray } from './scratch.js';

export class Groups {
  /** Each row's group. Groups are numbered in order of their first rows. */
  readonly ids: Int32Array;
  readonly firstRows: Int32Array;
  readonly #keys: readonly Key[];
  readonly #hashes: Int32Array;
  /** A hash table of first rows, plus one. */
  readonly #slots: Int32Array;

  constructor(columns: readonly Column[], length: number) {
    this.#keys = columns.map(keyOf);
    this.#hashes = hashRows(this.#keys, length);
    this.#slots = scratchArray(Int32Array, 2 ** (33 - Math.clz32(length))).fill(0);
    this.ids = scratchArray(Int32Array, length);
    const firstRows = scratchArray(Int32Array, length);
    let count = 0;
    for (let row = 0; row < length; row++) {
      const slot = this.#slotOf(this.#keys, row, this.#hashes[row]!);
      if (this.#slots[slot] === 0) {
        this.#slots[slot] = row + 1;
        this.ids[row] = count;
        firstRows[count++] = row;
      } else this.ids[row] = this.ids[this.#slots[slot]! - 1]!;
    }
    this.firstRows = firstRows.subarray(0, count);
  }

  /** The group of each row of other columns, which have the same types, or -1. */
  find(columns: readonly Column[], length: number): Int32Array {
    const keys = columns.map(keyOf);
    const found = hashRows(keys, length);
    for (let row = 0; row < length; row++) {
      const first = this.#slots[this.#slotOf(keys, row, found[row]!)]! - 1;
      found[row] = first < 0 ? -1 : this.ids[first]!;
    }
    return found;
  }

  /** The slot that holds this key, or the empty one where it belongs. */
  #slotOf(keys: readonly Key[], row: number, hash: number): number {
    const slots = this.#slots;
    probing: for (let slot = hash & (slots.length - 1); ; slot = (slot + 1) & (slots.length - 1)) {
      const first = slots[slot]! - 1;
      if (first < 0) return slot;
      if (this.#hashes[first] !== hash) continue;
      for (let i = 0; i < keys.length; i++)
        if (compareKeys(keys[i]!, row, this.#keys[i]!, first) !== 0) continue probing;
      return slot;
    }
  }
}

export interface Buckets {
  /** The rows of bucket 0, then of bucket 1, …, each in their own order. */
  readonly rows: Int32Array;
  /** Where each bucket starts in `rows`, and where the last ends. */
  readonly starts: Int32Array;
}

export function bucketRows(ids: Int32Array, count: number): Buckets {
  const starts = new Int32Array(count + 1);
  for (let row = 0; row < ids.length; row++) starts[ids[row]! + 1]!++;
  for (let id = 0; id < count; id++) starts[id + 1]! += starts[id]!;
  const next = starts.slice();
  const rows = scratchArray(Int32Array, ids.length);
  for (let row = 0; row < ids.length; row++) rows[next[ids[row]!]!++] = row;
  return { rows, starts };
}
