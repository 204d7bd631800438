// A quantile from a histogram. Each double has a rank, an integer in the same order. A bin holds the values whose ranks
// agree but for their last bits, and as few bits are dropped as leave at most BINS bins. That depends on the values
// alone, so no order or partitioning changes it, and bins are as fine as the data lies close, however far from zero.
import { FLOAT64, INT64 } from '../../../io/table/types.js';
import { asFloat } from '../coerce.js';
import { fractionOf, joined, listOf, present } from './aggregates.js';
import { aggregate } from './definition.js';

export const BINS = 4096;

/** Names a value, so that it is computed once. */
const given = (name: string, value: string, sql: string): string => `[${sql} for ${name} in [${value}]][1]`;

const flipped = (bits: string): string => `xor(${bits}, (${bits} >> 63) & ${2n ** 63n - 1n})`;
const rankOf = (x: string): string =>
  `case when isnan(${x}) then ${0x7ff8n << 48n} else ${flipped(`${x}::bit::bigint`)} end`;
const doubleOf = (rank: string): string => `${flipped(rank)}::bit::double`;

/** A list of bins in order, each a list of its least rank, its greatest and its count. */
function binsOf(values: string, numbers: string): string {
  const single = `[[r, r, 1] for r in [${rankOf('v')} for v in ${values}]]`;
  const earlier = given('s', numbers, '[s[i:i + 2] for i in range(1, length(s), 3)]');
  const ends = '[b[1] for b in every] || [b[2] for b in every]';
  const dropped = given('e', ends, `[d for d in range(53) if list_unique([r >> d for r in e]) <= ${BINS}][1]`);
  const starts = '[i for i in range(1, length(every) + 2) if every[i][1] >> d is distinct from every[i - 1][1] >> d]';
  const one = '[run[1][1], list_max([b[2] for b in run]), list_sum([b[3] for b in run])::bigint]';
  const bins = `[${one} for run in [every[cuts[i]:cuts[i + 1] - 1] for i in range(1, length(cuts))]]`;
  return given(
    'every',
    `list_sort(list_concat(${single}, ${earlier}))`,
    given('d', dropped, given('cuts', starts, bins)),
  );
}

/** A bin's values are taken to lie evenly from its least to its greatest. */
function valueAt(place: string): string {
  const step = `lambda a, b: case when a[4] < a[3] then a else b[1:3] || [a[4] - a[3]] end`;
  const found = `list_reduce([b || [${place}] for b in bins], ${step})`;
  const [low, high] = [doubleOf('f[1]'), doubleOf('f[2]')];
  return given(
    'f',
    found,
    `case when f[1] = f[2] then ${low} else ${low} + (${high} - ${low}) * (f[4] / (f[3] - 1)) end`,
  );
}

export const approxQuantile = aggregate({
  params: 'x, q',
  doc: 'A quantile in [bounded memory](memory.md#approximate-quantiles). Exact up to 4,096 distinct values',
  returns: 'number',
  check([x, q]) {
    fractionOf(q);
    return { args: [asFloat(x!), q!], type: FLOAT64 };
  },
  family: 'histogram',
  bounded: true,
  vector: 'histogram',
  // Values that are in no bin yet, and three numbers for each bin.
  states: () => [listOf(FLOAT64), listOf(INT64)],
  partial: ([x]) => ['null', `flatten(${binsOf(`list(${x}) ${present(x!)}`, '[]::bigint[]')})`],
  merge: ([values, numbers]) => ['null', `flatten(${binsOf(joined(values!), joined(numbers!))})`],
  final([values, numbers], { args }) {
    const position = `(list_sum([b[3] for b in bins]) - 1) * cast('${fractionOf(args[1])}' as double)`;
    const [below, above] = ['floor', 'ceil'].map((round) => valueAt(`${round}(p)::bigint`));
    const value = `case when p = floor(p) then ${below} else ${below} * (1 - p % 1) + ${above} * (p % 1) end`;
    return given(
      'bins',
      binsOf(values!, numbers!),
      `case when length(bins) > 0 then ${given('p', position, value)} end`,
    );
  },
});
