// Casts, by the rules of expr/casts.ts.
import { scratch } from '../../../io/table/scratch.js';
import { nanosPerTick, parseDecimal } from '../../../io/table/stored.js';
import { type DataType, isFloat, isMoment, isNumeric, sameType, typeName } from '../../../io/table/types.js';
import { digitsOf } from '../../../io/table/unify.js';
import { bothValid, flat, narrowed, newVector, slice, type Vector } from '../../../io/table/vector.js';
import { complaintOf, holdsAll } from '../../expr/casts.js';
import { storedRange } from '../../expr/literals.js';
import { exprText } from '../../expr/print.js';
import type { Typed, TypedCall, TypedCast } from '../../expr/tree.js';
import { firstOf, flagVector, joinFlags, loops, rowsNotFlagged } from '../loops.js';
import { compared, divided, flagsWithin, integer, scaled, tenTo } from './exact.js';
import { ofDoubles, onDoubles, unitsAsFloats } from './floats.js';
import { type Form, hasNoBoxes, overflow, RowFailure, type Run } from './form.js';
import { fromText } from './from-text.js';
import { blended } from './logic.js';
import { shortest, toText } from './to-text.js';
import { constantOf, finished, valueAt } from './values.js';

type Convert = (x: Vector) => Vector;
/**
 * Decides what becomes of the rows of `made` that are not flagged `ok`, where 0 flags all. A cast fails, with `failure` or
 * else with the value that `x` has there, and `tryCast` makes them null.
 */
type Keep = (made: Vector, ok: number, x: Vector, failure?: () => RowFailure) => Vector;

/** Up to here a double holds every integer, and a power of ten. */
const EXACT = { integer: 2n ** 53n, scale: 22 };

/** The nearest double to each decimal or integer. */
export function nearestDoubles(x: Vector): Vector {
  const { scale } = digitsOf(x.type);
  if (scale === 0) return unitsAsFloats(x);
  const bound = scale > EXACT.scale ? 0n : EXACT.integer;
  const [low, high] = [compared('ge', x, integer(-bound, x)), compared('le', x, integer(bound, x))];
  const made = onDoubles('div', unitsAsFloats(x), Number(`1e${scale}`));
  return finished(made, joinFlags('and', low, high, x.count), x, (units: bigint) => Number(`${units}e-${scale}`));
}

function toFloat(from: DataType, to: DataType, keep: Keep): Convert {
  if (!isFloat(from)) return to.kind === 'float64' ? nearestDoubles : (x) => unitsAsFloats(x, to);
  if (from.kind !== 'float64') return (x) => x.as(to);
  return (x) => {
    const made = ofDoubles('single', x, to);
    const finite = (y: Vector): number => compared('lt', ofDoubles('abs', y), constantOf(from, Infinity, x.count));
    return keep(made, joinFlags('orNot', finite(made), finite(x), x.count), x);
  };
}

/** A float becomes the decimal that it prints as. */
function fromFloat(from: DataType, to: DataType): Convert {
  const { scale } = digitsOf(to);
  const beyond = tenTo(38);
  const bound = to.kind !== 'decimal' ? 2 ** 63 : from.kind === 'float64' && scale <= EXACT.scale ? 1e15 : 0;
  function units(value: number): bigint {
    if (!(Math.abs(value) < 1e38)) return beyond;
    if (to.kind !== 'decimal') return Number.isInteger(value) ? BigInt(value) : beyond;
    const own = parseDecimal(shortest(value, from))!;
    const digits = own.scale > scale ? beyond : own.digits * tenTo(scale - own.scale);
    return digits > beyond || digits < -beyond ? beyond : digits;
  }
  return (x) => {
    const [made, done] = [newVector(to, x.count, x.valid), scratch.reserve(x.count)];
    loops().doublesToLongs(x.at, x.count, Number(`1e${scale}`), bound, made.at, done);
    return finished(made, done, x, units);
  };
}

/** From units of one size to units of another, where nothing may be left over. */
function inUnits(have: bigint, want: bigint, keep: Keep): Convert {
  if (have >= want) {
    const most = tenTo(38) / (have / want);
    return (x) => scaled(x, have / want) ?? scaled(keep(x, flagsWithin(x, [-most, most]), x), have / want)!;
  }
  return (x) => {
    const made = divided('floor', x, want / have);
    return keep(made, compared('eq', scaled(made, want / have)!, x), x);
  };
}

function conversion(from: DataType, to: DataType, keep: Keep): Convert {
  if (sameType(from, to) || to.kind === 'binary') return (x) => x.as(to);
  if (to.kind === 'string') return toText;
  const inRange =
    (convert: Convert, failure?: () => RowFailure): Convert =>
    (x) => {
      const made = convert(x);
      return narrowed(keep(made, flagsWithin(made, storedRange(to)), x, failure)).as(to);
    };
  // A time or moment that is out of range is an overflow, as is `true` as a decimal with no whole digit.
  const overflowing = (convert: Convert): Convert =>
    inRange(convert, () => overflow(`a ${typeName(from)} does not fit in ${typeName(to)}`));
  if (from.kind === 'string') {
    const read = fromText(to);
    const readable: Convert = (x) => {
      const made = read(x);
      return keep(made.withValid(x.valid), made.valid === x.valid ? 0 : made.valid, x);
    };
    return to.kind === 'bool' || isFloat(to) ? readable : inRange(readable);
  }
  if (to.kind === 'bool')
    return (x) => flagVector(compared('ne', x, constantOf(from, isFloat(from) ? 0 : 0n, x.count)), x.count, x.valid);
  if (from.kind === 'bool') {
    const [one, zero] = isFloat(to) ? [1, 0] : [tenTo(digitsOf(to).scale), 0n];
    const counted: Convert = (x) =>
      blended(x.at, constantOf(to, one, x.count), constantOf(to, zero, x.count)).withValid(x.valid);
    return to.kind === 'decimal' ? overflowing(counted) : counted;
  }
  if (isFloat(to)) return toFloat(from, to, keep);
  if (isFloat(from)) return inRange(fromFloat(from, to));
  if (isNumeric(from)) {
    const rescaled = inUnits(tenTo(digitsOf(to).scale), tenTo(digitsOf(from).scale), keep);
    return holdsAll(from, to) ? (x) => rescaled(x).as(to) : inRange(rescaled);
  }
  const [have, want] = [nanosPerTick(from), nanosPerTick(to)];
  // A cast to date asks for the day, so the time of day is no loss.
  return overflowing(to.kind === 'date' ? (x) => divided('floor', x, want / have) : inUnits(have, want, keep));
}

function takes(node: TypedCast | TypedCall): boolean {
  const [from, to] = [node.args[0]!.type, node.type];
  // These would be rounded twice, by way of a double.
  if (to.kind === 'float32' && ['string', 'decimal', 'uint64'].includes(from.kind)) return false;
  const readsBytes = from.kind === 'binary' ? to.kind !== 'binary' : 'holds' in to && to.holds === 'uuid';
  return sameType(from, to) || (hasNoBoxes(node) && !readsBytes);
}

function prepared(arg: Typed, type: DataType, keep: Keep): Run {
  const convert = conversion(arg.type, type, keep);
  return ([x]) => convert(flat(x!));
}

export const CAST_FORM: Form<TypedCast> = {
  takes,
  prepare: ({ args: [arg], type }) =>
    prepared(arg, type, (made, ok, x, failure) => {
      const row = ok ? firstOf(rowsNotFlagged(ok, made)) : -1;
      if (row < 0) return made;
      if (failure) throw failure();
      const text = valueAt(x.type.kind === 'string' ? slice(x, row, 1) : toText(slice(x, row, 1)), 0) as string;
      throw new RowFailure(`"${[...text.slice(0, 160)].slice(0, 80).join('')}" ${complaintOf(exprText(arg), type)}`);
    }),
};

export const tryCast: Form = {
  // Printing a date or a timestamp fails beyond the years that DuckDB has.
  takes: (call) => takes(call) && !(isMoment(call.args[0]!.type) && call.type.kind === 'string'),
  reads: ({ args }) => args.slice(0, 1),
  prepare: ({ args: [arg], type }) =>
    prepared(arg!, type, (made, ok) => made.withValid(bothValid(made.valid, ok, made.count))),
};
