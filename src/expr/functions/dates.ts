import { nanosPerTick } from '../../../io/table/stored.js';
import { DATE, type DataType, INT64, STRING, TIMESTAMP, TIMESTAMPTZ } from '../../../io/table/types.js';
import { quoted } from '../../../io/wording.js';
import { dateInCycle, firstDaySql, monthOfSql, once, ticksPerDay, wide, wideDays, yearSql } from '../calendar.js';
import { constantText, expectMoment, expectType, fault } from '../coerce.js';
import { clockLength, type Period, parsePeriod } from '../frequency.js';
import { as, floorDiv, floorMod, momentSql, raise, rescale } from '../sql-text.js';
import { strptimeSql } from '../strptime.js';
import type { Typed } from '../tree.js';
import { ageSql, offsetSql, reachedSql } from '../zone-sql.js';
import { type Zone, zoneOf } from '../zones.js';
import { SECONDS, zoneIn } from './date-arguments.js';
import { DATE_ARITHMETIC } from './date-arithmetic.js';
import { type Scalar, scalar } from './definition.js';
import { ticksPerSecond, ZONES } from './zones.js';

function part(
  doc: string,
  vector: string,
  sql: (x: string, type: DataType) => string,
  ofTime = false,
): Scalar<'number'> {
  return scalar({
    params: 'moment',
    doc,
    returns: 'number',
    total: true,
    vector,
    check: ([x]) => ({ args: [ofTime && x!.type.kind === 'time' ? x! : expectMoment(x!)], type: INT64 }),
    sql: ([x], { args }) => as(sql(x!, args[0]!.type), INT64),
  });
}

const datePart = (doc: string, sql: (days: string) => string, vector = 'datePart'): Scalar<'number'> =>
  part(doc, vector, (x, type) => sql(wideDays(x, type)));

function clockPart(doc: string, seconds: number, size: number): Scalar<'number'> {
  const sql = (x: string, type: DataType): string =>
    floorMod(floorDiv(`(cast(${x} as hugeint) * ${nanosPerTick(type)})`, seconds * 1e9), size);
  return part(doc, 'dial', sql, true);
}

function periodStartSql(x: string, period: Period, type: DataType): string {
  if ('ticks' in period) return `(${x} - ${floorMod(`(${wide(x)} - ${period.origin})`, period.ticks)})`;
  const first = (month: string): string => firstDaySql(`(${month} - ${floorMod(month, period.months)})`);
  return `(${once('months', [monthOfSql(wideDays(x, type))], first)} * ${ticksPerDay(type)})`;
}

/** All in seconds. */
function localStartSql(seconds: string, period: Period, zone: Zone): string {
  const length = clockLength(period);
  if (length) return `(${seconds} - ${ageSql(zone, seconds, length)})`;
  const start = once('wall', [`${seconds} + ${offsetSql(zone, 'starts', seconds)}`], (wall) =>
    periodStartSql(wall, period, SECONDS),
  );
  return once('opening', [as(start, SECONDS)], (wall) => `${wide(wall)} - ${reachedSql(zone, wall)}`);
}

function formatOf(node: Typed): string {
  const format = constantText(node, 'the format');
  const [unknown] = format.replace(/%(-[dmyHIMSj]|[aAwudbhBmyYGHIpMSfgnzZjUWVcxXT%])/g, '').match(/%.?/s) ?? [];
  if (unknown) throw fault(`${quoted(unknown)} is not a strftime code`);
  return format;
}

/** DuckDB lacks C's shorthands. */
const spelledOut = (node: Typed): Typed =>
  node.kind === 'literal' && typeof node.value === 'string'
    ? {
        ...node,
        value: node.value.replace(
          /%./gs,
          (code) => ({ '%F': '%Y-%m-%d', '%D': '%m/%d/%y', '%R': '%H:%M', '%e': '%-d' })[code] ?? code,
        ),
      }
    : node;

function parsedType(format: string): DataType {
  const codes = format.replaceAll('%%', '');
  if (/%[Zn]/.test(codes)) throw fault('it reads neither zone names (%Z) nor nanoseconds (%n)');
  return /%z/.test(codes) ? TIMESTAMPTZ : /%-?[HIpMSfgcXT]/.test(codes) ? TIMESTAMP : DATE;
}

export const DATES = {
  year: datePart('The year', yearSql),
  quarter: datePart('1 to 4', (days) => `quarter(${dateInCycle(days)})`),
  month: datePart('1 to 12', (days) => `month(${dateInCycle(days)})`),
  day: datePart('The day of the month', (days) => `day(${dateInCycle(days)})`),
  hour: clockPart('0 to 23', 3600, 24),
  minute: clockPart('0 to 59', 60, 60),
  second: clockPart('0 to 59, without the fraction', 1, 60),
  weekday: datePart('0 for Monday to 6 for Sunday', (days) => `(isodow(${dateInCycle(days)}) - 1)`, 'dial'),
  dayOfYear: datePart('1 to 366', (days) => `dayofyear(${dateInCycle(days)})`),
  week: datePart('The ISO week, 1 to 53', (days) => `week(${dateInCycle(days)})`),
  isoYear: datePart('The year that its ISO week belongs to', (days) => yearSql(days, 'isoyear')),
  truncate: scalar({
    params: 'moment, freq, zone?',
    doc: "The start of its period, such as `'15min'` or `'1mo'`. With a zone, the instant at which the [local period](dates.md#local-periods) starts",
    returns: 'date',
    vector: 'truncate',
    check([given, freq, ...zone]) {
      const x = expectMoment(given!);
      parsePeriod(constantText(freq!, 'the frequency'), x.type);
      if (zone.length > 0 && zoneIn(zone) && x.type.kind === 'date')
        throw fault('a date is the same in every zone, so leave the zone out');
      return { args: [x, freq!, ...zone], type: x.type };
    },
    sql([x, , zone], { args, type }) {
      const freq = constantText(args[1]!, 'the frequency');
      if (!zone) return as(periodStartSql(x!, parsePeriod(freq, type), type), type);
      const start = localStartSql(rescale(wide(x!), type, SECONDS), parsePeriod(freq, SECONDS), zoneOf(zoneIn(args)));
      return as(`${start} * ${ticksPerSecond(type)}`, type);
    },
  }),
  ...DATE_ARITHMETIC,
  ...ZONES,
  parseDate: scalar({
    params: 'text, format',
    doc: 'Reads by a strftime format: a date, a timestamp if the format has a time, or a timestamptz if it has `%z`',
    returns: 'date',
    check: ([x, format]) => ({
      args: [expectType(x!, STRING), spelledOut(format!)],
      type: parsedType(formatOf(spelledOut(format!))),
    }),
    sql([x], { args, type }) {
      const format = formatOf(args[1]!);
      const { micros, fits } = strptimeSql(x!, format);
      const value = type.kind === 'date' ? as(`${micros} // 86400000000`, DATE) : micros;
      return `case when ${x} is null then null else coalesce(case when ${fits} then ${value} end, ${raise(x!, `does not fit the date format ${quoted(format)}`)}) end`;
    },
  }),
  formatDate: scalar({
    params: 'moment, format',
    doc: 'Writes by a strftime format',
    returns: 'string',
    check([x, format]) {
      formatOf(spelledOut(format!));
      return { args: [expectMoment(x!), spelledOut(format!)], type: STRING };
    },
    sql([x, format], { args }) {
      const { type } = args[0]!;
      const nanos = type.kind === 'timestamp' && type.unit === 'ns';
      return `strftime(${nanos ? `make_timestamp_ns(${x})` : `cast(${momentSql(x!, type)} as timestamp)`}, ${format})`;
    },
  }),
};
