// Walking from one period to the next, in UTC or in a zone. Periods start on whole seconds, so times here are seconds.
// `truncate` gives the same starts.
import { DdfError } from '../../io/errors.js';
import { type Column, makeColumn, widthOf } from '../../io/table/column.js';
import { keyTexts } from '../../io/table/divisions.js';
import { floorDivide, storedReader } from '../../io/table/scalars.js';
import { nanosPerTick, storedWriter } from '../../io/table/stored.js';
import type { DataType } from '../../io/table/types.js';
import { grouped } from '../../io/wording.js';
import { DAY_SECONDS, firstDayOf, monthOf } from './calendar.js';
import { clockLength, parsePeriod } from './frequency.js';
import { SECONDS } from './functions/date-arguments.js';
import { FAR, spanAt, type Zone, zoneOf } from './zones.js';

export interface Periods {
  readonly freq: string;
  readonly zone?: string;
}

/** Rows that each stand for the periods of their group from their own until its next, which are `timestamp(s)`. */
export interface GapColumns {
  readonly keys: readonly string[];
  readonly period: string;
  readonly until: string;
  /** What the user calls the periods. */
  readonly index: string;
}

export type Gaps = Periods & GapColumns;

/** The first start that is later than a time. */
type Next = (time: number) => number;

const NANOS = 1_000_000_000n;

/** The periods of a day or more start when the wall clock first reaches theirs. */
function onCalendar(next: Next, zone: Zone): Next {
  return (time) => {
    for (let wall = next(time + spanAt(zone, 'starts', time).offset); ; wall = next(wall)) {
      const { offset, end } = spanAt(zone, 'walls', wall);
      const start = Math.min(wall - offset, end);
      if (start > time) return start;
    }
  };
}

/** Shorter ones start whenever the wall clock shows or skips a multiple of their length. */
function onClock(next: Next, zone: Zone): Next {
  return (given) => {
    for (let time = given; ; ) {
      const { offset, end } = spanAt(zone, 'starts', time);
      const wall = next(time + offset);
      if (wall - offset < end) return wall - offset;
      const shown = end + spanAt(zone, 'starts', end).offset;
      if (wall <= shown || next(shown - 1) === shown) return end;
      time = end;
    }
  };
}

export function nextStart({ freq, zone }: Periods): Next {
  const period = parsePeriod(freq, SECONDS);
  let next: Next;
  if ('months' in period) {
    const { months } = period;
    next = (time) =>
      firstDayOf((Math.floor(monthOf(Math.floor(time / DAY_SECONDS)) / months) + 1) * months) * DAY_SECONDS;
  } else {
    const [length, origin] = [Number(period.ticks), Number(period.origin)];
    next = (time) => (Math.floor((time - origin) / length) + 1) * length + origin;
  }
  return zone === undefined ? next : (clockLength(period) ? onClock : onCalendar)(next, zoneOf(zone));
}

/** The mean length of a period. */
export function usualLength(freq: string): number {
  const period = parsePeriod(freq, SECONDS);
  return 'months' in period ? period.months * 30.436875 * DAY_SECONDS : Number(period.ticks);
}

/** Refuses a time at which a double would no longer count single seconds. */
export function countable(seconds: number): number {
  if (Math.abs(seconds) < FAR / 2) return seconds;
  throw new DdfError('LIMIT_EXCEEDED', 'Periods must be within 70 million years of 1970.');
}

/** Rounded down, or else up. */
export function secondsAt(moments: Column, row: number, sign: 1n | -1n = 1n): number {
  const nanos = BigInt(storedReader(moments)(row)) * nanosPerTick(moments.type);
  return countable(Number(sign * floorDivide(sign * nanos, NANOS)));
}

export function momentsAt(seconds: ArrayLike<number>, type: DataType): Column {
  const values = new Uint8Array(seconds.length * widthOf(type));
  const [write, tick] = [storedWriter(type, values), nanosPerTick(type)];
  const stored = tick === NANOS ? (time: number) => time : (time: number) => (BigInt(time) * NANOS) / tick;
  for (let row = 0; row < seconds.length; row++) write(row, stored(seconds[row]!));
  return makeColumn(type, seconds.length, { values });
}

/** Refuses more than `most` periods between the first and the last of `ends`. `step` is for the error. */
export function checkPeriodCount(freq: string, ends: Column, most: number, step: string): void {
  if ((secondsAt(ends, ends.length - 1) - secondsAt(ends, 0)) / usualLength(freq) + 2 <= most) return;
  throw new DdfError(
    'LIMIT_EXCEEDED',
    `${step}: periods of ${freq} from ${keyTexts(ends).join(' to ')} would be more than about ${grouped(most)}.`,
    { remedy: 'Use a longer period, or narrow the range with loc.' },
  );
}

/** The starts of the periods from the first to the last of `ends`, both included. */
export function periodColumn(periods: Periods, ends: Column): Column {
  const [next, last, starts] = [nextStart(periods), secondsAt(ends, ends.length - 1), [] as number[]];
  for (let start = next(secondsAt(ends, 0, -1n) - 1); start <= last; start = next(start)) starts.push(start);
  return momentsAt(starts, ends.type);
}
