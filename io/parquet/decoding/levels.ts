// A page's definition or repetition levels.

import { heap } from '../../table/heap.js';
import type { Pool } from '../../table/pool.js';
import { scratch } from '../../table/scratch.js';
import { loops } from '../loops.js';
import { expect, TOO_SHORT } from './steps.js';
import { RUNS_STATE } from './values.js';

export class Levels {
  readonly #state: number;

  constructor(
    pool: Pool,
    private at: number,
    private readonly end: number,
    private readonly most: number,
  ) {
    this.#state = pool.filled(RUNS_STATE);
  }

  /** Whether they start with one run of `count` at the greatest level, as a page with no nulls mostly has. */
  areAllGreatest(count: number): boolean {
    const { bytes } = heap();
    let [header, at] = [0, this.at];
    for (let scale = 1; at < this.end && (at === this.at || bytes[at - 1]! > 127); scale *= 128)
      header += (bytes[at++]! & 127) * scale;
    return header === 2 * count && at < this.end && bytes[at] === this.most;
  }

  /** For each of the next, a byte that says whether it is the greatest. */
  readFlags(count: number, to: number): void {
    if (this.most === 1) this.#advance(loops().unpackFlags(this.#state, this.at, this.end, count, to) === count);
    else {
      const [release, levels] = [scratch.mark(), scratch.reserve(4 * count)];
      this.read(count, levels);
      loops().flagLevels(levels, count, this.most, to);
      release();
    }
  }

  /** The next, in 32 bits each. */
  read(count: number, to: number): void {
    const bits = 32 - Math.clz32(this.most);
    this.#advance(loops().unpackRuns(this.#state, this.at, this.end, bits, this.most + 1, count, to) === count);
  }

  #advance(isWhole: boolean): void {
    expect(isWhole, TOO_SHORT);
    this.at = heap().i32[this.#state >> 2]!;
  }
}
