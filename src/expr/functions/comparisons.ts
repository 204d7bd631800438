// Comparisons, which are exact: neither side is rounded to fit the other, and no value makes one fail.

import { nanosPerTick } from '../../../io/table/stored.js';
import { BOOL, type DataType, isMoment, sameType, typeName } from '../../../io/table/types.js';
import { exactConstant, unify } from '../coerce.js';
import { literal, neighbours, retype, storedRange } from '../literals.js';
import type { Literal, Typed, TypedCall } from '../tree.js';
import { type Scalar, scalar } from './definition.js';

type Relation = 'eq' | 'ne' | 'lt' | 'le' | 'gt' | 'ge';

export const MIRRORED: Record<string, Relation> = { eq: 'eq', ne: 'ne', lt: 'gt', le: 'ge', gt: 'lt', ge: 'le' };

const test = (fn: string, args: readonly Typed[]): TypedCall => ({ kind: 'call', fn, args, type: BOOL });

/** The same test with a value that the type of `x` has: `n < 2.5` is `n <= 2`. */
function againstNeighbour(fn: Relation, x: Typed, value: Literal): TypedCall | undefined {
  const near = retype(value, x.type) ? undefined : neighbours(value, x.type);
  if (!near) return undefined;
  const [[below, above], [least, most]] = [near, storedRange(x.type)];
  const to = (relation: Relation, stored: bigint): TypedCall => test(relation, [x, literal(stored, x.type)]);
  // Still comparisons, so that a null stays null.
  const [always, never] = [to('ge', least), to('lt', least)];
  if (fn === 'eq' || fn === 'ne') return fn === 'eq' ? never : always;
  if (fn === 'lt' || fn === 'le') return below < least ? never : below > most ? always : to('le', below);
  return above > most ? never : above < least ? always : to('ge', above);
}

/** Nanoseconds span only the years 1677 to 2262, so other moments cannot be cast to them. */
const needsWidening = (a: DataType, b: DataType): boolean =>
  isMoment(a) && isMoment(b) && (nanosPerTick(a) === 1n) !== (nanosPerTick(b) === 1n);

export function compared(fn: Relation, ...given: [Typed, Typed]): TypedCall {
  const exact = given.some(({ type }) => type.kind === 'decimal');
  const [a, b] = (exact ? given.map(exactConstant) : given) as [Typed, Typed];
  const bounded =
    (b.kind === 'literal' && againstNeighbour(fn, a, b)) ||
    (a.kind === 'literal' && againstNeighbour(MIRRORED[fn]!, b, a));
  if (bounded) return bounded;
  const computed = a.kind !== 'literal' && b.kind !== 'literal';
  return test(fn, computed && needsWidening(a.type, b.type) ? [a, b] : unify([a, b]).args);
}

function predicate(
  params: string,
  doc: string,
  vector: string,
  check: Scalar['check'],
  sql: Scalar['sql'],
): Scalar<'boolean'> {
  return scalar({
    params,
    doc,
    returns: 'boolean',
    total: true,
    seesNulls: vector !== 'comparison',
    check,
    sql,
    vector,
  });
}

function comparison(fn: Relation, symbol: string, doc: string): Scalar<'boolean'> {
  const sql: Scalar['sql'] = (sides, { args }) => {
    const widen = needsWidening(args[0]!.type, args[1]!.type);
    const [a, b] = sides.map((x, i) => (widen ? `(cast(${x} as hugeint) * ${nanosPerTick(args[i]!.type)})` : x));
    return `(${a} ${symbol} ${b})`;
  };
  return { ...predicate('a, b', doc, 'comparison', ([a, b]) => compared(fn, a!, b!), sql), symbol };
}

/** A chain of `=`, in which the tests that see `x` in the same type share one list. */
function checkIn([x, ...items]: readonly Typed[]): TypedCall {
  const [lists, others] = [new Map<string, Typed[]>(), [] as TypedCall[]];
  let never: TypedCall | undefined;
  for (const item of items) {
    const equal = compared('eq', x!, item);
    const [own, value] = equal.args as [Typed, Typed];
    if (equal.fn !== 'eq' && item.kind === 'literal') never = equal;
    else if (equal.fn !== 'eq' || !sameType(own.type, value.type)) others.push(equal);
    else lists.get(typeName(own.type))?.push(value) ?? lists.set(typeName(own.type), [own, value]);
  }
  const tests = [...[...lists.values()].map((args) => test('isIn', args)), ...others];
  // A value that `x` cannot equal adds only a null where `x` is null, as any other item does.
  return tests.length > 1 ? test('or', tests) : (tests[0] ?? never ?? test('isIn', [x!]));
}

function checkBetween([x, low, high]: readonly Typed[]): TypedCall {
  const [from, to] = [compared('ge', x!, low!), compared('le', x!, high!)];
  const alike = [...from.args, ...to.args].every(({ type }) => sameType(type, from.args[0]!.type));
  return alike && x!.kind !== 'literal' && from.fn === 'ge' && to.fn === 'le'
    ? test('between', [...from.args, to.args[1]!])
    : test('and', [from, to]);
}

const asGiven: Scalar['check'] = (args) => ({ args, type: BOOL });

export const COMPARISONS = {
  eq: comparison('eq', '=', 'Equal. NaN equals NaN'),
  ne: comparison('ne', '!=', 'Not equal'),
  lt: comparison('lt', '<', 'Less'),
  le: comparison('le', '<=', 'Less or equal'),
  gt: comparison('gt', '>', 'Greater'),
  ge: comparison('ge', '>=', 'Greater or equal'),
  isIn: predicate('x, …', '`x in (…)`, a chain of `=`. The builder takes an array', 'isIn', checkIn, ([x, ...list]) =>
    list.length > 0 ? `(${x} in (${list.join(', ')}))` : 'false',
  ),
  between: predicate(
    'x, low, high',
    '`x between low and high`, both included',
    'between',
    checkBetween,
    ([x, low, high]) => `(${x} between ${low} and ${high})`,
  ),
  isNull: predicate('x', '`x is null`. NaN is not null', 'nullness', asGiven, ([x]) => `(${x} is null)`),
  isNotNull: predicate('x', '`x is not null`', 'nullness', asGiven, ([x]) => `(${x} is not null)`),
};
