// Columns of any type, joined in the heap as they come, so that they leave no garbage.
import { type Column, makeColumn, NO_BYTES, viewOf } from './column.js';
import { heap } from './heap.js';
import { moves } from './moves.js';
import type { Pool, Region } from './pool.js';
import { checkOffset } from './rearrange.js';
import { addressOf, lentBytes, scratch } from './scratch.js';
import type { DataType } from './types.js';

/** A guess from the first rows sets aside no more than this beyond what is needed. */
const MAX_SPARE = 2 ** 26;

export class Appender {
  readonly #type: DataType;
  readonly #values: Region;
  readonly #offsets: Region | undefined;
  readonly #validity: Region;
  readonly #children: Appender[];
  #length = 0;
  #size = 0;
  /** The last offset. */
  #end = 0;

  /** For columns like this one. Its memory is freed with `pool`. */
  constructor({ type, offsets, children }: Column, pool: Pool) {
    this.#type = type;
    [this.#values, this.#validity] = [pool.region(), pool.region()];
    this.#offsets = offsets ? pool.region() : undefined;
    this.#children = children.map((child) => new Appender(child, pool));
  }

  get bytes(): number {
    return this.#children.reduce(
      (sum, child) => sum + child.bytes,
      this.#size + (this.#offsets ? 4 * this.#length : 0),
    );
  }

  /** `expected` is about how many rows there will be in all. */
  append(column: Column, expected: number): void {
    const release = scratch.mark();
    this.#add(column, (1.05 * expected) / (this.#length + column.length));
    release();
  }

  /** The parts are expected to grow to `growth` times the size that they then have. */
  #add({ length, validity, values, offsets, children }: Column, growth: number): void {
    const before = this.#length;
    const room = (region: Region, size: number, used: number): number =>
      region.ensure(size, used, Math.min(size * growth, size + MAX_SPARE));
    const putBits = (region: Region, bits: Uint8Array | null, first: number, count: number): void => {
      const flags = bits ? scratch.reserve(count) : 0;
      if (bits) moves().bitsToFlags(addressOf(bits), 0, count, flags);
      moves().flagsToBits(flags, count, room(region, ((first + count) >> 3) + 1, (first >> 3) + 1), first);
    };
    if (validity && !this.#validity.at) putBits(this.#validity, null, 0, before);
    if (this.#validity.at) putBits(this.#validity, validity, before, length);
    if (offsets) {
      checkOffset(this.#end + offsets[length]!);
      const to = room(this.#offsets!, 4 + 4 * (before + length), 4 + 4 * before) + 4 * before;
      moves().shiftOffsets(addressOf(offsets), length + 1, this.#end, to);
      this.#end += offsets[length]!;
    }
    if (this.#type.kind === 'bool') {
      putBits(this.#values, values, before, length);
      this.#size = (before + length + 7) >> 3;
    } else if (values.length > 0) {
      heap().bytes.set(values, room(this.#values, this.#size + values.length, this.#size) + this.#size);
      this.#size += values.length;
    }
    this.#length += length;
    for (const [i, child] of children.entries()) this.#children[i]!.#add(child, growth);
  }

  /** As `lentBytes` are, once `scratch` owns the pool. */
  column(): Column {
    const length = this.#length;
    return makeColumn(this.#type, length, {
      validity: this.#validity.at && length > 0 ? lentBytes(this.#validity.at, (length + 7) >> 3) : null,
      values: this.#size > 0 ? lentBytes(this.#values.at, this.#size) : NO_BYTES,
      offsets: this.#offsets && viewOf(lentBytes(this.#offsets.at, 4 + 4 * length), Int32Array),
      children: this.#children.map((child) => child.column()),
    });
  }
}
