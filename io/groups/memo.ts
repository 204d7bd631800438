// Remembers the groups of one or two small keys in an array, in front of the hash table.
import { type GroupMemory, VECTOR } from './memory.js';

/** For one key, and for each of two. A prime, so that the rows of the array do not compete for one part of the cache. */
const RANGES = [2 ** 20, 1021];

/** The address of a vector of 64-bit values, or of the 32-bit numbers of texts. */
export interface Digits {
  readonly at: number;
  readonly width: 4 | 8;
}

export class Memo {
  readonly #range: number;
  readonly #array: number;
  readonly #places: number;
  readonly #least: number;

  /** The range of a fixed key is around its first value. */
  constructor(
    private readonly memory: GroupMemory,
    keys: readonly Digits[],
  ) {
    this.#range = RANGES[keys.length - 1]!;
    this.#array = memory.zeroed(4 + 4 * this.#range ** keys.length) + 4;
    this.#places = memory.room(4 * VECTOR);
    this.#least = memory.zeroed(8 * keys.length);
    for (const [i, { at, width }] of keys.entries()) {
      const least = width === 8 ? memory.bytes.readBigInt64LE(at) - BigInt(this.#range >> 1) : 0n;
      memory.bytes.writeBigInt64LE(BigInt.asIntN(64, least), this.#least + 8 * i);
    }
  }

  static takes(keys: number): boolean {
    return keys <= RANGES.length;
  }

  /** Whether it knew every row. If not, `remember` should follow once the `ids` are found. */
  lookUp(keys: readonly Digits[], count: number, ids: number): boolean {
    const { wasm, bytes } = this.memory;
    bytes.fill(0, this.#places, this.#places + 4 * count);
    for (const [i, { at, width }] of keys.entries())
      wasm.addDigits(at, width, count, this.#least + 8 * i, this.#range, this.#places);
    return wasm.lookUpCodes(this.#places, this.#array, count, ids) !== 0;
  }

  remember(count: number, ids: number): void {
    this.memory.wasm.remember(this.#places, ids, count, this.#array);
  }
}
