// Making moments from numbers, and moving and measuring them, in UTC.
import { floorDivide } from '../../../io/table/scalars.js';
import { nanosPerTick } from '../../../io/table/stored.js';
import { DATE, type DataType, INT64, isFloat, TIMESTAMP, TIMESTAMP_NS } from '../../../io/table/types.js';
import { digitsOf } from '../../../io/table/unify.js';
import {
  dateInCycle,
  firstDayOf,
  firstDaySql,
  monthOfSql,
  monthsAfter,
  once,
  ticksPerDay,
  wide,
  wideDays,
} from '../calendar.js';
import { convert, expectNumber } from '../coerce.js';
import { literal, storedRange } from '../literals.js';
import { as, floorDiv, floorMod, raise } from '../sql-text.js';
import type { Typed } from '../tree.js';
import type { Unit } from '../units.js';
import { asMoment, asWhole, unitIn } from './date-arguments.js';
import { scalar } from './definition.js';

export const NO_DATE = 'is not a date: makeDate takes a year, a month from 1 to 12, and a day of that month';

/** The type of a moment, or a finer one if that cannot count in `unit`. */
function typeCounting(type: DataType, unit: Unit): DataType {
  if ('months' in unit || unit.nanos % nanosPerTick(type) === 0n) return type;
  if (type.kind !== 'timestamp') return unit.nanos === 1n ? TIMESTAMP_NS : TIMESTAMP;
  return { ...type, unit: unit.nanos === 1n ? 'ns' : unit.nanos === 1000n ? 'us' : 'ms' };
}

/** The nanoseconds in the last digit of a number of units. */
const nanosPerDigit = (type: DataType, nanos: bigint): bigint => nanos / 10n ** BigInt(digitsOf(type).scale);

/** A number of units, with no more places than make whole nanoseconds. */
function inWholeNanos(n: Typed, nanos: bigint): Typed {
  const scale = /0*$/.exec(String(nanos))![0].length;
  const fits = !isFloat(n.type) && digitsOf(n.type).scale <= scale && digitsOf(n.type).whole <= 20;
  if (fits) return n;
  const places = isFloat(n.type) ? scale : Math.min(scale, digitsOf(n.type).scale);
  return convert(n, { kind: 'decimal', precision: 20 + places, scale: places });
}

function monthsAfterSql(day: string, months: string): string {
  return once('moved', [`${monthOfSql(day)} + ${months}`, `day(${dateInCycle(day)})`], (month, ofMonth) => {
    return `least(${firstDaySql(month)} + ${ofMonth}, ${firstDaySql(`(${month} + 1)`)}) - 1`;
  });
}

/** The whole months from one number of nanoseconds to a greater one. */
function monthsBetweenSql(later: string, earlier: string): string {
  const day = nanosPerTick(DATE);
  return once('days', [floorDiv(later, day), floorDiv(earlier, day)], (to, from) =>
    once('apart', [`${monthOfSql(to)} - ${monthOfSql(from)}`], (months) => {
      const reached = `${monthsAfterSql(from, months)} * ${day} + ${floorMod(earlier, day)}`;
      return `${months} - cast(${reached} > ${later} as integer)`;
    }),
  );
}

const nanosSql = (x: string, type: DataType): string => `(${wide(x)} * ${nanosPerTick(type)})`;

function added(x: bigint, n: bigint, unit: Unit, type: DataType): bigint {
  if ('nanos' in unit) return x + (n * unit.nanos) / nanosPerTick(type);
  const day = floorDivide(x, ticksPerDay(type));
  return x + (BigInt(monthsAfter(Number(day), Number(n * unit.months))) - day) * ticksPerDay(type);
}

export const DATE_ARITHMETIC = {
  makeDate: scalar({
    params: 'year, month, day',
    doc: 'The date. It is an error if there is none',
    returns: 'date',
    vector: 'makeDate',
    check: (args) => ({ args: args.map(asWhole), type: DATE }),
    fold([year, month, day]) {
      const months = (Number(year) - 1970) * 12 + Number(month) - 1;
      const made = firstDayOf(months) + Number(day) - 1;
      return month! >= 1 && month! <= 12 && day! >= 1 && made < firstDayOf(months + 1) ? BigInt(made) : undefined;
    },
    sql: (args) =>
      once('parts', args.map(wide), (year, month, day) =>
        once('months', [`(${year} - 1970) * 12 + ${month} - 1`], (months) => {
          const [made, [least, most]] = [`${firstDaySql(months)} + ${day} - 1`, storedRange(DATE)];
          const exists = `${month} between 1 and 12 and ${day} >= 1 and ${made} < ${firstDaySql(`(${months} + 1)`)}`;
          const failure = raise(`concat_ws('-', ${year}, ${month}, ${day})`, NO_DATE);
          return `case when ${months} + ${day} is null then null when ${exists} and ${made} between ${least} and ${most} then ${as(made, DATE)} else ${failure} end`;
        }),
      ),
  }),
  dateAdd: scalar({
    params: 'moment, n, unit',
    doc: 'Later by n [units](dates.md#units), or earlier if n is negative. A month stops at its last day',
    returns: 'date',
    vector: 'dateAdd',
    check(args) {
      const [unit, x] = [unitIn(args), asMoment(args[0]!)];
      const type = typeCounting(x.type, unit);
      return { args: [convert(x, type), asWhole(args[1]!), args[2]!], type };
    },
    fold: ([x, n], { args, type }) => added(x!, n!, unitIn(args), type),
    sql([x, n], { args, type }) {
      const unit = unitIn(args);
      if ('nanos' in unit) return as(`${x} + ${wide(n!)} * ${unit.nanos / nanosPerTick(type)}`, type);
      const days = once('given', [wideDays(x!, type), `${wide(n!)} * ${unit.months}`], (day, months) => {
        return `${monthsAfterSql(day, months)} - ${day}`;
      });
      return as(`${x} + ${days} * ${ticksPerDay(type)}`, type);
    },
  }),
  dateDiff: scalar({
    params: 'later, earlier, unit',
    doc: 'The whole units that have passed. It is negative if `later` is the earlier',
    returns: 'number',
    vector: 'dateDiff',
    check(args) {
      unitIn(args);
      return { args: [asMoment(args[0]!), asMoment(args[1]!), args[2]!], type: INT64 };
    },
    sql(sides, { args }) {
      const [unit, [a, b]] = [unitIn(args), [0, 1].map((i) => nanosSql(sides[i]!, args[i]!.type))];
      if ('nanos' in unit) return as(`(${a} - ${b}) // ${unit.nanos}`, INT64);
      const months = once('ends', [`greatest(${a}, ${b})`, `least(${a}, ${b})`], monthsBetweenSql);
      return as(`sign(${a} - ${b}) * ${months} // ${unit.months}`, INT64);
    },
  }),
  toEpoch: scalar({
    params: 'moment, unit',
    doc: 'The units since 1970 began in UTC, rounded down',
    returns: 'number',
    vector: 'toEpoch',
    check(args) {
      unitIn(args);
      return { args: [asMoment(args[0]!), args[1]!], type: INT64 };
    },
    fold([x], { args }) {
      const unit = unitIn(args);
      return 'nanos' in unit ? floorDivide(x! * nanosPerTick(args[0]!.type), unit.nanos) : undefined;
    },
    sql([x], { args }) {
      const [unit, { type }] = [unitIn(args), args[0]!];
      if ('nanos' in unit) return as(floorDiv(nanosSql(x!, type), unit.nanos), INT64);
      return as(floorDiv(monthOfSql(wideDays(x!, type)), unit.months), INT64);
    },
  }),
  fromEpoch: scalar({
    params: 'n, unit',
    doc: 'The timestamp n units after 1970 began. It is in nanoseconds if n can have digits finer than a microsecond',
    returns: 'date',
    vector: 'fromEpoch',
    check(args) {
      const unit = unitIn(args);
      if ('months' in unit)
        return { fn: 'dateAdd', args: [literal(0n, TIMESTAMP), asWhole(args[0]!), args[1]!], type: TIMESTAMP };
      const n = inWholeNanos(expectNumber(args[0]!), unit.nanos);
      return { args: [n, args[1]!], type: nanosPerDigit(n.type, unit.nanos) % 1000n === 0n ? TIMESTAMP : TIMESTAMP_NS };
    },
    fold: ([n], call) => n! * ticksPerDigit(call),
    sql([n], call) {
      const digits = digitsOf(call.args[0]!.type).scale > 0 ? `replace(cast(${n} as varchar), '.', '')` : n!;
      return as(`${wide(digits)} * ${ticksPerDigit(call)}`, call.type);
    },
  }),
};

/** What `fromEpoch` multiplies its number's digits by. */
export function ticksPerDigit({ args, type }: { args: readonly Typed[]; type: DataType }): bigint {
  return nanosPerDigit(args[0]!.type, (unitIn(args) as { nanos: bigint }).nanos) / nanosPerTick(type);
}
