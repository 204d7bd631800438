// The WebAssembly memory in which a group-by keeps its tables, and through which vectors of rows pass.
import { randomInt } from 'node:crypto';
import { DdfError } from '../errors.js';
import { type Column, widthOf } from '../table/column.js';
import { isFloat, isUnsigned } from '../table/types.js';
import { type ModuleExports, WasmStack } from '../wasm.js';

type Loop = (...args: number[]) => number;

/** See assembly/ for each of these. They take addresses, counts and flags, and 0 is no address. */
type Exports = ModuleExports &
  Record<
    | 'addFloats'
    | 'addIntegers'
    | 'addMoments'
    | 'addPairs'
    | 'addToCounts'
    | 'keepGreatest'
    | 'addDigits'
    | 'remember'
    | 'locate'
    | 'touch'
    | 'internRows'
    | 'internTexts'
    | 'lookUpCodes'
    | 'putCodes'
    | 'putValues'
    | 'rehash'
    | 'setSeed'
    | 'toDoubles'
    | 'toIntegers'
    | 'toRanks',
    Loop
  >;

/** Rows at a time: few enough to stay in the cache from one loop to the next. A multiple of 8, for the sake of bitmaps. */
export const VECTOR = 4096;
const MAX_BYTES = 2 ** 31 - 2 ** 20;
/** Memory never shrinks, so a larger one is dropped after use. */
const MAX_IDLE_BYTES = 96 * 2 ** 20;
const idle: GroupMemory[] = [];

/** Rows [start, start + count) of a batch. */
export interface Vector {
  readonly start: number;
  readonly count: number;
}

export class GroupMemory extends WasmStack<Exports> {
  /** Each has room for a vector of the widest values. */
  readonly lanes = Array.from({ length: 6 }, () => this.reserve(16 * VECTOR));
  readonly #raw = this.reserve(8 * VECTOR);
  readonly #bits = this.reserve(VECTOR / 8);
  readonly #floor = this.reserve(0);

  private constructor() {
    super('#groups.wasm');
    this.wasm.setSeed(randomInt(2 ** 32), randomInt(2 ** 32));
  }

  /** `giveBack` should follow. */
  static take(): GroupMemory {
    return idle.pop() ?? new GroupMemory();
  }

  giveBack(): void {
    this.releaseFrom(this.#floor);
    if (this.bytes.length <= MAX_IDLE_BYTES) idle.push(this);
  }

  room(size: number): number {
    if (this.reserve(0) + size > MAX_BYTES)
      throw new DdfError('MEMORY_LIMIT', "The groups of one partition do not fit in the kernel's memory.", {
        remedy: 'Use a smaller block size.',
      });
    return this.reserve(size);
  }

  zeroed(size: number): number {
    const at = this.room(size);
    this.bytes.fill(0, at, at + size);
    return at;
  }

  /** 0 if every row is there. */
  validity(bits: Uint8Array | null, { start, count }: Vector): number {
    if (bits) this.bytes.set(bits.subarray(start >> 3, (start + count + 7) >> 3), this.#bits);
    return bits ? this.#bits : 0;
  }

  /** The values as they are stored. */
  stored({ type, values }: Column, { start, count }: Vector, to = this.lanes[0]!): number {
    const width = widthOf(type) || 1 / 8;
    this.bytes.set(values.subarray(start * width, Math.ceil((start + count) * width)), to);
    return to;
  }

  /** For anything but floats. */
  integers(column: Column, vector: Vector, to = this.lanes[0]!): number {
    const width = widthOf(column.type);
    if (width === 8) return this.stored(column, vector, to);
    const raw = this.stored(column, vector, this.#raw);
    this.wasm.toIntegers(raw, vector.count, width, Number(!isUnsigned(column.type)), to);
    return to;
  }

  doubles(column: Column, vector: Vector, to = this.lanes[0]!): number {
    if (column.type.kind === 'float64') return this.stored(column, vector, to);
    const single = isFloat(column.type);
    const from = single ? this.stored(column, vector, this.#raw) : this.integers(column, vector, to);
    this.wasm.toDoubles(from, vector.count, Number(single), to);
    return to;
  }
}

/** Bytes that move when they must grow. What they leave behind comes back with the whole memory. */
export class Region {
  at = 0;
  #size = 0;

  constructor(private readonly memory: GroupMemory) {}

  /** Keeps the first `used` bytes. If it has to move, it makes room for the size that is `expected`. */
  ensure(size: number, used = 0, expected = 0): number {
    if (size > this.#size || this.at === 0) {
      this.#size = Math.max(size, 2 * this.#size, expected);
      const at = this.memory.room(this.#size);
      this.memory.bytes.copyWithin(at, this.at, this.at + used);
      this.at = at;
    }
    return this.at;
  }

  /** Replaces what is there. */
  fill(bytes: Uint8Array): number {
    const at = this.ensure(bytes.length);
    this.memory.bytes.set(bytes, at);
    return at;
  }
}
