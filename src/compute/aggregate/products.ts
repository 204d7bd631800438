// The states of expr/functions/product.ts, and the values that they give.
import { heap } from '../../../io/table/heap.js';
import type { Pool } from '../../../io/table/pool.js';
import { type DataType, FLOAT64, INT64, isFloat } from '../../../io/table/types.js';
import { digitsOf } from '../../../io/table/unify.js';
import { narrowed, newVector, type Vector, widened } from '../../../io/table/vector.js';
import { decimal } from '../../expr/functions/operators.js';
import { productMisfit } from '../../expr/functions/product.js';
import { fitting } from '../evaluate/exact.js';
import { overflow } from '../evaluate/form.js';
import { loops } from '../loops.js';
import { type Accumulator, type Groups, PerGroup, present, Seen } from './accumulator.js';

/** Flips the bits of 1 back, in one 32-bit word of each value. See assembly/product.ts. */
function unflipped(vector: Vector, word: number, bits: number): Vector {
  const [{ i32 }, first, step] = [heap(), (vector.at >> 2) + word, vector.width >> 2];
  for (let row = 0; row < vector.count; row++) i32[first + row * step]! ^= bits;
  return vector;
}

export class Product implements Accumulator {
  readonly #seen: Seen;
  readonly #states: PerGroup;
  /** Where each count lies in a state. */
  readonly #counts: number[];

  /** `type` is that of the factors. */
  constructor(
    pool: Pool,
    private readonly type: DataType,
  ) {
    this.#seen = new Seen(pool);
    this.#counts = isFloat(type) ? [8] : digitsOf(type).scale > 0 ? [16, 24, 32] : [16];
    this.#states = new PerGroup(pool, this.#counts.at(-1)! + 8);
  }

  get bytes(): number {
    return this.#states.bytes;
  }

  /** It takes the factors, or states. */
  add(values: readonly Vector[], all: Groups): void {
    const [[x, ...counts], groups] = present(values, all);
    const [{ at, lane }, { ids, rows }, states] = [x!, groups, this.#states.cached(groups)];
    const [a = 0, b = 0, c = 0] = counts.map((count) => count.at);
    this.#seen.note(all, groups);
    if (lane === 'double') loops().multiplyDoubles(at, a, ids, rows, states);
    else loops().multiplyExact(at, lane === 'wide', digitsOf(this.type).scale, ids, rows, states, a, b, c);
  }

  states(groups: number): Vector[] {
    const first = isFloat(this.type)
      ? unflipped(this.#states.field(FLOAT64, 0, groups), 1, 0x3ff00000)
      : narrowed(unflipped(this.#states.field(decimal(38, 0), 0, groups, 'wide'), 0, 1));
    const fields = [first, ...this.#counts.map((offset) => this.#states.field(INT64, offset, groups))];
    return fields.map((field) => field.withValid(this.#seen.valid(groups)));
  }
}

export function productResults([first, ...rest]: readonly Vector[], type: DataType): Vector {
  const [{ count, valid }, [a = 0, b = 0, c = 0]] = [first!, rest.map(({ at }) => at)];
  const made = newVector(type, count, valid, isFloat(type) ? 'double' : 'wide');
  if (isFloat(type)) {
    loops().doubleProducts(first!.at, a, count, made.at);
    return made;
  }
  const areWhole = loops().exactProducts(widened(first!).at, a, b, c, valid, count, digitsOf(type).scale, made.at);
  const results = areWhole && fitting(type)(made);
  if (!results) throw overflow(productMisfit(type));
  return results;
}
