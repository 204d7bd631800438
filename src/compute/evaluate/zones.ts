// Between instants and the wall clock of a zone.
import { heap } from '../../../io/table/heap.js';
import type { Pool } from '../../../io/table/pool.js';
import { flat, narrowed, newVector, type Vector } from '../../../io/table/vector.js';
import { SECONDS, zoneIn } from '../../expr/functions/date-arguments.js';
import { ticksPerSecond } from '../../expr/functions/zones.js';
import { REPEATS, zoneOf } from '../../expr/zones.js';
import { loops } from '../loops.js';
import { ranged } from './date-arithmetic.js';
import { divided, exactly, scaled } from './exact.js';
import { overflow } from './form.js';

/** As in assembly/zones.ts. */
const QUESTIONS = { instant: 0, wall: 1, reached: 2 };

export const secondsOf = (x: Vector): Vector => flat(divided('floor', x, ticksPerSecond(x.type))).as(SECONDS);

/** A zone in the heap. It is asked about flat vectors of seconds. */
export class ZoneTable {
  readonly #at: number;

  constructor(name: string, pool: Pool) {
    const { starts, walls, offsets } = zoneOf(name);
    const words = [offsets.length, REPEATS.from, REPEATS.every];
    for (const [i, start] of starts.entries()) words.push(start, walls[i]!, offsets[i] ?? 0);
    this.#at = pool.reserve(8 * words.length);
    new BigInt64Array(heap().buffer, this.#at, words.length).set(words.map(BigInt));
  }

  offsets(question: keyof typeof QUESTIONS, seconds: Vector): Vector {
    const { at, count, valid, lane } = narrowed(seconds);
    if (lane === 'wide') throw overflow('a local time is beyond the range of timestamp(s)');
    const made = newVector(SECONDS, count, valid);
    loops().zoneOffsets(QUESTIONS[question], this.#at, at, count, made.at);
    return made;
  }

  ages({ at, count, valid }: Vector, length: number): Vector {
    const made = newVector(SECONDS, count, valid);
    loops().zoneAges(this.#at, at, BigInt(length), count, made.at);
    return made;
  }
}

export const shiftZone = ranged(({ fn, args, type }, pool) => {
  const zone = new ZoneTable(zoneIn(args), pool);
  const [question, operation] = fn === 'toLocal' ? (['instant', 'add'] as const) : (['wall', 'sub'] as const);
  return (x) => exactly(operation, x, scaled(zone.offsets(question, secondsOf(x)), ticksPerSecond(type))!);
});
