// Parts and periods of dates, times and timestamps, in UTC.
import { nanosPerTick } from '../../../io/table/stored.js';
import { type DataType, INT64, typeName } from '../../../io/table/types.js';
import { newVector, type Vector } from '../../../io/table/vector.js';
import { ticksPerDay } from '../../expr/calendar.js';
import { constantText } from '../../expr/coerce.js';
import { clockLength, type Period, parsePeriod } from '../../expr/frequency.js';
import { SECONDS, zoneIn } from '../../expr/functions/date-arguments.js';
import { ticksPerSecond } from '../../expr/functions/zones.js';
import { loops } from '../loops.js';
import { DATE_ARITHMETIC_FORMS } from './date-arithmetic.js';
import { daysOf, partOf } from './days.js';
import { divided, exactly, fitting, integer, scaled } from './exact.js';
import { type Form, overflow } from './form.js';
import { constantOf } from './values.js';
import { secondsOf, shiftZone, ZoneTable } from './zones.js';

const datePart: Form = {
  prepare:
    ({ fn }) =>
    ([x]) =>
      partOf(fn, x!),
};

/** The seconds in a step of each dial, where it stood when 1970 began, and how many steps it has. */
const DIALS: Record<string, readonly [seconds: bigint, start: bigint, size: bigint]> = {
  second: [1n, 0n, 60n],
  minute: [60n, 0n, 60n],
  hour: [3600n, 0n, 24n],
  weekday: [86_400n, 3n, 7n],
};

const dial: Form = {
  prepare({ fn, args }) {
    const [seconds, start, size] = DIALS[fn]!;
    const unit = (seconds * 1_000_000_000n) / nanosPerTick(args[0]!.type);
    return ([x]) => {
      const { count, valid, at } = x!;
      if (unit === 0n) return constantOf(INT64, 0n, count).withValid(valid);
      const made = newVector(INT64, count, valid);
      loops().dialParts(at, count, unit, start, size, made.at);
      return made;
    };
  },
};

/** `x` has the ticks of `type`, and so has the result, which may be beyond its range. */
function periodStart(x: Vector, period: Period, type: DataType): Vector {
  if ('months' in period) {
    const days = newVector(type, x.count, x.valid);
    loops().periodStarts(daysOf(x).at, x.count, BigInt(period.months), days.at);
    return scaled(days, ticksPerDay(type))!;
  }
  const shifted = (operation: 'add' | 'sub', y: Vector): Vector =>
    period.origin === 0n ? y : exactly(operation, y, integer(period.origin, y))!;
  return shifted('add', scaled(divided('floor', shifted('sub', x), period.ticks), period.ticks)!);
}

/** All in seconds. */
function localStart(seconds: Vector, period: Period, zone: ZoneTable): Vector {
  const length = clockLength(period);
  if (length) return exactly('sub', seconds, zone.ages(seconds, length))!;
  const wall = periodStart(exactly('add', seconds, zone.offsets('instant', seconds))!, period, SECONDS);
  return exactly('sub', wall, zone.offsets('reached', wall))!;
}

const truncate: Form = {
  reads: ({ args }) => args.slice(0, 1),
  prepare({ args, type }, pool) {
    const zone = args.length > 2 ? new ZoneTable(zoneIn(args), pool) : undefined;
    const [period, fits] = [parsePeriod(constantText(args[1]!, 'the frequency'), zone ? SECONDS : type), fitting(type)];
    return ([x]) => {
      const start = fits(
        zone ? scaled(localStart(secondsOf(x!), period, zone), ticksPerSecond(type)) : periodStart(x!, period, type),
      );
      if (!start) throw overflow(`a period starts before the first ${typeName(type)}`);
      return start;
    };
  },
};

export const DATE_FORMS = { datePart, dial, truncate, shiftZone, ...DATE_ARITHMETIC_FORMS };
