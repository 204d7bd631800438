import { expect, test } from 'vitest';
import { col, count, fromColumns } from '../../src/index.ts';
import { folder, tree } from '../support/files.js';
import { arrays, expectRows, failure, watchEvents, watchedEngine } from '../support/frames.js';

const range = (length, value) => Array.from({ length }, (_, i) => value(i));

test('a null key is a group of its own, unless nulls are dropped', async () => {
  const df = fromColumns({ k: ['a', null, null], v: [1, 2, 3] }, { npartitions: 3 });
  await expectRows(
    df.groupBy(['k']).agg({ v: 'sum(v)' }),
    [
      { k: 'a', v: 1 },
      { k: null, v: 5 },
    ],
    { ordered: false },
  );
  await expectRows(df.groupBy(['k'], { dropNulls: true }).agg({ v: 'sum(v)' }), [{ k: 'a', v: 1 }]);
});

test.each([1, 3])('with no value left, aggregates are null and counts are 0, in %i partitions', async (npartitions) => {
  const df = fromColumns({ v: [null, null] }, { npartitions, types: { v: 'int64' } });
  const formulas = [
    'count(v)',
    'nunique(v)',
    'approxNunique(v)',
    'sum(v)',
    'mean(v)',
    'std(v)',
    'median(v)',
    'first(v)',
    'corr(v, v)',
    'topK(v, 2)',
    'topK(v, 99)',
    'list(v)',
  ];
  for (const frame of [df, df.filter('false')]) {
    expect(await arrays(frame.agg(new Map(formulas.map((text) => [text, text]))))).toEqual([
      [0, 0, 0, ...Array(9).fill(null)],
    ]);
  }
});

test('a sum overflows only if the whole does', async () => {
  const big = 2n ** 63n - 1n;
  expect(
    await fromColumns({ v: [big, big, -big, -big] }, { npartitions: 2 })
      .value('sum(v)')
      .compute(),
  ).toBe(0);
  expect(
    (
      await failure(
        fromColumns({ v: [big, 1n] }, { npartitions: 2 })
          .value('sum(v)')
          .compute(),
      )
    ).message,
  ).toContain('overflow');
});

test('variance keeps its digits beside a large mean, and is 0 for a constant', async () => {
  const df = fromColumns({ v: range(999, (i) => 1e12 + (i % 3)), c: range(999, () => 0.1) }, { npartitions: 20 });
  const [{ v, c }] = await df.agg({ v: 'variance(v)', c: 'variance(c)' }).toRows();
  expect([v, c]).toEqual([expect.closeTo(666 / 998, 4), 0]);
});

test('few groups never touch the disk, and many go through a shuffle with the same answers', async () => {
  const of = watchEvents();
  const n = 400_000;
  const df = fromColumns({ k: range(n, (i) => (i * 7) % (n / 2)), v: range(n, (i) => i) }, { npartitions: 3 });
  expect(await df.assign({ k: 'k % 5' }).groupBy('k').agg({ n: count() }).count()).toBe(5);
  expect(of('start', 'gather')).toEqual([]);
  const groups = df
    .groupBy('k')
    .agg({ n: count(), span: 'last(v) - first(v)', middle: 'median(v) - min(v)', u: 'nunique(v)' });
  await expectRows(groups.groupBy(['n', 'span', 'middle', 'u']).agg({ groups: count() }), [
    { n: 2, span: n / 2, middle: n / 4, u: 2, groups: n / 2 },
  ]);
  expect(of('start', 'gather').length).toBeGreaterThan(0);
  await expectRows(df.dropDuplicates(['k']).agg({ n: count(), last: 'max(v)' }), [{ n: n / 2, last: n / 2 - 1 }]);
  expect(await df.value('approxNunique(k)').compute()).toSatisfy((estimate) => Math.abs(estimate / (n / 2) - 1) < 0.05);
});

test('a group too large for memory says so, and leaves no files', async () => {
  const tempDir = folder();
  const { engine } = watchedEngine({ workers: 1, memoryLimit: '170MB', tempDir });
  const df = fromColumns({ k: new Int32Array(1e6), v: new Float64Array(1e6) }, { npartitions: 10 });
  expect(
    (
      await failure(
        df
          .groupBy('k')
          .mapGroups((table) => table)
          .count({ engine }),
      )
    ).message,
  ).toContain('each group must fit in memory');
  expect(tree(tempDir)).toEqual([]);
});

test('mapGroups sees each group once, in row order', async () => {
  const df = fromColumns({ k: ['a', null, 'b', 'a', null], v: [1, 2, 3, 4, 5] }, { npartitions: 4 });
  const joined = df.groupBy('k').mapGroups((_, { rows, key }) => [{ ...key(), all: rows().map(({ v }) => v) }], {
    schema: { k: 'string', all: 'list<int64>' },
  });
  await expectRows(
    joined,
    [
      { k: 'a', all: [1, 4] },
      { k: 'b', all: [3] },
      { k: null, all: [2, 5] },
    ],
    { ordered: false },
  );
});

test('describe and pivot', async () => {
  const df = fromColumns(
    { day: ['mo', 'mo', 'tu', 'tu'], year: [2021, 2020, 2020, 2020], v: [1, 2, 3, null] },
    { npartitions: 2 },
  );
  expect(await arrays(df.drop('year').describe())).toEqual([
    ['count', 3],
    ['mean', 2],
    ['std', 1],
    ['min', 1],
    ['25%', 1.5],
    ['50%', 2],
    ['75%', 2.5],
    ['max', 3],
  ]);
  const wide = (agg) => df.pivot({ index: 'day', column: 'year', values: [2021, 2020], agg });
  expect(wide(count()).columns).toEqual(['day', '2021', '2020']);
  await expectRows(
    wide(count()),
    [
      { day: 'mo', 2021: 1, 2020: 1 },
      { day: 'tu', 2021: 0, 2020: 2 },
    ],
    { ordered: false },
  );
  await expectRows(
    wide(col('v').sum()),
    [
      { day: 'mo', 2021: 1, 2020: 2 },
      { day: 'tu', 2021: null, 2020: 3 },
    ],
    { ordered: false },
  );
});

test('a column outside an aggregate is refused at the call', async () => {
  const df = fromColumns({ k: [1], v: [1] });
  expect((await failure(() => df.groupBy('k').agg({ x: 'v + sum(v)' }))).message).toContain(
    'uses "v" outside an aggregate',
  );
  expect((await failure(() => df.agg({ x: 'sum(max(v))' }))).message).toContain('inside another');
});

test.each([1, 2])('std is NaN beside an infinity, with or without SQL, in %i partitions', async (npartitions) => {
  const df = fromColumns({ a: [1, Infinity], b: [Infinity, 1], c: [1e200, 1] }, { npartitions });
  for (const form of ['std(#)', 'std(# * 1)']) {
    const formulas = Object.fromEntries(df.columns.map((name) => [name, form.replace('#', name)]));
    expect(await arrays(df.agg(formulas))).toEqual([Array(3).fill(Number.NaN)]);
  }
});
