// Variance, covariance and skew. A state is a count, a centre for each variable, and sums of products of distances from
// the centres. A centre is one of the values, so it is exact, and the sums keep their digits however large the mean is.
import { FLOAT64 } from '../../../io/table/types.js';
import { asFloat } from '../coerce.js';
import { type Aggregate, aggregate } from './definition.js';

/** The products that are summed. `xy` is the distance of x times that of y. */
const TERMS = {
  spread: ['x', 'xx'],
  skew: ['x', 'xx', 'xxx'],
  cov: ['x', 'y', 'xy'],
  corr: ['x', 'y', 'xy', 'xx', 'yy'],
};

type Sums = Record<string, string>;

/** The sum of `term` about other centres: the product of each (distance + move), multiplied out. */
function moved(term: string, sums: Sums, moves: Sums, kept = ''): string {
  if (term === '') return sums[kept]!;
  const [first, rest] = [term[0]!, term.slice(1)];
  return `(${moved(rest, sums, moves, kept + first)} + ${moves[first]} * ${moved(rest, sums, moves, kept)})`;
}

/** `final` gets the count, and a function that gives a term's sum about the means. */
function moments(
  doc: string,
  terms: readonly string[],
  final: (n: string, central: (term: string) => string) => string,
): Aggregate<'number'> {
  const variables = terms.filter((term) => term.length === 1);
  const byVariable = (of: (name: string, i: number) => string): Sums =>
    Object.fromEntries(variables.map((name, i) => [name, of(name, i)]));
  const sumsIn = ([n, ...rest]: readonly string[]): Sums =>
    Object.fromEntries([['', n], ...terms.map((term, i) => [term, rest[variables.length + i]])]);
  const merge: Aggregate['merge'] = (states, { overGroup }) => {
    const centres = variables.map((_, i) => overGroup(`any_value(${states[1 + i]})`));
    const moves = byVariable((_, i) => `(${states[1 + i]} - ${centres[i]})`);
    const sums = terms.map((term) => `sum(${moved(term, sumsIn(states), moves)})`);
    return [`sum(${states[0]})`, ...centres.map((centre) => `min(${centre})`), ...sums];
  };
  return aggregate({
    params: variables.join(', '),
    doc,
    returns: 'number',
    check: (args) => ({ args: args.map(asFloat), type: FLOAT64 }),
    vector: 'moments',
    states: () => ['', ...variables, ...terms].map(() => FLOAT64),
    partial(args, context) {
      // Not `filter (where …)`: DuckDB gives each filter a copy of every aggregate's input, so memory goes as the square.
      const complete = args.map((x) => `${x} is not null`).join(' and ');
      const own = ['1', ...args].map((value) => `case when ${complete} then ${value} end`);
      return merge([...own, ...terms.map(() => '0')], context);
    },
    merge,
    final(states) {
      const sums = sumsIn(states);
      const toMeans = byVariable((name) => `(-${sums[name]} / ${states[0]})`);
      return final(states[0]!, (term) => moved(term, sums, toMeans));
    },
  });
}

const ifFinite = (sum: string, sql: string): string => `case when isfinite(${sum}) then ${sql} else 'nan'::double end`;
const sample = (n: string, sum: string, kept = sum): string =>
  `case when ${n} > 1 then ${ifFinite(sum, `${kept} / (${n} - 1)`)} end`;
const variance = (n: string, squares: string): string => sample(n, squares, `greatest(${squares}, 0)`);

export const MOMENTS = {
  variance: moments('The sample variance. Null for fewer than two values', TERMS.spread, (n, sum) =>
    variance(n, sum('xx')),
  ),
  std: moments('The sample standard deviation', TERMS.spread, (n, sum) => `sqrt(${variance(n, sum('xx'))})`),
  skew: moments(
    'The skewness, corrected for bias. Null for fewer than three values, and 0 if they are all equal',
    TERMS.skew,
    (n, sum) => {
      const skew = `${n} * sqrt(${n} - 1) / (${n} - 2) * (${sum('xxx')} / ${sum('xx')} / sqrt(${sum('xx')}))`;
      return `case when ${n} > 2 then ${ifFinite(sum('xxx'), `case when ${sum('xx')} > 0 then ${skew} else 0 end`)} end`;
    },
  ),
  cov: moments('The sample covariance, over the rows that have both. Null for fewer than two', TERMS.cov, (n, sum) =>
    sample(n, sum('xy')),
  ),
  corr: moments(
    "Pearson's correlation, over the rows that have both. NaN if either is constant",
    TERMS.corr,
    (_, sum) => `${sum('xy')} / (sqrt(abs(${sum('xx')})) * sqrt(abs(${sum('yy')})))`,
  ),
};
