// Integers and decimals as whole numbers of their units: in 64 bits where that is enough, and else in 128.
import { scratch } from '../../../io/table/scratch.js';
import type { DataType } from '../../../io/table/types.js';
import { constant, narrowed, newVector, Vector } from '../../../io/table/vector.js';
import { storedRange } from '../../expr/literals.js';
import { firstOf, joinFlags, LANE_CODES, loops, operand, rowsNotFlagged, validInAll } from '../loops.js';
import { constantOf, inOneLane, wideOperand } from './values.js';

/** As in assembly/arithmetic.ts. `floor`, `ceil` and `round` divide by a positive number. */
const OPERATIONS = { add: 0, sub: 1, mul: 2, mod: 3, floor: 4, ceil: 5, round: 6, floorDiv: 7 };
export type Operation = keyof typeof OPERATIONS;

/** Undefined if a result does not fit in 128 bits. Its type is that of `a`, whose range it may be beyond. */
export function exactly(operation: Operation, a: Vector, b: Vector): Vector | undefined {
  const [{ type, count }, valid, code] = [a, validInAll([a, b]), OPERATIONS[operation]];
  if (a.lane === 'long' && b.lane === 'long') {
    const made = newVector(type, count, valid, 'long');
    if (loops().onLongs(code, operand(a), operand(b), count, made.at)) return made;
  }
  const made = newVector(type, count, valid, 'wide');
  const failed = loops().onWides(code, operand(wideOperand(a)), operand(wideOperand(b)), count, valid, made.at);
  return failed < 0 ? narrowed(made) : undefined;
}

export const integer = (value: bigint, { type, count }: Vector): Vector => constantOf(type, value, count);

export function scaled(x: Vector, factor: bigint): Vector | undefined {
  if (factor === 1n) return x;
  const one =
    x.form === 'constant' && !x.valid && exactly('mul', new Vector(x.type, x.lane, 1, x.at), integer(factor, x));
  return one ? constant(one, x.count) : exactly('mul', x, integer(factor, x));
}

export const divided = (rounding: Operation, x: Vector, by: bigint): Vector =>
  by === 1n ? x : exactly(rounding, x, integer(by, x))!;

export const tenTo = (power: number): bigint => 10n ** BigInt(power);

export type Relation = 'eq' | 'ne' | 'lt' | 'le' | 'gt' | 'ge';

/** A flag for each row, whatever it has for a null. The two are of any one type, and flat or constants. */
export function compared(relation: Relation, a: Vector, b: Vector): number {
  const [x, y] = inOneLane(relation === 'gt' || relation === 'le' ? [b, a] : [a, b]) as [Vector, Vector];
  const [less, flip] = [
    relation !== 'eq' && relation !== 'ne',
    relation === 'ne' || relation === 'le' || relation === 'ge',
  ];
  const to = scratch.reserve(a.count);
  loops().compare(LANE_CODES[x.lane], less, flip, operand(x), operand(y), a.count, to);
  return to;
}

/** The flags of the rows whose value is within both, or 0 if no value could be outside. */
export function flagsWithin(x: Vector, [least, most]: readonly [bigint, bigint]): number {
  if (x.lane === 'long' && least <= -(2n ** 63n) && most >= 2n ** 63n - 1n) return 0;
  return joinFlags('and', compared('ge', x, integer(least, x)), compared('le', x, integer(most, x)), x.count);
}

/** The first row whose value is not within both, or -1. */
export function firstOutside(x: Vector, range: readonly [bigint, bigint]): number {
  const flags = flagsWithin(x, range);
  return flags ? firstOf(rowsNotFlagged(flags, x)) : -1;
}

/** A function that gives values the type, or undefined if one of them is beyond its range. */
export function fitting(type: DataType): (x: Vector | undefined) => Vector | undefined {
  const range = storedRange(type);
  return (x) => (x && firstOutside(x, range) < 0 ? narrowed(x).as(type) : undefined);
}
