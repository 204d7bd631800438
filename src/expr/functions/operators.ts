import { BOOL, type DataType, FLOAT64, INT64, isFloat, isMoment, typeName } from '../../../io/table/types.js';
import { digitsOf } from '../../../io/table/unify.js';
import { asFloat, besideDecimal, convert, exactConstant, expectNumber, expectType, fault, unify } from '../coerce.js';
import { as } from '../sql-text.js';
import type { Typed, TypedCall } from '../tree.js';
import { type Scalar, scalar } from './definition.js';

export function decimal(whole: number, scale: number): DataType {
  if (scale > 38) throw fault('the result would have more than 38 decimal places');
  return { kind: 'decimal', precision: Math.max(1, Math.min(38, whole + scale)), scale };
}

/** Floats make a float64, else decimals an exact decimal, else it is an int64. */
function checkArithmetic(given: readonly Typed[], product: boolean): ReturnType<Scalar['check']> {
  const exact = given.some((arg) => arg.type.kind === 'decimal');
  const args = given.map((arg) => expectNumber(exact ? besideDecimal(arg) : arg));
  if (args.some((arg) => isFloat(arg.type))) return { args: args.map(asFloat), type: FLOAT64 };
  if (!exact) return { args: args.map((arg) => (arg.type.kind === 'uint64' ? arg : convert(arg, INT64))), type: INT64 };
  const [a, b] = [digitsOf(args[0]!.type), digitsOf(args.at(-1)!.type)];
  const type = product
    ? decimal(a.whole + b.whole, a.scale + b.scale)
    : decimal(Math.max(a.whole, b.whole) + 1, Math.max(a.scale, b.scale));
  return { args, type };
}

/** A decimal has been given enough digits for any result, unless that would be more than 38. */
export const cannotOverflow = ({ type }: TypedCall): boolean =>
  isFloat(type) || (type.kind === 'decimal' && type.precision < 38);

function arithmetic(symbol: string, doc: string): Scalar<'same'> {
  return scalar({
    params: 'a, b',
    doc,
    returns: 'same',
    symbol,
    total: cannotOverflow,
    vector: 'arithmetic',
    check(args) {
      const moment = '+-'.includes(symbol) && args.find(({ type }) => isMoment(type));
      if (!moment) return checkArithmetic(args, symbol === '*');
      const remedy = "For moments, write dateAdd(moment, n, 'd') or dateDiff(later, earlier, 'd')";
      throw fault(`it needs a number, not ${typeName(moment.type)}. ${remedy}`);
    },
    sql(sql, { args, type }) {
      // Worked out in the widest type, so that only a result which does not fit is an overflow.
      const wide = type.kind === 'decimal' || args.some((arg) => arg.type.kind === 'uint64');
      // DuckDB takes a remainder in doubles unless both sides have the same type.
      const typeOf = (i: number): DataType => decimal(38, digitsOf(symbol === '%' ? type : args[i]!.type).scale);
      const [a, b] = sql.map((x, i) => (wide ? as(x, typeOf(i)) : x));
      // It takes the least int64 % -1 for an overflow.
      const divisor = wide || isFloat(type) ? b : `case ${b} when -1 then 1 else ${b} end`;
      const result = `(${a} ${symbol} ${symbol === '%' ? `nullif(${divisor}, ${wide ? as('0', typeOf(1)) : 0})` : b})`;
      return wide ? as(result, type) : result;
    },
  });
}

function checkDivision(given: readonly Typed[]): ReturnType<Scalar['check']> {
  const exact = given.some((arg) => arg.type.kind === 'decimal');
  const args = given.map((arg) => expectNumber(exact ? besideDecimal(exactConstant(arg)) : arg));
  return { args: exact && !args.some((arg) => isFloat(arg.type)) ? args : args.map(asFloat), type: FLOAT64 };
}

/** Decimals are divided as whole numbers of the same unit, which doubles hold exactly: 19.90 / 0.1 is 1990 / 10. */
const divisionSql: Scalar['sql'] = (sql, { args }) => {
  if (isFloat(args[0]!.type)) return `(${sql[0]} / ${sql[1]})`;
  const digits = args.map(({ type }) => digitsOf(type));
  const finest = Math.max(...digits.map(({ scale }) => scale));
  const [a, b] = digits.map(({ whole, scale }, i) => {
    const x = sql[i]!;
    const units =
      scale === 0 && whole < 20
        ? as(x, FLOAT64)
        : whole + scale <= 15
          ? `round(${as(x, FLOAT64)} * 1e${scale})`
          : as(`cast(${x} as varchar) || 'e${scale}'`, FLOAT64);
    return `(${units} * 1e${finest - scale})`;
  });
  return `(${a} / ${b})`;
};

const checkBools: Scalar['check'] = (args) => ({ args: args.map((arg) => expectType(arg, BOOL)), type: BOOL });

function logic(params: string, doc: string, sql: Scalar['sql'], symbol?: string): Scalar<'boolean'> {
  const vector = symbol ? 'connective' : 'not';
  return scalar({
    params,
    doc,
    returns: 'boolean',
    symbol,
    total: true,
    seesNulls: !!symbol,
    check: checkBools,
    sql,
    vector,
  });
}

const connective = (symbol: string, doc: string): Scalar<'boolean'> =>
  logic('a, b, …', doc, (args) => `(${args.join(` ${symbol} `)})`, symbol);

export const OPERATORS = {
  add: arithmetic('+', 'Sum'),
  sub: arithmetic('-', 'Difference'),
  mul: arithmetic('*', 'Product'),
  mod: arithmetic('%', 'Remainder, with the sign of `a`. Null if `b` is 0'),
  div: scalar({
    params: 'a, b',
    doc: 'True division, as a float64',
    returns: 'number',
    symbol: '/',
    total: true,
    check: checkDivision,
    sql: divisionSql,
    vector: 'division',
  }),
  neg: scalar({
    params: 'x',
    doc: '`-x`',
    returns: 'same',
    total: cannotOverflow,
    vector: 'sign',
    check: (args) => checkArithmetic(args, false),
    sql: ([x], { args, type }) =>
      args[0]!.type.kind === 'uint64' ? as(`-cast(${x} as hugeint)`, type) : `(-${as(x!, type)})`,
  }),
  and: connective('and', 'False if any is false, else null if any is null'),
  or: connective('or', 'True if any is true, else null if any is null'),
  not: logic('x', '`not x`', ([x]) => `(not ${x})`),
  coalesce: scalar({
    params: 'x, …',
    doc: 'The first that is not null',
    returns: 'same',
    total: true,
    seesNulls: true,
    check: unify,
    vector: 'coalesce',
    sql: (args) => `coalesce(${args.join(', ')})`,
  }),
};

/** Pairs of a condition and a value, then the value for when none holds. It has its own syntax in both forms. */
export const CASE: Scalar = scalar({
  params: 'condition, value, otherwise, …',
  doc: 'The value of the first condition that is true',
  returns: 'same',
  total: true,
  seesNulls: true,
  check(args) {
    const isValue = (i: number): boolean => i % 2 === 1 || i === args.length - 1;
    const { args: values, type } = unify(args.filter((_, i) => isValue(i)));
    return { args: args.map((arg, i) => (isValue(i) ? values[i >> 1]! : expectType(arg, BOOL))), type };
  },
  sql: caseText,
  vector: 'cases',
});

export function caseText(args: readonly string[]): string {
  const branches = args.slice(0, -1).map((arg, i) => `${i % 2 === 0 ? 'when' : 'then'} ${arg}`);
  return `case ${branches.join(' ')} else ${args.at(-1)} end`;
}
