import { expect, test } from 'vitest';
import { fromColumns, readCsv } from '../../src/index.ts';
import { failure } from '../support/frames.js';

const df = fromColumns({ k: ['a'], v: [1] });

test.each([
  [() => df.sort_values('v'), 'sort(names'],
  [() => df.groupby('k'), 'groupBy'],
  [() => df.merge_asof(df), 'mergeAsof'],
  [() => df.join_asof(df), 'mergeAsof(other'],
  [() => df.withColumns({}), 'assign('],
  [() => df.sum(), "agg({ name: 'sum(x)' })"],
  [() => df.pct_change(), 'pctChange(x'],
  [() => df.iloc[0], 'limit(n, { offset })'],
  [() => df.groupBy('k').mean(), "agg({ name: 'mean(x)' })"],
  [() => df.groupBy('k').cumsum(), 'cumsum(x) over (key)'],
  [() => df.sort('v', { ascending: false }), 'descending, with the opposite value'],
  [() => df.melt({ id_vars: 'k' }), 'In ddf it is keep'],
  [() => readCsv('a.csv', { sep: ';' }), 'In ddf it is delimiter'],
])("another library's name gets ddf's own (%#)", async (call, words) => {
  expect((await failure(call)).message).toContain(words);
});

test('a frame can still be awaited, and asked what it is', async () => {
  expect([(await df) === df, df.shape, df.toJSON, 'join' in df]).toEqual([true, undefined, undefined, false]);
});
