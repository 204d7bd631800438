// The least, the greatest, the first and the last.
import { heap } from '../../../io/table/heap.js';
import { moves } from '../../../io/table/moves.js';
import { Pool } from '../../../io/table/pool.js';
import { scratch } from '../../../io/table/scratch.js';
import { type DataType, INT64 } from '../../../io/table/types.js';
import {
  flat,
  gather,
  gathered,
  keptIn,
  LANE_BYTES,
  type Lane,
  laneOf,
  mayBeWide,
  narrowed,
  newVector,
  slice,
  Vector,
  widened,
} from '../../../io/table/vector.js';
import { columnOf } from '../../../io/table/vector-columns.js';
import { LANE_CODES, loops, type Selection, validInAll } from '../loops.js';
import { type Accumulator, type Groups, PerGroup, present, Seen } from './accumulator.js';
import { listsOf } from './lists.js';

/** Whether 64-bit integers can stand for its values, in their order. */
export const hasRanks = (type: DataType): boolean => ['long', 'double'].includes(laneOf(type)) && !mayBeWide(type);

export function ranksOf({ at, lane, count }: Vector): number {
  if (lane === 'long') return at;
  const ranks = scratch.reserve(8 * count);
  loops().rankDoubles(at, count, true, ranks);
  return ranks;
}

/** For a type that has ranks: each group's extreme or, given a `size`, a list of so many. */
export class Best implements Accumulator {
  readonly #seen: Seen;
  readonly #best: PerGroup;
  readonly #counts: PerGroup;

  constructor(
    pool: Pool,
    private readonly type: DataType,
    private readonly least: boolean,
    private readonly size?: number,
  ) {
    this.#seen = new Seen(pool);
    this.#best = new PerGroup(pool, 8 * (size ?? 1));
    this.#counts = new PerGroup(pool, 4);
  }

  get bytes(): number {
    return this.#best.bytes + this.#counts.bytes;
  }

  add(values: readonly Vector[], all: Groups): void {
    const [[x], groups] = present(values, all);
    const { ids, rows, count } = groups;
    if (!this.size) this.#seen.note(all, groups);
    loops().keepBest(
      ranksOf(x!),
      this.least,
      ids,
      rows,
      this.size ?? 1,
      this.#best.at(count),
      this.size ? this.#counts.at(count) : 0,
    );
  }

  /** The rows that have just given their groups' extremes. */
  winners(ranks: Vector, { ids, rows, count }: Groups): Selection {
    const at = scratch.reserve(4 * rows);
    return { at, count: loops().rowsOfBest(ranks.at, this.least, ids, rows, this.#best.at(count), at) };
  }

  states(groups: number): Vector[] {
    const { type, size } = this;
    const [counts, made] = [size ? this.#counts.at(groups + 1) : 0, newVector(type, groups * (size ?? 1))];
    loops().bestValues(this.#best.at(groups), groups, size ?? 1, counts, this.least, made.lane === 'double', made.at);
    if (!size) return [made.withValid(this.#seen.valid(groups))];
    loops().startsOfCounts(counts, groups + 1);
    const starts = new Int32Array(heap().buffer, counts, groups + 1);
    return [listsOf(columnOf(slice(made, 0, starts[groups]!)), starts)];
  }
}

/** One value of any flat type for each group. */
class Kept {
  readonly lane: Lane;
  readonly values: PerGroup;
  readonly seen: PerGroup;
  #texts = new Pool();
  #textLimit = 2 ** 20;

  constructor(
    pool: Pool,
    private readonly type: DataType,
  ) {
    this.lane = mayBeWide(type) ? 'wide' : laneOf(type);
    this.values = new PerGroup(pool, LANE_BYTES[this.lane]);
    this.seen = new PerGroup(pool, 1);
    pool.own({ free: () => this.#texts.free() });
  }

  get bytes(): number {
    return this.values.bytes + this.#texts.bytes;
  }

  inLane(x: Vector): Vector {
    return this.lane === 'wide' ? widened(x) : flat(x);
  }

  put(x: Vector, { at, count }: Selection, groups: Groups): void {
    if (count === 0) return;
    const [ids, chosen] = [
      groups.ids ? gathered(groups.ids, 4, at, count) : scratch.filled(4 * count),
      gather(x, at, count),
    ];
    const values = this.lane === 'span' ? keptIn(this.#texts, chosen) : this.inLane(chosen);
    moves().scatter(values.at, values.width, ids, count, this.values.at(groups.count));
    if (values.valid) moves().scatter(values.valid, 1, ids, count, this.seen.at(groups.count));
    else loops().markIds(ids, count, this.seen.at(groups.count));
    if (this.#texts.bytes > this.#textLimit) this.#dropOldTexts(groups.count);
  }

  vector(groups: number): Vector {
    return narrowed(new Vector(this.type, this.lane, groups, this.values.at(groups), this.seen.at(groups)));
  }

  #dropOldTexts(groups: number): void {
    const old = this.#texts;
    this.#texts = new Pool();
    const { at } = keptIn(this.#texts, this.vector(groups));
    heap().bytes.copyWithin(this.values.at(groups), at, at + 8 * groups);
    old.free();
    this.#textLimit = 2 ** 20 + 2 * this.#texts.bytes;
  }
}

/** Which of a row's values is to be least or greatest, and which, by being least, wins a tie. */
interface Contest {
  readonly key: number;
  readonly least: boolean;
  readonly tie?: number;
}

/** The values, of any flat types, of each group's winning row. A row with a null key or tie takes no part. */
export class Extreme implements Accumulator {
  readonly #kept: Kept[];
  readonly #leaders: PerGroup;

  constructor(
    pool: Pool,
    types: readonly DataType[],
    private readonly contest: Contest,
  ) {
    this.#kept = types.map((type) => new Kept(pool, type));
    this.#leaders = new PerGroup(pool, 4);
  }

  get bytes(): number {
    return this.#kept.reduce((sum, { bytes }) => sum + bytes, this.#leaders.bytes);
  }

  add(values: readonly Vector[], groups: Groups): void {
    const [{ key, least, tie }, { ids, rows, count }] = [this.contest, groups];
    const operands = (i: number): number[] => {
      const kept = this.#kept[i]!;
      return [
        LANE_CODES[kept.lane],
        kept.inLane(values[i]!).at,
        i === key ? kept.values.cached(groups) : kept.values.at(count),
      ];
    };
    const compared = [...operands(key), ...(tie === undefined ? [0, 0, 0] : operands(tie))];
    const [valid, at] = [validInAll([values[key]!, values[tie ?? key]!]), scratch.reserve(4 * rows)];
    const state = [this.#kept[key]!.seen.at(count), this.#leaders.cached(groups)];
    const winners = { at, count: loops().rowsOfExtremes(...compared, least, valid, ids, rows, ...state, at) };
    for (const [i, kept] of this.#kept.entries()) kept.put(values[i]!, winners, groups);
  }

  states(groups: number): Vector[] {
    return this.#kept.map((kept) => kept.vector(groups));
  }
}

/** The value whose place, which comes beside it, is the least or the greatest. */
export class End implements Accumulator {
  readonly #kept: Kept;
  readonly #places: Best;

  constructor(pool: Pool, type: DataType, first: boolean) {
    this.#kept = new Kept(pool, type);
    this.#places = new Best(pool, INT64, first);
  }

  get bytes(): number {
    return this.#kept.bytes + this.#places.bytes;
  }

  add(values: readonly Vector[], all: Groups): void {
    const [[x, places], groups] = present(values, all);
    this.#places.add([places!], groups);
    this.#kept.put(x!, this.#places.winners(places!, groups), groups);
  }

  states(groups: number): Vector[] {
    const values = this.#kept.vector(groups);
    return [values, this.#places.states(groups)[0]!.withValid(values.valid)];
  }
}
