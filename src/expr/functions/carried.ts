// Windows that may look any distance away. One row stands for all of a group's rows in the other partitions.
import { INT64, isFloat, isNested, typeName } from '../../../io/table/types.js';
import { digitsOf } from '../../../io/table/unify.js';
import { constantNumber, fault } from '../coerce.js';
import { as } from '../sql-text.js';
import type { Typed } from '../tree.js';
import { runningSum, summand } from './aggregates.js';
import type { Carry, Side, Window, WindowContext } from './definition.js';
import { real, summed, type Typing, unchanged } from './rolling.js';

const SO_FAR = 'rows unbounded preceding';
const FRAMES = { before: SO_FAR, after: 'rows between current row and unbounded following' };

const carry = (sides: readonly Side[], ...states: string[]): Carry => ({ kind: 'carry', sides, states });

const checkWith =
  (typing: Typing): Window['check'] =>
  ([given, ...rest]) => ({ args: [typing(given!).x, ...rest], type: typing(given!).type });

function cumulative(name: string, typing: Typing, doc: string): Window<'same'> {
  return {
    kind: 'window',
    params: 'x',
    doc: `${doc} so far. Null at a null, and it carries on after`,
    returns: 'same',
    check: checkWith(typing),
    vector: 'cumulative',
    reach: ({ type }) => ({ ...carry(['before']), type: name === 'sum' ? runningSum(type) : type }),
    sql: ([x], { over }) => `case when ${x} is not null then ${name}(${x}) ${over(SO_FAR)} end`,
  };
}

/** Whole numbers stay exact. Fractions would outgrow any decimal within a few rows. */
function factors(given: Typed): ReturnType<Typing> {
  const x = summand(given);
  return isFloat(x.type) || digitsOf(x.type).scale > 0 ? real(x) : { x, type: INT64 };
}

/** No part of a product overflows where the whole does not: floats carry a power of two, and integers a wider type. */
const cumprod: Window<'number'> = {
  ...cumulative('product', factors, 'The product'),
  doc: 'The product so far: of integers an exact int64 or an error, and else a float64. Null at a null, and it carries on after',
  returns: 'number',
  vector: 'cumprod',
  reach: ({ type }) =>
    isFloat(type) ? carry(['before'], 'exponent') : { ...carry(['before']), type: runningSum(type) },
  sql([x], { call, over, state, inner }) {
    if (!isFloat(call.type)) {
      const values = inner(`list(${x}::hugeint) filter (where ${x} is not null) ${over(SO_FAR)}`);
      return `case when ${x} is not null then ${as(`list_reduce(${values}, lambda a, b: a * b)`, INT64)} end`;
    }
    const isPlain = `isfinite(${x}) and ${x} <> 0`;
    const sign = `product(case when ${isPlain} then sign(${x}) else ${x} end) ${over(SO_FAR)}`;
    const power = `sum(log2(case when ${isPlain} then abs(${x}) else 1 end) + ${state('exponent')}) ${over(SO_FAR)}`;
    return `case when ${x} is null then null when abs(${sign}) = 1 then ${sign} * pow(2, ${power}) else ${sign} end`;
  },
};

const nearest = (side: Side, x: string, { over }: WindowContext): string =>
  `${side === 'before' ? 'last' : 'first'}_value(${x} ignore nulls) ${over(FRAMES[side])}`;

const fill = (side: Side): Window<'same'> => ({
  kind: 'window',
  params: 'x',
  doc: `\`x\`, or where that is null the nearest value ${side} it`,
  returns: 'same',
  check: checkWith(unchanged),
  vector: 'fill',
  reach: () => carry([side]),
  sql: ([x], context) => nearest(side, x!, context),
});

/** A row's number in its group, where the states count the rows that each stands for before and after itself. */
const placeSql = ({ over, state }: WindowContext): string =>
  `(sum(1 + ${state('before')} + ${state('after')}) ${over(SO_FAR)} - ${state('after')})`;

const interpolate: Window<'number'> = {
  kind: 'window',
  params: 'x',
  doc: '`x`, or where that is null a point on the line between the values around it. Rows are evenly spaced',
  returns: 'number',
  check: checkWith(real),
  vector: 'interpolate',
  reach: () => carry(['before', 'after'], 'before', 'after'),
  sql([x], context) {
    const place = context.inner(placeSql(context));
    const [[low, from], [high, to]] = (['before', 'after'] as const).map((side) =>
      [x!, `case when ${x} is not null then ${place} end`].map((part) => nearest(side, part, context)),
    ) as [string[], string[]];
    return `case when ${low} = ${high} then ${low} else (${high} - ${low}) / (${to} - ${from}) * (${place} - ${from}) + ${low} end`;
  },
};

export function alphaOf([, node]: readonly Typed[]): number {
  const alpha = constantNumber(node!, 'alpha', 0, 1, false);
  if (alpha === 0) throw fault('alpha must be above 0');
  return alpha;
}

/** A row that stands for others has their mean, and the weight that they add to its own. */
const ewmMean: Window<'number'> = {
  kind: 'window',
  params: 'x, alpha',
  doc: 'The average so far, in which a value n rows back has the weight (1 − `alpha`)ⁿ. A null repeats the last result',
  returns: 'number',
  check(args) {
    alphaOf(args);
    return checkWith(real)(args);
  },
  vector: 'ewmMean',
  reach: () => carry(['before'], 'before', 'after', 'weight'),
  sql([x], context) {
    const { call, over, state, inner } = context;
    const decay = 1 - alphaOf(call.args);
    if (decay === 0) return nearest('before', x!, context);
    const row = `{x: ${x}, weight: 1 + ${state('weight')}, place: ${inner(placeSql(context))}}`;
    const values = inner(`list(${row}) filter (where ${x} is not null) ${over(SO_FAR)}`);
    const latest = inner(`${values}[-1].place`);
    const weight = `v.weight * pow(cast('${decay}' as double), ${latest} - v.place)`;
    const total = (term: string): string => `list_sum(list_transform(${values}, lambda v: ${term}))`;
    return `${total(`case when isfinite(v.x) then ${weight} * v.x else v.x end`)} / ${total(weight)}`;
  },
};

const rowNumber: Window<'count'> = {
  kind: 'window',
  params: '',
  doc: "The row's number, from 1. In the builder it is a function, as `count` is",
  returns: 'count',
  check: (args) => ({ args, type: INT64 }),
  vector: 'rowNumber',
  reach: () => carry(['before'], 'before', 'after'),
  sql: (_, context) => placeSql(context),
};

/**
 * The row that stands for the earlier ones has the greatest of their values. Its states are the number of other rows,
 * of those that tie with it and of the other distinct values, and the least value, which may tie with earlier ones yet.
 */
function ranking(doc: string, sql: (x: string, context: WindowContext) => string) {
  return {
    kind: 'window',
    params: 'x',
    doc: `${doc}. Null at a null`,
    returns: 'number',
    check(args) {
      if (isNested(args[0]!.type)) throw fault(`${typeName(args[0]!.type)} has no order to rank by`);
      return { args, type: INT64 };
    },
    vector: 'rank',
    reach: () => ({ ...carry(['before'], 'before', 'ties', 'distinct', 'least'), kind: 'sorted' }),
    sql: ([x], context) => `case when ${x} is not null then ${sql(x!, context)} end`,
  } satisfies Window<'number'>;
}

export const CARRIED = {
  cumsum: cumulative('sum', summed, 'The sum'),
  cumprod,
  cummin: cumulative('min', unchanged, 'The least'),
  cummax: cumulative('max', unchanged, 'The greatest'),
  rowNumber,
  rank: ranking(
    'One more than the number of values below `x`, so ties share the lowest rank',
    (x, { over, state }) =>
      `1 + sum(1 + ${state('before')}) ${over('', x)} - sum(1 + ${state('ties')}) ${over('range current row', x)}`,
  ),
  denseRank: ranking(
    'One more than the number of distinct values below `x`',
    (x, { over, state }) => `dense_rank() ${over('', x)} + sum(${state('distinct')}) ${over('', x)}`,
  ),
  fillForward: fill('before'),
  fillBackward: fill('after'),
  interpolate,
  ewmMean,
};
