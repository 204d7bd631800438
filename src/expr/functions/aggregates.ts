import { BOOL, type DataType, FLOAT64, INT64, isFloat, isNumeric } from '../../../io/table/types.js';
import { digitsOf } from '../../../io/table/unify.js';
import { castSql } from '../casts.js';
import { asFloat, constantNumber, convert, expect, expectNumber, fault } from '../coerce.js';
import { as } from '../sql-text.js';
import type { Typed } from '../tree.js';
import { type Aggregate, aggregate } from './definition.js';
import { decimal } from './operators.js';

export const listOf = (item: DataType): DataType => ({ kind: 'list', item });
export const present = (x: string): string => `filter (where ${x} is not null)`;
export const joined = (lists: string): string => `flatten(list(${lists}) ${present(lists)})`;
const sameAsInput: Aggregate['check'] = (args) => ({ args, type: args[0]!.type });

/** What can be added up: a bool counts as 0 or 1. */
export function summand(given: Typed): Typed {
  const x = given.type.kind === 'bool' ? convert(given, INT64) : expectNumber(given);
  return isFloat(x.type) ? asFloat(x) : x;
}

/** Integers are added in 128 bits, so a sum fails only if the whole does not fit, however it is partitioned. */
export const runningSum = (type: DataType): DataType => (isFloat(type) ? FLOAT64 : decimal(38, digitsOf(type).scale));
export const sumType = (type: DataType): DataType =>
  isFloat(type) || type.kind === 'decimal' ? runningSum(type) : INT64;

const count = aggregate({
  params: 'x?',
  doc: 'The rows, or the values that are not null',
  returns: 'count',
  check: (args) => ({ args, type: INT64 }),
  vector: 'count',
  states: () => [INT64],
  partial: ([x = '*']) => [`count(${x})`],
  merge: ([n]) => [`sum(${n})`],
  final: ([n]) => `coalesce(${n}, 0)`,
});

function extreme(name: string, doc: string): Aggregate<'same'> {
  const step = ([x]: readonly string[]): string[] => [`${name}(${x})`];
  return aggregate({
    params: 'x',
    doc,
    returns: 'same',
    check: sameAsInput,
    vector: 'extreme',
    states: ({ type }) => [type],
    partial: step,
    merge: step,
    final: ([x]) => x!,
  });
}

function positional(end: 'min' | 'max', doc: string): Aggregate<'same'> {
  const step = ([x, at]: readonly string[]): string[] => [
    `arg_${end}(${x}, case when ${x} is not null then ${at} end)`,
    `${end}(case when ${x} is not null then ${at} end)`,
  ];
  return aggregate({
    params: 'x',
    doc,
    returns: 'same',
    check: sameAsInput,
    ordered: true,
    vector: 'end',
    states: ({ type }) => [type, INT64],
    partial: ([x], { order }) => step([x!, order()]),
    merge: step,
    final: ([x]) => x!,
  });
}

/** A number is true unless it is 0. */
function logical(end: 'min' | 'max', doc: string): Aggregate<'boolean'> {
  const truth = (x: Typed): Typed =>
    isNumeric(x.type) ? convert(x, BOOL) : expect(x, 'a bool or a number', ({ kind }) => kind === 'bool', BOOL);
  return { ...extreme(end, doc), returns: 'boolean', check: ([x]) => ({ args: [truth(x!)], type: BOOL }) };
}

function atExtreme(order: 'asc' | 'desc', doc: string): Aggregate<'same'> {
  const step = (states: readonly string[]): string[] =>
    states.map((state) => `first(${state} order by ${states[1]} ${order}, ${states[2]}) ${present(states[1]!)}`);
  return aggregate({
    params: 'x, by',
    doc,
    returns: 'same',
    check(args) {
      const by = args[1]!;
      // In the builder, text is a value, by which every row would tie.
      if (by.kind === 'literal' && typeof by.value === 'string')
        throw fault(
          'fixed text cannot order rows. To name a column, use col(name), or in expression text no single quotes',
        );
      return sameAsInput(args);
    },
    ordered: true,
    skipsBy: 1,
    vector: 'atExtreme',
    states: ({ args }) => [...args.map(({ type }) => type), INT64],
    partial: (args, { order }) => step([...args, order()]),
    merge: step,
    final: ([x]) => x!,
  });
}

const commonest = ([x, n = '1::bigint']: readonly string[]): string[] =>
  [x, n].map((state) => `first(${state} order by ${n} desc, ${x}) ${present(x!)}`);

export const fractionOf = (node: Typed | undefined): number =>
  node ? constantNumber(node, 'the quantile', 0, 1, false) : 0.5;

function quantile(params: string, doc: string): Aggregate<'number'> {
  return aggregate({
    params,
    doc,
    returns: 'number',
    check([x, q]) {
      fractionOf(q);
      return { args: q ? [asFloat(x!), q] : [asFloat(x!)], type: FLOAT64 };
    },
    family: 'quantile',
    vector: 'quantile',
    states: () => [listOf(FLOAT64)],
    partial: ([x]) => [`list(${x}) ${present(x!)}`],
    merge: ([values]) => [joined(values!)],
    final: ([values], { args }) =>
      `list_aggregate(${values}, 'quantile_cont', cast('${fractionOf(args[1])}' as double))`,
  });
}

/** The least hashes of the distinct values. Their spread gives the count to about 1 part in the root of this. */
export const SKETCH = 4096;

export const sizeOf = (node: Typed): number => constantNumber(node, 'k', 1, 1_000_000);

export const AGGREGATES = {
  count,
  sum: aggregate({
    params: 'x',
    doc: 'An int64, a float64 or a decimal',
    returns: 'same',
    check: ([x]) => ({ args: [summand(x!)], type: sumType(summand(x!).type) }),
    vector: 'sum',
    states: ({ args }) => [runningSum(args[0]!.type)],
    partial: ([x]) => [`sum(${x})`],
    merge: ([total]) => [`sum(${total})`],
    final: ([total], { type }) => as(total!, type),
  }),
  mean: aggregate({
    params: 'x',
    doc: 'The average, as a float64',
    returns: 'number',
    check: ([x]) => ({ args: [summand(x!)], type: FLOAT64 }),
    vector: 'mean',
    states: ({ args }) => [runningSum(args[0]!.type), INT64],
    partial: ([x]) => [`sum(${x})`, `count(${x})`],
    merge: ([total, n]) => [`sum(${total})`, `sum(${n})`],
    final([total, n], { args }) {
      const { type } = args[0]!;
      return `${type.kind === 'decimal' ? castSql(total!, runningSum(type), FLOAT64, '') : as(total!, FLOAT64)} / ${n}`;
    },
  }),
  min: extreme('min', 'The least'),
  max: extreme('max', 'The greatest. NaN is above all numbers'),
  argMin: atExtreme('asc', '`x`, even if it is null, in the row with the least `by`. The first row wins a tie'),
  argMax: atExtreme('desc', '`x`, even if it is null, in the row with the greatest `by`. The first row wins a tie'),
  any: logical('max', 'Whether some value is true, or a number other than 0'),
  all: logical('min', 'Whether every value is true, or a number other than 0'),
  mode: aggregate({
    params: 'x',
    doc: 'The most frequent value. The least wins a tie',
    returns: 'same',
    check: sameAsInput,
    distinct: 'counted',
    vector: 'mode',
    states: ({ type }) => [type, INT64],
    partial: commonest,
    merge: commonest,
    // 0 and -0 are one value, and either may have stood for it.
    final: ([x], { type }) => (isFloat(type) ? `${x} + 0` : x!),
  }),
  median: quantile('x', 'Exact, and interpolated'),
  quantile: quantile('x, q', 'Exact, and interpolated. `q` is from 0 to 1'),
  nunique: aggregate({ ...count, params: 'x', doc: 'The distinct values, exactly', distinct: 'values' }),
  approxNunique: aggregate({
    params: 'x',
    doc: 'The distinct values: exact below 4,096, then within about 2%',
    returns: 'count',
    check: count.check,
    vector: 'sketch',
    states: () => [listOf({ kind: 'uint64' })],
    partial: ([x]) => [`list_sort(list(distinct hash(${x})) ${present(x!)})[1:${SKETCH}]`],
    merge: ([hashes]) => [`list_sort(list_distinct(${joined(hashes!)}))[1:${SKETCH}]`],
    final: ([hashes]) => `coalesce(round(${SKETCH - 1} * pow(2, 64) / ${hashes}[${SKETCH}]), length(${hashes}), 0)`,
  }),
  first: positional('min', 'The first in row order'),
  last: positional('max', 'The last in row order'),
  topK: aggregate({
    params: 'x, k',
    doc: 'A list of the `k` greatest, greatest first',
    returns: 'list',
    check([x, k]) {
      sizeOf(k!);
      return { args: [x!, k!], type: listOf(x!.type) };
    },
    vector: 'topK',
    states: ({ type }) => [type],
    partial([x], { call }) {
      const k = sizeOf(call.args[1]!);
      // max(x, k) sets aside room for k values in every group.
      return [k <= 16 ? `max(${x}, ${k})` : `list_reverse_sort(list(${x}) ${present(x!)})[1:${k}]`];
    },
    merge: ([best], { call }) => [`list_reverse_sort(${joined(best!)})[1:${sizeOf(call.args[1]!)}]`],
    final: ([best]) => best!,
  }),
  list: aggregate({
    params: 'x',
    doc: 'A list of the values, in row order',
    returns: 'list',
    check: (args) => ({ args, type: listOf(args[0]!.type) }),
    ordered: true,
    vector: 'list',
    states: ({ type }) => [type, listOf(INT64)],
    partial: ([x], { order }) => [`list(${x}) ${present(x!)}`, `list(${order()}) ${present(x!)}`],
    merge: (states) => states.map(joined),
    final: ([values, places]) => `list_select(${values}, list_grade_up(${places}))`,
  }),
};
