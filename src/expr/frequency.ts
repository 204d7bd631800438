// Periods such as '15min'. Each is counted from 1970, in UTC; weeks start on Monday.
import { DdfError, invalid } from '../../io/errors.js';
import { type Column, makeColumn, widthOf } from '../../io/table/column.js';
import { keyTexts } from '../../io/table/divisions.js';
import { floorDivide, storedReader } from '../../io/table/scalars.js';
import { nanosPerTick, storedWriter } from '../../io/table/stored.js';
import { type DataType, typeName } from '../../io/table/types.js';
import { grouped, quoted } from '../../io/wording.js';
import { DAY_SECONDS } from './calendar.js';
import { unitMeant } from './units.js';

/** A number of months, or a length and the start of one period, both in the ticks of a date or timestamp type. */
export type Period = { readonly months: number } | { readonly ticks: bigint; readonly origin: bigint };

const SECONDS: Record<string, number> = { s: 1, min: 60, h: 3600, d: 86_400, w: 604_800 };
const FIRST_MONDAY = 4n * 86_400_000_000_000n;

function hintFor(text: string): string {
  const [, digits, word = ''] = /^([1-9]\d{0,4})? ?(\D+)$/.exec(text) ?? [];
  const [count = 1, unit = ''] = unitMeant(word) ?? [];
  const guess = /^[num]s$|^$/.test(unit) ? '' : `Did you mean '${Number(digits ?? 1) * count}${unit}'? `;
  return `${guess}Write it like '30s', '15min', '1h', '1d', '1w', '1mo' or '1y'.`;
}

export function parsePeriod(text: string, type: DataType): Period {
  const [, count, unit] = /^([1-9]\d{0,5})(s|min|h|d|w|mo|y)$/.exec(text) ?? [];
  if (!unit) throw invalid(`${quoted(text)} is not a frequency.`, hintFor(text));
  if (unit === 'mo' || unit === 'y') return { months: Number(count) * (unit === 'y' ? 12 : 1) };
  const [nanos, tick] = [BigInt(Number(count) * SECONDS[unit]!) * 1_000_000_000n, nanosPerTick(type)];
  if (nanos % tick !== 0n)
    throw invalid(`A ${typeName(type)} has no periods of ${text}.`, 'Use whole days, or cast it to timestamp.');
  return { ticks: nanos / tick, origin: unit === 'w' ? FIRST_MONDAY / tick : 0n };
}

/** For a period in seconds, its length if that is less than a day. In a zone, those follow the clock and not the calendar. */
export const clockLength = (period: Period): number | undefined =>
  'ticks' in period && period.ticks < DAY_SECONDS ? Number(period.ticks) : undefined;

function monthStart(months: number, type: DataType): bigint {
  return (BigInt(new Date(0).setUTCMonth(months)) * 1_000_000n) / nanosPerTick(type);
}

/** The start of every period from `from` to `to`, both included. */
function* periodStarts(period: Period, type: DataType, from: bigint, to: bigint): Generator<bigint> {
  if ('ticks' in period) {
    const first = period.origin - floorDivide(period.origin - from, period.ticks) * period.ticks;
    for (let start = first; start <= to; start += period.ticks) yield start;
    return;
  }
  const date = new Date(Number(floorDivide(from * nanosPerTick(type), 1_000_000n)));
  const month = (date.getUTCFullYear() - 1970) * 12 + date.getUTCMonth();
  for (let at = Math.floor(month / period.months) * period.months; monthStart(at, type) <= to; at += period.months) {
    if (monthStart(at, type) >= from) yield monthStart(at, type);
  }
}

/** The most ticks that a period can last. */
export function longestSpan(period: Period, type: DataType): bigint {
  return 'ticks' in period ? period.ticks : (BigInt(period.months * 31) * 86_400_000_000_000n) / nanosPerTick(type);
}

/** The starts of the periods between the first and the last of `ends`, as a column. `step` is for the error. */
export function periodColumn(freq: string, ends: Column, most: number, step: string): Column {
  const { type } = ends;
  const period = parsePeriod(freq, type);
  const [from, to] = [0, ends.length - 1].map((row) => BigInt(storedReader(ends)(row))) as [bigint, bigint];
  const bound = Number(((to - from) * 31n) / 28n / longestSpan(period, type)) + 2;
  if (bound > most) {
    throw new DdfError(
      'LIMIT_EXCEEDED',
      `${step}: periods of ${freq} from ${keyTexts(ends).join(' to ')} would be more than about ${grouped(most)}.`,
      {
        remedy: 'Use a longer period, or narrow the range with loc.',
      },
    );
  }
  const values = new Uint8Array(bound * widthOf(type));
  const write = storedWriter(type, values);
  let length = 0;
  for (const start of periodStarts(period, type, from, to)) write(length++, start);
  return makeColumn(type, length, { values: values.subarray(0, length * widthOf(type)) });
}
