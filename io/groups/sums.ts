// Counts, sums and moments: the accumulators whose state is a few numbers.
import type { Column } from '../table/column.js';
import { type DataType, INT64 } from '../table/types.js';
import type { Vector } from './memory.js';
import { type Accumulator, columnOf, doubleColumn, type States } from './states.js';

export class Count implements Accumulator {
  readonly #offset: number;

  constructor(private readonly all: States) {
    this.#offset = all.claim(0);
  }

  addRows([x]: readonly Column[], vector: Vector): void {
    this.all.memory.wasm.addToCounts(this.all.places(x?.validity ?? null, vector), this.#offset, vector.count, 0);
  }

  addStates([n]: readonly Column[], vector: Vector): void {
    const { memory } = this.all;
    memory.wasm.addToCounts(
      this.all.places(n!.validity, vector),
      this.#offset,
      vector.count,
      memory.stored(n!, vector),
    );
  }

  states(): Column[] {
    return [columnOf(INT64, this.all.words(this.#offset), this.all.counts(this.#offset), 0)];
  }
}

/** Its states are the total, which for integers has 128 bits, and the count. A sum leaves out the second. */
export class Total implements Accumulator {
  readonly #offset: number;
  readonly #isFloat: boolean;

  constructor(
    private readonly all: States,
    private readonly type: DataType,
  ) {
    this.#isFloat = type.kind === 'float64';
    this.#offset = all.claim(this.#isFloat ? 1 : 2);
  }

  addRows([x]: readonly Column[], vector: Vector): void {
    const { memory } = this.all;
    this.#add(x!, vector, 0, this.#isFloat ? memory.doubles(x!, vector) : memory.integers(x!, vector), 8);
  }

  addStates([total, n]: readonly Column[], vector: Vector): void {
    const { memory } = this.all;
    this.#add(total!, vector, n ? memory.stored(n, vector, memory.lanes[1]) : 0, memory.stored(total!, vector), 16);
  }

  #add({ validity }: Column, vector: Vector, counts: number, values: number, width: number): void {
    const { addFloats, addIntegers } = this.all.memory.wasm;
    (this.#isFloat ? addFloats : addIntegers)(
      this.all.places(validity, vector),
      this.#offset,
      vector.count,
      counts,
      values,
      width,
    );
  }

  states(): Column[] {
    const counts = this.all.counts(this.#offset);
    const totals = this.all.words(this.#offset + 8, this.#isFloat ? 1 : 2);
    // To two's complement: see addInteger.
    for (let at = 0; !this.#isFloat && at < totals.length; at += 4)
      if (totals[at + 1]! < 0 && totals[at + 2]!-- === 0) totals[at + 3]!--;
    return [columnOf(this.type, totals, counts), columnOf(INT64, this.all.words(this.#offset), counts, 0)];
  }

  /** Undefined if a sum of integers does not fit in 64 bits. */
  sums(): Column | undefined {
    if (!this.#isFloat && this.all.counts(this.#offset + 16).some((carried) => carried !== 0)) return undefined;
    return columnOf(this.#isFloat ? this.type : INT64, this.all.words(this.#offset + 8), this.all.counts(this.#offset));
  }

  means(): Column {
    const counts = this.all.counts(this.#offset);
    const totals = this.#isFloat ? this.all.doubles(this.#offset + 8) : this.all.counts(this.#offset + 8);
    const carried = this.#isFloat ? undefined : this.all.counts(this.#offset + 16);
    for (let i = 0; i < totals.length; i++)
      totals[i] = (totals[i]! + (carried ? carried[i]! * 2 ** 64 : 0)) / counts[i]!;
    return doubleColumn(totals, counts);
  }
}

/** Its states are the count, a mean for each of one or two variables, and the sums of products of their deviations. */
export class Moments implements Accumulator {
  readonly #offset: number;
  readonly #words: number;

  constructor(
    private readonly all: States,
    variables: number,
  ) {
    this.#words = variables === 1 ? 2 : 5;
    this.#offset = all.claim(this.#words);
  }

  addRows(args: readonly Column[], vector: Vector): void {
    const [a, b] = args.map(({ validity }) =>
      validity?.subarray(vector.start >> 3, (vector.start + vector.count + 7) >> 3),
    );
    const both = a && b ? a.map((byte, i) => byte & b[i]!) : (a ?? b ?? null);
    const values = args.map((arg, lane) => this.all.memory.doubles(arg, vector, this.all.memory.lanes[lane]));
    this.#add(this.all.places(both, { start: 0, count: vector.count }), vector, [0, ...values]);
  }

  addStates(states: readonly Column[], vector: Vector): void {
    const values = states.map((state, lane) => this.all.memory.stored(state, vector, this.all.memory.lanes[lane]));
    this.#add(this.all.places(states[1]!.validity, vector), vector, values);
  }

  /** The addresses that are left out are 0. */
  #add(places: number, { count }: Vector, values: readonly number[]): void {
    const { addMoments, addPairs } = this.all.memory.wasm;
    (this.#words === 2 ? addMoments : addPairs)(places, this.#offset, count, ...values);
  }

  states(): Column[] {
    const counts = this.all.counts(this.#offset);
    const rest = Array.from({ length: this.#words }, (_, i) =>
      doubleColumn(this.all.doubles(this.#offset + 8 + 8 * i), counts),
    );
    return [columnOf(INT64, this.all.words(this.#offset), counts, 0), ...rest];
  }

  /** Of the sample, or its root. */
  variances(root: boolean): Column {
    const [counts, squares] = [this.all.counts(this.#offset), this.all.doubles(this.#offset + 16)];
    // Beside an infinity, the order of the rows would otherwise choose between infinity and NaN.
    const variances = squares.map((sum, i) =>
      Number.isFinite(sum) ? Math.max(sum, 0) / (counts[i]! - 1) : Number.NaN,
    );
    return doubleColumn(root ? variances.map(Math.sqrt) : variances, counts, 2);
  }

  correlations(): Column {
    const [xx, yy, xy] = [24, 32, 40].map((at) => this.all.doubles(this.#offset + at));
    const values = xy!.map((sum, i) => sum / (Math.sqrt(xx![i]!) * Math.sqrt(yy![i]!)));
    return doubleColumn(values, this.all.counts(this.#offset));
  }
}
