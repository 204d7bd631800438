// Making moments from numbers, and moving and measuring them.
import { nanosPerTick } from '../../../io/table/stored.js';
import { DATE, INT64, typeName } from '../../../io/table/types.js';
import { newVector, type Vector } from '../../../io/table/vector.js';
import { ticksPerDay } from '../../expr/calendar.js';
import { unitIn } from '../../expr/functions/date-arguments.js';
import { NO_DATE, ticksPerDigit } from '../../expr/functions/date-arithmetic.js';
import { exprText } from '../../expr/print.js';
import type { TypedCall } from '../../expr/tree.js';
import { loops, operand, validInAll } from '../loops.js';
import { daysOf, partOf } from './days.js';
import { divided, exactly, fitting, integer, scaled } from './exact.js';
import { type Form, overflow, RowFailure } from './form.js';
import { valueAt } from './values.js';

type Compute = (...args: Vector[]) => Vector | undefined;

/** The form of a function whose last argument is fixed, and whose result may be beyond the range of its type. */
export function ranged(prepare: (...args: Parameters<Form['prepare']>) => Compute): Form {
  return {
    reads: ({ args }) => args.slice(0, -1),
    prepare(node, pool) {
      const [compute, fits] = [prepare(node, pool), fitting(node.type)];
      return (args) => {
        const made = fits(compute(...args));
        if (!made)
          throw overflow(
            `${exprText(node)} is beyond the range of ${typeName(node.type)}`,
            'Check the values and their unit. Nanoseconds span only 292 years either side of 1970.',
          );
        return made;
      };
    },
  };
}

const makeDate: Form = {
  prepare: () => (parts) => {
    const made = newVector(DATE, parts[0]!.count, validInAll(parts));
    const row = loops().makeDates(...parts.map(operand), made.valid, made.count, made.at);
    if (row >= 0) throw new RowFailure(`"${parts.map((part) => valueAt(part, row)).join('-')}" ${NO_DATE}`);
    return made;
  },
};

function dateAdd({ args, type }: TypedCall): Compute {
  const unit = unitIn(args);
  if ('nanos' in unit) return (x, n) => exactly('add', x, scaled(n, unit.nanos / nanosPerTick(type))!);
  return (x, n) => {
    const days = newVector(INT64, x.count, validInAll([x, n]));
    loops().daysInMonthsAfter(daysOf(x).at, operand(n), unit.months, x.count, days.at);
    return exactly('add', x, scaled(days, ticksPerDay(type))!);
  };
}

function dateDiff({ args }: TypedCall): Compute {
  const unit = unitIn(args);
  if ('months' in unit)
    return (a, b) => {
      const made = newVector(INT64, a.count, validInAll([a, b]));
      const sides = [a, b].flatMap((side) => [operand(side), ticksPerDay(side.type)]);
      loops().monthsBetween(...sides, unit.months, a.count, made.at);
      return made;
    };
  const [ofA, ofB] = [nanosPerTick(args[0]!.type), nanosPerTick(args[1]!.type)];
  const tick = ofA < ofB ? ofA : ofB;
  return (a, b) => {
    const apart = exactly('sub', scaled(a, ofA / tick)!, scaled(b, ofB / tick)!)!;
    if (unit.nanos <= tick) return scaled(apart, tick / unit.nanos);
    const ticks = unit.nanos / tick;
    return divided('floor', exactly('sub', apart, exactly('mod', apart, integer(ticks, apart))!)!, ticks);
  };
}

function toEpoch({ args }: TypedCall): Compute {
  const [unit, tick] = [unitIn(args), nanosPerTick(args[0]!.type)];
  if ('months' in unit) return (x) => divided('floor', partOf('monthsSince1970', x), unit.months);
  return (x) => (unit.nanos < tick ? scaled(x, tick / unit.nanos) : divided('floor', x, unit.nanos / tick));
}

function fromEpoch(node: TypedCall): Compute {
  const ticks = ticksPerDigit(node);
  return (n) => scaled(n, ticks);
}

export const DATE_ARITHMETIC_FORMS = {
  makeDate,
  dateAdd: ranged(dateAdd),
  dateDiff: ranged(dateDiff),
  toEpoch: ranged(toEpoch),
  fromEpoch: ranged(fromEpoch),
};
