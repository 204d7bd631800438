// Windows over the last so many rows, or over a frequency on the index.
import { DATE, type DataType, FLOAT64, INT64 } from '../../../io/table/types.js';
import { asFloat, constantNumber } from '../coerce.js';
import { longestSpan, parsePeriod } from '../frequency.js';
import { as, daysSql, momentSql, rescale } from '../sql-text.js';
import type { Typed } from '../tree.js';
import { summand, sumType } from './aggregates.js';
import type { Returns, Window, WindowContext } from './definition.js';

export const MAX_ROWS = 2 ** 31 - 1;

/** Converts a window's first argument, and gives the result's type. */
export type Typing = (x: Typed) => { x: Typed; type: DataType };

export const unchanged: Typing = (x) => ({ x, type: x.type });
export const summed: Typing = (x) => ({ x: summand(x), type: sumType(summand(x).type) });
export const real: Typing = (x) => ({ x: asFloat(summand(x)), type: FLOAT64 });

const freqOf = ([, size]: readonly Typed[]): string | undefined =>
  size?.kind === 'literal' && typeof size.value === 'string' ? size.value : undefined;
const rowsOf = ([, size]: readonly Typed[]): number =>
  constantNumber(size!, 'the size (unless it is a frequency)', 1, MAX_ROWS);

function checkedFewest(args: readonly Typed[], given: Typed | undefined): number {
  const size = freqOf(args) === undefined ? rowsOf(args) : undefined;
  return given ? constantNumber(given, 'the fewest values', 0, size ?? MAX_ROWS) : (size ?? 1);
}

/** The fewest values that give a result. Where the call names none, the index may be in that place. */
export const fewestOf = (args: readonly Typed[]): number =>
  checkedFewest(args, args[2]?.kind === 'literal' ? args[2] : undefined);

/** The rows in (t - freq, t]. The index is a whole number of ticks, so that is from one tick later. */
function periodFrame(freq: string, index: string, { call, over }: WindowContext): string {
  const { type } = call.args.at(-1)!;
  const period = parsePeriod(freq, type);
  let span = String(longestSpan(period, type));
  if ('months' in period) {
    const day = as(rescale(index, type, DATE), DATE);
    span = rescale(
      `(${day} - ${daysSql(`cast(${momentSql(day, DATE)} - to_months(${period.months}) as date)`)})`,
      DATE,
      type,
    );
  }
  return over(`range between (${span} - 1) preceding and current row`, `cast(${index} as bigint)`);
}

function rolling<R extends Returns>(
  returns: R,
  typing: Typing,
  doc: string,
  sql: (x: string, over: string) => string,
  vector = 'rolling',
): Window<R> {
  return {
    kind: 'window',
    params: 'x, size, fewest?',
    doc: `${doc} of the last \`size\` rows, or over a frequency on the index`,
    returns,
    vector,
    check(args) {
      checkedFewest(args, args[2]);
      const { x, type } = typing(args[0]!);
      return { args: [x, ...args.slice(1)], type };
    },
    reach: ({ args }) =>
      freqOf(args) === undefined ? { kind: 'before', rows: rowsOf(args) - 1 } : { kind: 'period', freq: freqOf(args)! },
    sql(given, context) {
      const [x, { args }] = [given[0]!, context.call];
      const freq = freqOf(args);
      const over =
        freq === undefined
          ? context.over(`rows ${rowsOf(args) - 1} preceding`)
          : periodFrame(freq, given.at(-1)!, context);
      // A count is there to tell of the nulls, so it waits only for the rows.
      const counted = vector === 'rollingCount' ? '*' : x;
      return `case when count(${counted}) ${over} >= ${fewestOf(args)} then ${sql(x, over)} end`;
    },
  };
}

export const ROLLING = {
  rollingSum: rolling('same', summed, 'The sum', (x, over) => `coalesce(sum(${x}) ${over}, 0)`),
  rollingMean: rolling('number', real, 'The average', (x, over) => `avg(${x}) ${over}`),
  rollingMin: rolling('same', unchanged, 'The least', (x, over) => `min(${x}) ${over}`),
  rollingMax: rolling('same', unchanged, 'The greatest', (x, over) => `max(${x}) ${over}`),
  // Unlike stddev, covar_samp gives NaN for an infinity rather than an error.
  rollingStd: rolling(
    'number',
    real,
    'The sample standard deviation',
    (x, over) => `sqrt(abs(covar_samp(${x}, ${x}) ${over}))`,
  ),
  rollingMedian: rolling(
    'number',
    real,
    'The median',
    (x, over) => `quantile_cont(${x}, 0.5) ${over}`,
    'rollingMedian',
  ),
  rollingCount: rolling(
    'number',
    (x) => ({ x, type: INT64 }),
    'The number of values',
    (x, over) => `count(${x}) ${over}`,
    'rollingCount',
  ),
};
