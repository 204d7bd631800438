// What keeps an aggregate's state for every group, and what they all need.
import { heap } from '../../../io/table/heap.js';
import type { Pool, Region } from '../../../io/table/pool.js';
import type { DataType } from '../../../io/table/types.js';
import { flat, gather, gathered, laneOf, newVector, type Vector } from '../../../io/table/vector.js';
import { loops, selectionOf, validInAll } from '../loops.js';

/** The groups of the rows in hand. */
export interface Groups {
  /** The address of each row's 32-bit number, or 0 if there are no keys and so one group. */
  readonly ids: number;
  readonly rows: number;
  /** How many groups there are, and how many there were before these rows. */
  readonly count: number;
  readonly known: number;
}

/** It keeps nothing of the vectors' memory. */
export interface Accumulator {
  readonly bytes: number;
  add(values: readonly Vector[], groups: Groups): void | Promise<void>;
  states(groups: number): Vector[] | Promise<Vector[]>;
}

/** The same accumulator, given what `add` makes of the values. */
export const fed = (inner: Accumulator, add: Accumulator['add']): Accumulator => ({
  get bytes() {
    return inner.bytes;
  },
  add,
  states: (groups) => inner.states(groups),
});

const CACHE_BYTES = 2 ** 19;

/** So many bytes for each group, which start out clear. */
export class PerGroup {
  bytes = 0;
  readonly #region: Region;

  constructor(
    pool: Pool,
    private readonly width: number,
  ) {
    this.#region = pool.region();
  }

  at(groups: number): number {
    const size = groups * this.width;
    const at = this.#region.ensure(size, this.bytes);
    if (size > this.bytes) heap().bytes.fill(0, at + this.bytes, at + size);
    this.bytes = Math.max(this.bytes, size);
    return at;
  }

  /**
   * As `at`, with these rows' bytes fetched into the cache. A loop that does nothing else waits for many misses at
   * once, where one that does much for each row waits for each in turn.
   */
  cached({ ids, rows, count }: Groups): number {
    const at = this.at(count);
    if (this.bytes > CACHE_BYTES) loops().touchStates(at, this.width, ids, rows);
    return at;
  }

  /** A copy of the value that lies `offset` bytes into each group's. */
  field(type: DataType, offset: number, groups: number, lane = laneOf(type)): Vector {
    const made = newVector(type, groups, 0, lane);
    loops().copyField(this.at(groups) + offset, this.width, made.width, groups, made.at);
    return made;
  }
}

/** The rows in which none of the values is null, with those flat. */
export function present(values: readonly Vector[], groups: Groups): [values: Vector[], groups: Groups] {
  const valid = validInAll(values);
  if (!valid) return [values.map(flat), groups];
  const { at, count } = selectionOf(valid, groups.rows);
  const kept = values.map((vector) => flat(gather(vector.lane === 'boxed' ? vector : vector.withValid(0), at, count)));
  return [kept, { ...groups, ids: groups.ids && gathered(groups.ids, 4, at, count), rows: count }];
}

/** Which groups have had a value. Until it meets a null they all have, and it costs nothing. */
export class Seen {
  readonly #flags: PerGroup;
  #isTracking = false;
  #hasRows = false;

  constructor(pool: Pool) {
    this.#flags = new PerGroup(pool, 1);
  }

  /** `kept` are those of the rows `all` that have values. */
  note(all: Groups, kept: Groups): void {
    if (!this.#isTracking && kept.rows < all.rows) {
      const at = this.#flags.at(all.count);
      heap().bytes.fill(1, at, at + (this.#hasRows ? all.known : 0));
      this.#isTracking = true;
    }
    this.#hasRows = true;
    if (!this.#isTracking || kept.rows === 0) return;
    if (kept.ids) loops().markIds(kept.ids, kept.rows, this.#flags.at(all.count));
    else heap().bytes[this.#flags.at(1)] = 1;
  }

  valid(groups: number): number {
    return this.#isTracking || !this.#hasRows ? this.#flags.at(groups) : 0;
  }
}
