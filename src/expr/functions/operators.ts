import {
  BOOL,
  type DataType,
  FLOAT64,
  INT64,
  isFloat,
  isMoment,
  parseType,
  typeName,
} from '../../../io/table/types.js';
import { digitsOf } from '../../../io/table/unify.js';
import { canCast, tryCastSql } from '../casts.js';
import {
  asFloat,
  besideDecimal,
  constantText,
  convert,
  exactConstant,
  expectNumber,
  expectType,
  fault,
  isNullLiteral,
  unify,
} from '../coerce.js';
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
      if (symbol === '+' && args.every(({ type }) => type.kind === 'string') && !args.some(isNullLiteral))
        throw fault('it needs a number, not string. To join text, write a || b');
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

/** An integer divided by a decimal may gain as many digits as that has places. */
function checkFloorDivision(given: readonly Typed[]): ReturnType<Scalar['check']> {
  const exact = given.some((arg) => arg.type.kind === 'decimal');
  const { args, type } = checkArithmetic(exact ? given.map(exactConstant) : given, false);
  if (type.kind !== 'decimal') return { args, type };
  return { args, type: decimal(digitsOf(args[0]!.type).whole + digitsOf(args[1]!.type).scale + 1, 0) };
}

const floorDivisionSql: Scalar['sql'] = (sql, { args, type }) => {
  if (isFloat(type)) {
    const [a, b] = sql;
    const whole = `(${a} - ${a} % ${b}) / ${b} - cast(${a} % ${b} <> 0 and (${b} < 0) <> (${a} % ${b} < 0) as double)`;
    const rounded = `case when q[1] = 0 then q[2] * 0 else floor(q[1]) + cast(q[1] - floor(q[1]) > 0.5 as double) end`;
    return `case when ${b} = 0 then ${a} / ${b} else list_transform([[${whole}, ${a} / ${b}]], lambda q: ${rounded})[1] end`;
  }
  // DuckDB divides decimals as doubles, so they become whole numbers of one unit.
  const scale = Math.max(...args.map((arg) => digitsOf(arg.type).scale));
  const [a, b] = sql.map(
    (x) => `cast(${scale ? `replace(cast(${as(x, decimal(38, scale))} as varchar), '.', '')` : x} as hugeint)`,
  );
  return as(
    `${a} // nullif(${b}, 0) - cast(${a} % nullif(${b}, 0) <> 0 and (${a} < 0) <> (${b} < 0) as integer)`,
    type,
  );
};

/** Joins them with an operator in halves, since DuckDB limits how deep an expression may be. */
export function inHalves(args: readonly string[], symbol: string): string {
  const half = args.length >> 1;
  return half === 0
    ? args[0]!
    : `(${inHalves(args.slice(0, half), symbol)} ${symbol} ${inHalves(args.slice(half), symbol)})`;
}

function checkTryCast([given, name]: readonly Typed[]): ReturnType<Scalar['check']> {
  const type = parseType(constantText(name!, 'the type'));
  const x = isNullLiteral(given!) ? convert(given!, type) : given!;
  if (!canCast(x.type, type)) throw fault(`${typeName(x.type)} cannot be cast to ${typeName(type)}`);
  return { args: [x, name!], type };
}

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
  floorDiv: scalar({
    params: 'a, b',
    doc: 'The quotient, rounded down. Null if `b` is 0, unless either is a float',
    returns: 'same',
    total: ({ type }) => isFloat(type),
    vector: 'floorDivision',
    check: checkFloorDivision,
    sql: floorDivisionSql,
  }),
  neg: scalar({
    params: 'x',
    doc: '`-x`',
    returns: 'same',
    total: cannotOverflow,
    vector: 'sign',
    check(args) {
      const { type } = args[0]!;
      if (!isMoment(type) && type.kind !== 'string') return checkArithmetic(args, false);
      throw fault(`it needs a number, not ${typeName(type)}. To rank from the greatest, write rank(-rank(x))`);
    },
    sql: ([x], { args, type }) =>
      args[0]!.type.kind === 'uint64' ? as(`-cast(${x} as hugeint)`, type) : `(-${as(x!, type)})`,
  }),
  and: connective('and', 'False if any is false, else null if any is null'),
  or: connective('or', 'True if any is true, else null if any is null'),
  not: logic('x', '`not x`', ([x]) => `(not ${x})`),
  tryCast: scalar({
    params: 'x, type',
    doc: '`tryCast(x as type)`: as `cast`, but null where that fails',
    returns: 'part',
    total: true,
    vector: 'tryCast',
    check: checkTryCast,
    sql: ([x], { args, type }) => tryCastSql(x!, args[0]!.type, type),
  }),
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
