// The Gregorian calendar for any year, on days and months since 1970: in JavaScript, and as SQL.
import { nanosPerTick } from '../../io/table/stored.js';
import { DATE, type DataType } from '../../io/table/types.js';
import { as, daysSql, floorDiv, floorMod, momentSql, rescale } from './sql-text.js';

/** The calendar repeats after so many days and years, which brings any day within the range of a Date, and of DuckDB's. */
export const CYCLE = { days: 146_097, years: 400, months: 4800 };
export const DAY_SECONDS = 86_400;
const DAY_MILLIS = 1000 * DAY_SECONDS;

export const ticksPerDay = (type: DataType): bigint => nanosPerTick(DATE) / nanosPerTick(type);

export const modulo = (value: number, by: number): number => ((value % by) + by) % by;

export function firstDayOf(month: number): number {
  return Date.UTC(1970, modulo(month, CYCLE.months)) / DAY_MILLIS + CYCLE.days * Math.floor(month / CYCLE.months);
}

export function monthOf(day: number): number {
  const date = new Date(modulo(day, CYCLE.days) * DAY_MILLIS);
  return (date.getUTCFullYear() - 1970) * 12 + date.getUTCMonth() + CYCLE.months * Math.floor(day / CYCLE.days);
}

/** The same day of a later month, or its last. */
export function monthsAfter(day: number, months: number): number {
  const month = monthOf(day);
  return Math.min(firstDayOf(month + months) + day - firstDayOf(month), firstDayOf(month + months + 1) - 1);
}

export const wide = (x: string): string => `cast(${x} as hugeint)`;
export const wideDays = (x: string, type: DataType): string => rescale(wide(x), type, DATE);
export const dateInCycle = (days: string): string => momentSql(as(floorMod(days, CYCLE.days), DATE), DATE);

export const yearSql = (days: string, part = 'year'): string =>
  `(${part}(${dateInCycle(days)}) + ${CYCLE.years} * ${floorDiv(days, CYCLE.days)})`;

export const monthOfSql = (days: string): string =>
  `((${yearSql(days)} - 1970) * 12 + month(${dateInCycle(days)}) - 1)`;

export function firstDaySql(month: string): string {
  const inCycle = floorMod(month, CYCLE.months);
  const date = `make_date(cast(1970 + ${inCycle} // 12 as bigint), cast(${inCycle} % 12 + 1 as bigint), 1)`;
  return `(${daysSql(date)} + ${CYCLE.days} * ${floorDiv(month, CYCLE.months)})`;
}

/** Computes `values` once, however often `body` uses them. `name` must differ from that of any `once` around it. */
export function once(name: string, values: readonly string[], body: (...names: string[]) => string): string {
  const names = values.map((_, i) => `struct_extract(${name}, 'a${i}')`);
  return `list_transform([{${values.map((sql, i) => `a${i}: ${sql}`).join(', ')}}], lambda ${name}: ${body(...names)})[1]`;
}
