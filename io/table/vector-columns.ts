// Columns as vectors, and vectors as columns.
import { Appender } from './appender.js';
import { type Column, makeColumn, nullColumn, viewOf, widthOf } from './column.js';
import { heap } from './heap.js';
import { moves } from './moves.js';
import { Pool, Region } from './pool.js';
import { checkOffset, sliceColumn } from './rearrange.js';
import { halfToNumber } from './scalars.js';
import { addressOf, lentBytes, scratch, scratchScope } from './scratch.js';
import { storedWriter } from './stored.js';
import { type DataType, isUnsigned } from './types.js';
import { boxed, flat, laneOf, narrowed, newVector, nulls, Vector } from './vector.js';

export function flagsOf(bits: Uint8Array, start: number, count: number): number {
  const to = scratch.reserve(count);
  moves().bitsToFlags(addressOf(bits.subarray(start >> 3, (start + count + 7) >> 3)), start & 7, count, to);
  return to;
}

/** Values in the heap, `width` bytes each in little-endian order, as a vector that may share their memory. */
export function storedVector(type: DataType, count: number, at: number, valid: number, width = widthOf(type)): Vector {
  const lane = laneOf(type);
  if (width === 16) return narrowed(new Vector(type, 'wide', count, at, valid));
  const isHuge = type.kind === 'uint64' && moves().anyNegative(at, count);
  if (width === 8 && !isHuge) return new Vector(type, lane, count, at, valid);
  const made = newVector(type, count, valid, isHuge ? 'wide' : lane);
  if (isHuge) moves().widenTo128(at, false, count, made.at);
  else if (lane === 'long') moves().widen(at, width, !isUnsigned(type), count, made.at);
  else if (width === 4) moves().toDoubles(at, count, made.at);
  else {
    const { f64, view } = heap();
    for (let i = 0; i < count; i++) f64[(made.at >> 3) + i] = halfToNumber(view.getUint16(at + 2 * i, true));
  }
  return made;
}

/** Rows of a column. If that lies in the heap, they are read in place. */
export function vectorOf(column: Column, start = 0, count = column.length - start): Vector {
  const { type, validity, values, offsets } = column;
  const lane = laneOf(type);
  if (lane === 'boxed') return boxed(sliceColumn(column, start, start + count));
  let valid = validity ? flagsOf(validity, start, count) : 0;
  if (valid && moves().countSet(valid, count) === count) valid = 0;
  if (lane === 'flag') return new Vector(type, lane, count, flagsOf(values, start, count), valid);
  if (!offsets) {
    const width = widthOf(type);
    return storedVector(type, count, addressOf(values.subarray(start * width, (start + count) * width)), valid);
  }
  const made = newVector(type, count, valid);
  const text = addressOf(values.subarray(offsets[start], offsets[start + count]));
  moves().spansOf(addressOf(offsets.subarray(start, start + count + 1)), count, text - offsets[start]!, made.at);
  return made;
}

export const nullVector = (type: DataType, count: number): Vector =>
  laneOf(type) === 'boxed' ? boxed(nullColumn(type, count)) : nulls(type, count);

/** Makes a column of any number of vectors, and keeps nothing of their memory. */
export class ColumnBuilder {
  length = 0;
  readonly #width: number;
  #pool = new Pool();
  #values = this.#pool.region();
  #offsets = this.#pool.region();
  #validity: Region | undefined;
  #textSize = 0;
  /** For a boxed type. */
  #boxes: Appender | undefined;

  /** It sets room aside for as many rows as are `expected`. `free` or `finish` must follow. */
  constructor(
    readonly type: DataType,
    public expected = 0,
  ) {
    this.#width = widthOf(type);
  }

  get bytes(): number {
    return (this.#boxes?.bytes ?? 0) + this.#textSize + this.length * (this.#width || 4);
  }

  append(given: Vector): void {
    if (given.count === 0) return;
    if (given.lane === 'boxed') {
      this.#boxes ??= new Appender(given.column, this.#pool);
      this.#boxes.append(given.column, this.expected);
    } else {
      const vector = flat(given);
      if (vector.valid && !this.#validity && moves().countSet(vector.valid, vector.count) < vector.count) {
        this.#validity = this.#pool.own(new Region());
        this.#putBits(this.#validity, 0, 0, this.length);
      }
      if (this.#validity) this.#putBits(this.#validity, vector.valid, this.length, vector.count);
      if (vector.lane === 'flag') this.#putBits(this.#values, vector.at, this.length, vector.count);
      else if (vector.lane === 'span') this.#putTexts(vector);
      else this.#putFixed(vector);
    }
    this.length += given.count;
  }

  #putBits(region: Region, flags: number, first: number, count: number): void {
    const bits = region.ensure(((first + count) >> 3) + 1, (first >> 3) + 1, this.expected / 8);
    moves().flagsToBits(flags, count, bits, first);
  }

  #putTexts({ at, valid, count }: Vector): void {
    const [rows, size] = [this.length + count, this.#textSize + moves().textSize(at, valid, count)];
    checkOffset(size);
    const offsets = this.#offsets.ensure(4 + 4 * rows, 4 + 4 * this.length, 4 + 4 * this.expected);
    const likely = Math.min((1.05 * size * this.expected) / rows, size + 2 ** 26);
    const text = this.#values.ensure(size, this.#textSize, likely);
    heap().i32[offsets >> 2] = 0;
    moves().writeTexts(at, valid, count, text, this.#textSize, offsets + 4 + 4 * this.length);
    this.#textSize = size;
  }

  #putFixed({ at, count, lane, width: have }: Vector): void {
    const [width, used] = [this.#width, this.length * this.#width];
    const to = this.#values.ensure(used + count * width, used, this.expected * width) + used;
    if (width === have) heap().bytes.copyWithin(to, at, at + count * width);
    else if (width === 16) moves().widenTo128(at, true, count, to);
    else if (lane !== 'double') moves().narrow(at, have, count, width, to);
    else if (width === 4) moves().toSingles(at, count, to);
    else {
      const write = storedWriter(this.type, new Uint8Array(heap().buffer, to, count * width));
      for (let i = 0; i < count; i++) write(i, heap().view.getFloat64(at + 8 * i, true));
    }
  }

  /** The column lasts as a `scratchArray` does, and the builder is empty again. */
  finish(): Column {
    const { type, length } = this;
    let column: Column;
    if (length === 0 || this.#boxes) column = this.#boxes?.column() ?? nullColumn(type, 0);
    else {
      const bits = (length + 7) >> 3;
      const size = type.kind === 'bool' ? bits : this.#textSize + length * this.#width;
      column = makeColumn(type, length, {
        validity: this.#validity ? lentBytes(this.#validity.at, bits) : null,
        values: lentBytes(this.#values.at, size),
        offsets: this.#offsets.at ? viewOf(lentBytes(this.#offsets.at, 4 + 4 * length), Int32Array) : null,
      });
    }
    scratch.own(this.#pool);
    this.#pool = new Pool();
    [this.#values, this.#offsets, this.#validity] = [this.#pool.region(), this.#pool.region(), undefined];
    [this.length, this.#textSize, this.#boxes] = [0, 0, undefined];
    return column;
  }

  free(): void {
    this.#pool.free();
  }
}

export function columnOf(vector: Vector): Column {
  if (vector.lane === 'boxed') return vector.column;
  const builder = new ColumnBuilder(vector.type);
  try {
    scratchScope(() => builder.append(vector));
    return builder.finish();
  } finally {
    builder.free();
  }
}
