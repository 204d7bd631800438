// Functions that choose or count by comparing. They take any values that have an order, and compare as `<` does.
import { INT64, isFloat, isNested, STRING } from '../../../io/table/types.js';
import { expect, unify } from '../coerce.js';
import { literal } from '../literals.js';
import type { Typed } from '../tree.js';
import { compared } from './comparisons.js';
import { type Scalar, scalar } from './definition.js';
import { CASE, inHalves } from './operators.js';

const plain = (arg: Typed): Typed => expect(arg, 'plain values', (type) => !isNested(type), STRING);

function extreme(name: string, side: '>' | '<'): Scalar<'same'> {
  return scalar({
    params: 'x, …',
    doc: `The ${name} of those that are not null`,
    returns: 'same',
    total: true,
    seesNulls: true,
    vector: 'extreme',
    check: (args) => unify(args.map(plain)),
    // Of 0 and -0 the first wins, where DuckDB's own function may give either.
    sql: (args, { type }) =>
      isFloat(type)
        ? `list_reduce([${args.join(', ')}], lambda a, b: case when a is null or b ${side} a then b else a end)`
        : `${name}(${args.join(', ')})`,
  });
}

function checkClip(given: readonly Typed[]): ReturnType<Scalar['check']> {
  const { args, type } = unify(given.map(plain));
  const [low, high] = args.slice(1).map((arg) => (arg.kind === 'literal' ? arg.value : null));
  const isNumber = (value: unknown): value is number | bigint => typeof value === 'number' || typeof value === 'bigint';
  // As in pandas.
  const reversed = isNumber(low) && isNumber(high) && low > high;
  return { args: reversed ? [args[0]!, args[2]!, args[1]!] : args, type };
}

/** A fixed edge becomes the next value that the type of `x` has, so that `x` need not be rounded. */
function checkBucket(given: readonly Typed[]): ReturnType<Scalar['check']> {
  const [x, ...edges] = given.map(plain);
  const reachable = edges.flatMap((edge) => {
    const { fn, args } = compared('ge', x!, edge);
    return args[0] !== x ? [edge] : fn === 'ge' ? [args[1]!] : [];
  });
  return { args: unify([x!, ...reachable]).args, type: INT64 };
}

export const BOUNDING = {
  greatest: extreme('greatest', '>'),
  least: extreme('least', '<'),
  clip: scalar({
    params: 'x, low, high',
    doc: '`x`, or the bound that it is beyond. A bound that is null or NaN is none, and NaN stays NaN',
    returns: 'same',
    total: true,
    seesNulls: true,
    vector: 'clip',
    check: checkClip,
    // In a list, so that all three are computed for every row, as the vector form has them.
    sql(args, { type }) {
      const [x, low, high] = ['given[1]', 'given[2]', 'given[3]'];
      const notNan = (y: string): string => (isFloat(type) ? ` and not isnan(${y})` : '');
      const raised = `case when ${high} < ${low} then ${high} else ${low} end`;
      const clipped = `case when ${low} > ${x}${notNan(low)} then ${raised} when ${high} < ${x}${notNan(x)} then ${high} else ${x} end`;
      return `list_transform([[${args.join(', ')}]], lambda given: ${clipped})[1]`;
    },
  }),
  nullIf: scalar({
    ...CASE,
    params: 'x, value',
    doc: 'Null where `x` equals `value`, and else `x`',
    returns: 'same',
    check: ([x, value]) => ({
      fn: 'case',
      args: [compared('eq', x!, value!), literal(null, x!.type), x!],
      type: x!.type,
    }),
  }),
  bucket: scalar({
    params: 'x, edge, …',
    doc: 'How many of the edges are at most `x`',
    returns: 'number',
    total: true,
    vector: 'bucket',
    check: checkBucket,
    sql: ([x, ...edges]) =>
      inHalves([`cast(${x} <> ${x} as bigint)`, ...edges.map((edge) => `cast(${x} >= ${edge} as bigint)`)], '+'),
  }),
};
