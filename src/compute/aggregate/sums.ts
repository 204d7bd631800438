// Counts and sums.
import { moves } from '../../../io/table/moves.js';
import type { Pool } from '../../../io/table/pool.js';
import { type DataType, INT64, typeName } from '../../../io/table/types.js';
import { gathered, laneOf, Vector } from '../../../io/table/vector.js';
import { fitting } from '../evaluate/exact.js';
import { overflow } from '../evaluate/form.js';
import { loops, selectionOf } from '../loops.js';
import { type Accumulator, type Groups, PerGroup, present, Seen } from './accumulator.js';

/** Counts the rows; or, given a vector, those in which it is null, which is nothing to do while none is. */
export class Count implements Accumulator {
  readonly #counts: PerGroup;

  constructor(pool: Pool) {
    this.#counts = new PerGroup(pool, 8);
  }

  get bytes(): number {
    return this.#counts.bytes;
  }

  add([x]: readonly Vector[], { ids, rows, count }: Groups): void {
    if (x && !x.valid) return;
    const nulls = x && selectionOf(x.valid, rows, false);
    const counted = nulls && ids ? gathered(ids, 4, nulls.at, nulls.count) : ids;
    loops().addLongs(0, counted, nulls?.count ?? rows, count, this.#counts.at(count));
  }

  states(groups: number): Vector[] {
    return [new Vector(INT64, 'long', groups, this.#counts.at(groups))];
  }
}

export const sumOverflow = (type: DataType): Error => overflow(`a sum does not fit in ${typeName(type)}`);

/** Integers and decimals are added in 64 bits for as long as no sum could need more. */
export class Sum implements Accumulator {
  readonly #seen: Seen;
  #sums: PerGroup;
  #isWide = false;
  /** No sum's magnitude is above this. */
  #bound = 0;

  constructor(
    private readonly pool: Pool,
    private readonly type: DataType,
  ) {
    this.#seen = new Seen(pool);
    this.#sums = new PerGroup(pool, 8);
  }

  get bytes(): number {
    return this.#sums.bytes;
  }

  add(values: readonly Vector[], all: Groups): void {
    const [[x], groups] = present(values, all);
    const [{ at, lane }, { ids, rows, count }] = [x!, groups];
    this.#seen.note(all, groups);
    if (lane === 'double') return void loops().addDoubles(at, ids, rows, count, this.#sums.at(count));
    if (!this.#isWide) {
      this.#bound += lane === 'wide' ? Infinity : rows * loops().magnitudeBound(at, rows);
      if (this.#bound < 2 ** 62) return void loops().addLongs(at, ids, rows, count, this.#sums.at(count));
      const wide = new PerGroup(this.pool, 16);
      moves().widenTo128(this.#sums.at(count), true, count, wide.at(count));
      [this.#sums, this.#isWide] = [wide, true];
    }
    if (!loops().addWides(at, lane === 'wide', ids, rows, this.#sums.at(count))) throw sumOverflow(this.type);
  }

  states(groups: number): Vector[] {
    const { type } = this;
    const sums = new Vector(
      type,
      this.#isWide ? 'wide' : laneOf(type),
      groups,
      this.#sums.at(groups),
      this.#seen.valid(groups),
    );
    const checked = this.#isWide ? fitting(type)(sums) : sums;
    if (!checked) throw sumOverflow(type);
    return [checked];
  }
}
