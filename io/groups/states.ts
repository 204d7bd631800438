// The states of all the groups: a row of bytes for each, in which every accumulator has its place.
import { bytesOf, type Column, makeColumn, newBits, setBit } from '../table/column.js';
import { scratchArray } from '../table/scratch.js';
import { type DataType, FLOAT64 } from '../table/types.js';
import { type GroupMemory, Region, VECTOR, type Vector } from './memory.js';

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

  startVector(groups: number): void {
    this.groups = groups;
    this.#rows.ensure((groups + 1) * this.#stride);
    this.#located = false;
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
    const from = new Int32Array(this.memory.bytes.buffer, this.#rows.at + this.#stride + offset);
    const [halves, step] = [scratchArray(Int32Array, this.groups * count * 2), this.#stride / 4];
    for (let group = 0, to = 0; group < this.groups; group++)
      for (let at = group * step; at < group * step + 2 * count; at++) halves[to++] = from[at]!;
    return halves;
  }

  doubles(offset: number): Float64Array {
    const { buffer, byteOffset } = this.words(offset);
    return new Float64Array(buffer, byteOffset, this.groups);
  }

  counts(offset: number): Float64Array {
    const [halves, counts] = [this.words(offset), scratchArray(Float64Array, this.groups)];
    for (let i = 0; i < counts.length; i++) counts[i] = halves[2 * i + 1]! * 2 ** 32 + (halves[2 * i]! >>> 0);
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
