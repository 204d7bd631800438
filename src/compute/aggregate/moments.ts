// The states of expr/functions/moments.ts, and the values that they give.
import { heap } from '../../../io/table/heap.js';
import type { Pool } from '../../../io/table/pool.js';
import { scratch } from '../../../io/table/scratch.js';
import { FLOAT64 } from '../../../io/table/types.js';
import { bothValid, newVector, type Vector } from '../../../io/table/vector.js';
import { compared } from '../evaluate/exact.js';
import { constantOf } from '../evaluate/values.js';
import { loops } from '../loops.js';
import { type Accumulator, type Groups, PerGroup, present } from './accumulator.js';

const above = (n: Vector, least: number): number => compared('gt', n, constantOf(FLOAT64, least, n.count));

export class Moments implements Accumulator {
  readonly #sums: PerGroup;

  /** A state has `size` numbers. */
  constructor(
    pool: Pool,
    private readonly size: number,
  ) {
    this.#sums = new PerGroup(pool, 8 * size);
  }

  get bytes(): number {
    return this.#sums.bytes;
  }

  /** It takes the variables, or states. */
  add(values: readonly Vector[], all: Groups): void {
    const [vectors, groups] = present(values, all);
    const [{ ids, rows }, given, sums] = [groups, vectors.map(({ at }) => at), this.#sums.cached(groups)];
    if (given.length < this.size) return void loops().addMoments(given[0]!, given[1] ?? 0, ids, rows, sums, this.size);
    const columns = scratch.reserve(4 * this.size);
    heap().i32.set(given, columns >> 2);
    loops().mergeMoments(columns, ids, rows, sums, this.size);
  }

  states(groups: number): Vector[] {
    const fields = Array.from({ length: this.size }, (_, i) => this.#sums.field(FLOAT64, 8 * i, groups));
    const valid = above(fields[0]!, 0);
    return fields.map((field) => field.withValid(valid));
  }
}

/** The sum of the products of two variables' distances from their means. */
const central = (n: number, a: number, b: number, ab: number): number => ab - (a * b) / n;
/** An infinite sum gives NaN. */
const sample = (n: number, sum: number): number => (sum + 0 * sum) / (n - 1);
const variance = (n: number, x: number, xx: number): number => sample(n, Math.max(central(n, x, x, xx), 0));

function skew(n: number, x: number, xx: number, xxx: number): number {
  const [squares, cubes] = [central(n, x, x, xx), xxx - (x / n) * (3 * xx - (2 * x * x) / n)];
  if (!Number.isFinite(cubes)) return Number.NaN;
  return squares > 0 ? ((n * Math.sqrt(n - 1)) / (n - 2)) * (cubes / squares / Math.sqrt(squares)) : 0;
}

const root = (n: number, x: number, xx: number): number => Math.sqrt(Math.abs(central(n, x, x, xx)));

type Result = (n: number, a: number, b: number, c: number, d: number, e: number) => number;

/** The fewest values that give a result, and that result from the count and the sums. */
const RESULTS: Record<string, [fewest: number, result: Result]> = {
  variance: [2, variance],
  std: [2, (n, x, xx) => Math.sqrt(variance(n, x, xx))],
  skew: [3, skew],
  cov: [2, (n, x, y, xy) => sample(n, central(n, x, y, xy))],
  corr: [1, (n, x, y, xy, xx, yy) => central(n, x, y, xy) / (root(n, x, xx) * root(n, y, yy))],
};

export function momentResults(fn: string, counts: Vector, sums: readonly Vector[]): Vector {
  const [[fewest, result], { count, valid }] = [RESULTS[fn]!, counts];
  const made = newVector(FLOAT64, count, bothValid(valid, above(counts, fewest - 1), count));
  const view = ({ at }: Vector): Float64Array => new Float64Array(heap().buffer, at, count);
  const [n, to] = [view(counts), view(made)];
  const [a = n, b = n, c = n, d = n, e = n] = sums.map(view);
  for (let i = 0; i < count; i++) to[i] = result(n[i]!, a[i]!, b[i]!, c[i]!, d[i]!, e[i]!);
  return made;
}
