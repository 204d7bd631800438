import { BOOL, type DataType, FLOAT64, INT64, isFloat } from '../../../io/table/types.js';
import { digitsOf } from '../../../io/table/unify.js';
import { asFloat, constantNumber, expectNumber } from '../coerce.js';
import { as } from '../sql-text.js';
import type { Typed } from '../tree.js';
import { type Scalar, scalar } from './definition.js';
import { cannotOverflow, decimal } from './operators.js';

function real(params: string, doc: string, sql: Scalar['sql']): Scalar<'number'> {
  return scalar({
    params,
    doc,
    returns: 'number',
    total: true,
    vector: 'real',
    check: (args) => ({ args: args.map(asFloat), type: FLOAT64 }),
    sql,
  });
}

/** Keeps the kind of number. A decimal keeps at most `places`, and gains a digit for 9.9 becoming 10. */
function keepingKind(given: Typed, places: number): { args: Typed[]; type: DataType } {
  const x = expectNumber(given);
  if (isFloat(x.type)) return { args: [asFloat(x)], type: FLOAT64 };
  const { whole, scale } = digitsOf(x.type);
  return {
    args: [x],
    type:
      x.type.kind === 'decimal' ? decimal(whole + Number(places < scale), Math.max(0, Math.min(scale, places))) : INT64,
  };
}

const widened = (x: string, type: DataType): string => (isFloat(type) ? x : as(x, decimal(38, digitsOf(type).scale)));

function rounding(name: string, doc: string): Scalar<'same'> {
  return scalar({
    params: 'x',
    doc,
    returns: 'same',
    total: cannotOverflow,
    vector: 'rounding',
    check: ([x]) => keepingKind(x!, 0),
    sql: ([x], { type }) => as(type.kind === 'int64' ? x! : `${name}(${x})`, type),
  });
}

const NAN = "cast('nan' as double)";

/** DuckDB raises an error where IEEE 754 has an answer. */
const logarithm = (name: string, doc: string): Scalar<'number'> =>
  real(
    'x',
    `${doc}. -Infinity at 0, NaN below`,
    ([x]) => `case when ${x} < 0 then ${NAN} when ${x} = 0 then cast('-inf' as double) else ${name}(${x}) end`,
  );

const ofAngle = (name: string, doc: string): Scalar<'number'> =>
  real('x', `${doc} of an angle in radians`, ([x]) => `case when isinf(${x}) then ${NAN} else ${name}(${x}) end`);

const toAngle = (name: string, doc: string): Scalar<'number'> =>
  real(
    'x',
    `The angle with this ${doc}. NaN outside -1 to 1`,
    ([x]) => `case when abs(${x}) > 1 then ${NAN} else ${name}(${x}) end`,
  );

function floatTest(name: string, doc: string): Scalar<'boolean'> {
  return scalar({
    params: 'x',
    doc,
    returns: 'boolean',
    total: true,
    vector: 'floatTest',
    check: (args) => ({ args: args.map(asFloat), type: BOOL }),
    sql: ([x]) => `${name}(${x})`,
  });
}

export const placesOf = (node: Typed | undefined): number =>
  node ? constantNumber(node, 'the number of places', -38, 38) : 0;

export const MATH = {
  abs: scalar({
    params: 'x',
    doc: 'Magnitude',
    returns: 'same',
    total: cannotOverflow,
    vector: 'sign',
    check: ([x]) => keepingKind(x!, Infinity),
    sql: ([x], { type }) => `abs(${as(x!, type)})`,
  }),
  round: scalar({
    params: 'x, places?',
    doc: 'To the nearest, with halves away from zero. `places` may be negative',
    returns: 'same',
    total: cannotOverflow,
    vector: 'rounding',
    check([x, places]) {
      const { args, type } = keepingKind(x!, placesOf(places));
      return { args: places ? [...args, places] : args, type };
    },
    sql: ([x], { args, type }) => as(`round(${widened(x!, args[0]!.type)}, ${placesOf(args[1])})`, type),
  }),
  floor: rounding('floor', 'Down to a whole number'),
  ceil: rounding('ceil', 'Up to a whole number'),
  sign: scalar({
    params: 'x',
    doc: '-1, 0 or 1. NaN for NaN',
    returns: 'number',
    total: true,
    vector: 'signum',
    check: ([x]) => ({ args: keepingKind(x!, 0).args, type: isFloat(x!.type) ? FLOAT64 : INT64 }),
    sql: ([x], { type }) =>
      isFloat(type)
        ? `case when isnan(${x}) then ${x} else sign(${x}) end`
        : `(cast(${x} > 0 as bigint) - cast(${x} < 0 as bigint))`,
  }),
  sqrt: real('x', 'Square root. NaN below 0', ([x]) => `case when ${x} < 0 then ${NAN} else sqrt(${x}) end`),
  ln: logarithm('ln', 'Natural logarithm'),
  log10: logarithm('log10', 'Logarithm to base 10'),
  log2: logarithm('log2', 'Logarithm to base 2'),
  exp: real('x', 'e to the power of `x`', ([x]) => `exp(${x})`),
  pow: real('x, y', '`x` to the power of `y`', ([x, y]) => `pow(${x}, ${y})`),
  sin: ofAngle('sin', 'The sine'),
  cos: ofAngle('cos', 'The cosine'),
  tan: ofAngle('tan', 'The tangent'),
  asin: toAngle('asin', 'sine'),
  acos: toAngle('acos', 'cosine'),
  atan: real('x', 'The angle with this tangent', ([x]) => `atan(${x})`),
  atan2: real('y, x', 'The angle of the point (`x`, `y`), from -π to π', ([y, x]) => `atan2(${y}, ${x})`),
  isNan: floatTest('isnan', 'Whether it is NaN. Null for null'),
  isFinite: floatTest('isfinite', 'Whether it is neither infinite nor NaN. Null for null'),
};
