// The states of all the groups: a row of bytes for each, in which every accumulator has its place.
import { bytesOf, type Column, makeColumn, newBits, setBit } from '../table/column.js';
import { scratchArray } from '../table/scratch.js';
import { type DataType, FLOAT64 } from '../table/types.js';
import { type GroupMemory, Region, VECTOR, type Vector } from './memory.js';

/** More than this is unlikely to stay in a core's own cache. */
const CACHE_BYTES = 2 ** 18;

export class States {
  groups = 0;
  #stride = 0;
  readonly #rows: Region;
  readonly #places: number;
  /** Whether the places are those of the current vector, with no nulls. */
  #located = false;

  constructor(
    readonly memory: GroupMemory,
    /** The group of each row of the current vector. */
    readonly ids: number,
  ) {
    this.#rows = new Region(memory);
    this.#places = memory.zeroed(4 * VECTOR);
  }

  get bytes(): number {
    return this.groups * this.#stride;
  }

  /** Before any rows. Gives the offset of a 64-bit count that is followed by so many more 64-bit words. */
  claim(words: number): number {
    this.#stride += 8 + 8 * words;
    return this.#stride - 8 - 8 * words;
  }

  /** `expected` is how many groups there may soon be. */
  startVector(groups: number, count = 0, expected = 0): void {
    const [used, size] = [this.#rows.at && (this.groups + 1) * this.#stride, (groups + 1) * this.#stride];
    const at = this.#rows.ensure(size, used, expected * this.#stride);
    this.memory.bytes.fill(0, at + used, at + size);
    this.groups = groups;
    this.#located = false;
    if (size > CACHE_BYTES) this.memory.wasm.touch(this.ids, count, at + 1.5 * this.#stride, this.#stride);
  }

  /** The address of each row's states, leaving out the rows whose bits are clear. Other `ids` may be given. */
  places(validity: Uint8Array | null, vector: Vector, ids = this.ids): number {
    const isPlain = !validity && ids === this.ids;
    if (!(isPlain && this.#located)) {
      const bits = this.memory.validity(validity, vector);
      this.memory.wasm.locate(ids, bits, vector.count, this.#rows.at + this.#stride, this.#stride, this.#places);
    }
    this.#located = isPlain;
    return this.#places;
  }

  /** So many words of every group, from `offset` on, each as two halves. */
  words(offset: number, count = 1): Int32Array {
    const [from, halves] = [this.#from(offset), scratchArray(Int32Array, this.groups * count * 2)];
    for (let word = 0; word < 2 * count; word += 2)
      for (let to = word, at = word, step = this.#stride / 4; to < halves.length; to += 2 * count, at += step) {
        halves[to] = from[at]!;
        halves[to + 1] = from[at + 1]!;
      }
    return halves;
  }

  #from(offset: number): Int32Array {
    return new Int32Array(this.memory.bytes.buffer, this.#rows.at + this.#stride + offset);
  }

  doubles(offset: number): Float64Array {
    const { buffer, byteOffset } = this.words(offset);
    return new Float64Array(buffer, byteOffset, this.groups);
  }

  /** A signed 64-bit integer of every group, rounded if it must be. */
  counts(offset: number): Float64Array {
    const [from, counts] = [this.#from(offset), scratchArray(Float64Array, this.groups)];
    for (let i = 0, at = 0, step = this.#stride / 4; i < counts.length; i++, at += step)
      counts[i] = from[at + 1]! * 2 ** 32 + (from[at]! >>> 0);
    return counts;
  }
}

/** Null for the groups that have fewer than `least` values. */
export function validityOf(counts: ArrayLike<number>, least = 1): Uint8Array | null {
  let first = 0;
  while (first < counts.length && counts[first]! >= least) first++;
  if (first === counts.length) return null;
  const bits = newBits(counts.length);
  for (let i = 0; i < counts.length; i++) if (counts[i]! >= least) setBit(bits, i);
  return bits;
}

export function columnOf(type: DataType, values: ArrayBufferView, counts: ArrayLike<number>, least = 1): Column {
  return makeColumn(type, counts.length, { values: bytesOf(values), validity: validityOf(counts, least) });
}

export const doubleColumn = (values: Float64Array, counts: Float64Array, least = 1): Column =>
  columnOf(FLOAT64, values, counts, least);

/** What an aggregate gathers. Its states, as columns, are those that its SQL makes and takes. */
export interface Accumulator {
  addRows(args: readonly Column[], vector: Vector): void;
  addStates(states: readonly Column[], vector: Vector): void;
  states(): Column[];
  /** What it holds outside the states. */
  readonly bytes?: number;
}
