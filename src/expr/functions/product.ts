// The product. Its states keep powers apart from the other digits, so that only the whole can overflow or underflow,
// and no order of the rows changes that.
import { type DataType, FLOAT64, INT64, isFloat, typeName } from '../../../io/table/types.js';
import { digitsOf } from '../../../io/table/unify.js';
import { storedRange } from '../literals.js';
import { as } from '../sql-text.js';
import { summand } from './aggregates.js';
import { type Aggregate, aggregate } from './definition.js';
import { decimal } from './operators.js';

/** Each factor brings decimal places of its own, so a product gets about half of the 38 digits for them. */
const PLACES = 18;

function productType(type: DataType): DataType {
  if (type.kind !== 'decimal') return isFloat(type) ? FLOAT64 : INT64;
  return decimal(38, type.scale > 0 ? Math.max(type.scale, PLACES) : 0);
}

export const productMisfit = (type: DataType): string => `the exact product is out of range for ${typeName(type)}`;

type Steps = Pick<Aggregate, 'states' | 'partial' | 'merge' | 'final'>;

const listed = (item: string, x: string): string => `list(${item}) filter (where ${x} is not null)`;

/** A number of moderate size, and a power of two. */
const ofFloats: Steps = {
  states: () => [FLOAT64, INT64],
  partial: ([x], context) => ofFloats.merge([x!, '0'], context),
  merge([x, earlier]) {
    const own = `case when isfinite(${x}) and ${x} <> 0 then least(floor(log2(abs(${x}))), 1023) else 0 end`;
    const [fraction, power] = [`${x} / pow(2, ${own})`, `${earlier} + ${own}`];
    const [both, carry] = ['a.f * b.f', '(abs(a.f * b.f) >= 2)::integer'];
    const step = `lambda a, b: {f: ${both} / (1 + ${carry}), p: a.p + b.p + ${carry}}`;
    const all = `list_reduce(${listed(`{f: ${fraction}, p: ${as(power, INT64)}}`, x!)}, ${step})`;
    return [`(${all}).f`, `(${all}).p`];
  },
  final([fraction, power]) {
    const within = `greatest(-2040, least(${power}, 2040))`;
    return `${fraction} * pow(2, ${within} // 2) * pow(2, ${within} - ${within} // 2)`;
  },
};

const huge = (value: bigint): string => `'${value}'::hugeint`;
const WIDEST = 10n ** 38n - 1n;

/** The product of magnitudes, where -1 stands for any that is above `most`. */
const times = (most: string): string =>
  `lambda a, b: case when a = 0 or b = 0 then 0 when a < 0 or b < 0 or a > ${most} // b then -1 else a * b end`;

/**
 * A magnitude that can only grow or become 0; a count of negatives; and, if decimal places can cancel them, of the
 * factors 2 and 5, which are then kept out of the magnitude.
 */
const ofExact: Steps = {
  states: ({ type }) => [decimal(38, 0), INT64, ...(digitsOf(type).scale > 0 ? [INT64, INT64] : [])],
  partial([x], context) {
    const { scale } = digitsOf(context.call.args[0]!.type);
    const units = `abs(replace(${x}::varchar, '.', '')::hugeint)`;
    const isNegative = `(${x} < 0)::integer`;
    if (scale === 0) return ofExact.merge([units, isNegative], context);
    const [twos, fives] = [2n ** 126n, 5n ** 54n].map((power) => `gcd(${units}, ${huge(power)})`);
    const counts = [`round(log2(${twos})) - ${scale}`, `round(log(5, ${fives})) - ${scale}`];
    return ofExact.merge([`${units} // ${twos} // ${fives}`, isNegative, ...counts], context);
  },
  merge: ([rest, ...counts]) => [
    `list_reduce(${listed(`(${rest})::hugeint`, rest!)}, ${times(huge(WIDEST))})`,
    ...counts.map((count) => `sum(${count})`),
  ],
  final([rest, negatives, twos = '0', fives = '0'], { type }) {
    const [{ scale }, [least, most]] = [digitsOf(type), storedRange(type)];
    const factors = (prime: number, count: string): string =>
      `case when ${count} + ${scale} between 0 and 127 then list_resize([]::hugeint[], ${count} + ${scale}, ${prime}) else [-1] end`;
    const isNegative = `${negatives} % 2 = 1`;
    const limit = `(case when ${isNegative} then ${huge(-least)} else ${huge(most)} end)`;
    const units = `list_reduce([${rest}::hugeint, 1] || ${factors(2, twos)} || ${factors(5, fives)}, ${times(limit)})`;
    const pointed = `regexp_replace(lpad(${units}::varchar, 39, '0'), '(.{${scale}})$', '.\\1')`;
    const value = as(`case when ${isNegative} then '-' else '' end || ${pointed}`, type);
    return `case when ${rest} is null then null when ${units} < 0 then error('${productMisfit(type)}') else ${value} end`;
  },
};

const stepsFor = (type: DataType): Steps => (isFloat(type) ? ofFloats : ofExact);

export const product = aggregate({
  params: 'x',
  doc: `An int64, a float64, or a decimal of at least ${PLACES} places if \`x\` has any. Integers and decimals are exact, or an error`,
  returns: 'same',
  check: ([x]) => ({ args: [summand(x!)], type: productType(summand(x!).type) }),
  vector: 'product',
  states: (call) => stepsFor(call.type).states(call),
  partial: (args, context) => stepsFor(context.call.type).partial(args, context),
  merge: (states, context) => stepsFor(context.call.type).merge(states, context),
  final: (states, call) => stepsFor(call.type).final(states, call),
});
