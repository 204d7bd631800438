import { join } from 'node:path';
import { expect, test } from 'vitest';
import { concat, fromColumns, readCsv, readParquet } from '../../src/index.ts';
import { file, folder, lines } from '../support/files.js';
import { checkedRows, expectRows, failure, partitionRows, watchEvents } from '../support/frames.js';
import { literal, sql } from '../support/oracle.js';
import { ddf } from '../support/process.js';

const range = (length, value = (i) => i) => Array.from({ length }, (_, i) => value(i));
const keyed = (k, npartitions, options) => fromColumns({ k, n: range(k.length) }, { npartitions, ...options });
const keysOf = async (df) => (await checkedRows(df)).map(({ k }) => k);
const day = (text) => new Date(`${text}Z`);

test.each(['source', 'setIndex', 'file'])("Dask's tutorial holds, with the index from the %s", async (way) => {
  const columns = { t: range(2400, (i) => new Date(Date.UTC(2021, 8, 1, i))), a: range(2400) };
  let df =
    way === 'source'
      ? fromColumns(columns, { npartitions: 10, index: 't' })
      : fromColumns(columns, { npartitions: 7 }).setIndex('t', { npartitions: 10 });
  if (way === 'file') df = await readParquet((await df.toParquet(join(folder(), 'out.parquet'))).files);
  expect(await df.divisions()).toEqual([
    ...range(10, (i) => new Date(Date.UTC(2021, 8, 1 + i * 10))),
    day('2021-12-09T23:00'),
  ]);
  const of = watchEvents();
  const october = df.loc('2021-10-01', '2021-10-09 05:00');
  expect([await october.count(), await october.npartitions()]).toEqual([198, 1]);
  expect(of('start', 'loc')).toHaveLength(1);
  const sums = (await checkedRows(october.assign({ x: 'cumsum(a) - 100' }))).map(({ x }) => x);
  expect([sums[0], sums.at(-1)]).toEqual([620, 161963]);
});

test.each([
  [
    [1, 2, 3, 4, 4, 5, 6, 7],
    [1, 4, 7],
    [3, 5],
  ],
  [[5, 5, 5, 5], [5, 5], [4]],
  [
    [1, 9, 9, 9],
    [1, 9, 9],
    [1, 3],
  ],
  [[], null, [0]],
])('the sorted keys %j get the divisions %j, with no shuffle and no row lost', async (k, divisions, sizes) => {
  const of = watchEvents();
  for (const sorted of [true, false]) {
    const df = keyed(k, 2, { types: { k: 'int64' } }).setIndex('k', { sorted });
    await expectRows(
      df,
      k.map((key, n) => ({ k: key, n })),
    );
    expect([await df.divisions(), await partitionRows(df)]).toEqual([divisions, sizes]);
  }
  expect(of('start', 'shuffle')).toEqual([]);
});

test('nulls, keys outside given divisions and a false sorted: true are errors', async () => {
  const fails = async (df) => (await failure(df.count())).message;
  expect(await fails(keyed([1, null, 2, null], 2).setIndex('k'))).toContain('has 2 nulls');
  for (const k of [
    [1, 5, 9],
    [9, 5, 1],
  ])
    expect(await fails(keyed(k, 2).setIndex('k', { divisions: [1, 4, 8] }))).toContain('"9", outside the divisions');
  expect(await fails(keyed([1, 5, 9], 3, { index: 'k' }).repartition({ divisions: [2, 9] }))).toContain(
    '"1", outside the divisions',
  );
  for (const npartitions of [1, 2])
    expect(await fails(keyed([1, 3, 2, 4], npartitions).setIndex('k', { sorted: true }))).toContain(
      'Row 2 (from 0) is below',
    );
  expect((await failure(() => keyed([1], 1).setIndex('k', { divisions: [3, 1] }))).message).toContain('rising order');
  expect((await failure(() => keyed([1], 1).loc(1, 2))).code).toBe('INDEX_REQUIRED');
});

test('text keys order the same way in divisions, in a sort and in the kernel', async () => {
  const k = ['Z', 'a', 'é', 'ﬀ', '😀', '😀a'];
  const df = keyed(k.toReversed(), 3).setIndex('k');
  expect(await keysOf(df)).toEqual(k);
  expect(await keysOf(df.loc('ﬀ', '😀'))).toEqual(await keysOf(df.filter("k between 'ﬀ' and '😀'")));
  expect(await df.value('max(k)').compute()).toBe((await df.divisions()).at(-1));
});

test('an end of loc that falls between keys or beyond the type moves inwards', async () => {
  const df = keyed(Int8Array.of(1, 2, 3), 2, { index: 'k' });
  expect([await keysOf(df.loc(1.5, 1000)), await keysOf(df.loc(-Infinity, 1.5)), await keysOf(df.loc(1000))]).toEqual([
    [2, 3],
    [1],
    [],
  ]);
});

test('sampled divisions are remembered, and balance the partitions', async () => {
  const df = (
    await readCsv(file(`k\n${lines(300_000, (i) => (i * 7919) % 300_000)}`), { blockSize: '200kB' })
  ).setIndex('k', { npartitions: 4 });
  await df.divisions();
  const of = watchEvents();
  for (const rows of await partitionRows(df)) expect(Math.abs(rows - 75_000)).toBeLessThan(2000);
  expect(of('start', 'survey')).toEqual([]);
});

test('a sort spreads a key that holds most of the rows, and is a top-k before a limit', async () => {
  const df = keyed(
    range(1000, (i) => (i % 50 === 0 ? 1000 - i : 500)),
    5,
  ).sort(['k']);
  expect(await partitionRows(df)).toEqual([200, 200, 200, 200, 200]);
  const of = watchEvents();
  await expectRows(df.select(['n']).limit(2), [{ n: 950 }, { n: 900 }]);
  expect([of('start', 'shuffle'), of('start', 'survey'), await df.limit(2).explain()]).toEqual([
    [],
    [],
    expect.stringContaining('top-k'),
  ]);
});

test('which steps keep the index', async () => {
  const df = keyed([1, 2, 3, 4], 2, { index: 'k' });
  const later = keyed([6, 5], 2).setIndex('k');
  const same = (table) => table;
  const keeping = [
    df.filter('n > 0'),
    df.assign({ x: 'cumsum(n)' }),
    df.limit(3),
    df.partitions([1]),
    df.sample(0.5),
    concat([df, later]),
    df.merge(later, { how: 'outer' }),
    df.mapPartitions(same, { preservesIndex: true }),
  ];
  const losing = [
    df.drop('k'),
    df.assign({ k: 'k + 1', old: 'k' }),
    df.sort('k'),
    df.partitions([1, 0]),
    concat([later, df]),
    concat([df, df.loc(4)]),
    df.mapPartitions(same),
    df.groupBy('k').agg({}),
    df.resetIndex(),
  ];
  expect([keeping.map(({ index }) => index), losing.map(({ index }) => index)]).toEqual([
    keeping.map(() => 'k'),
    losing.map(() => null),
  ]);
  for (const frame of [...keeping, ...losing, df.rename({ k: 'key' })]) await checkedRows(frame);
  expect([df.rename({ k: 'key' }).index, await concat([df, later]).divisions()]).toEqual(['key', [1, 3, 5, 6, 6]]);
  const shifted = df.mapPartitions((_, { rows }) => rows().map(({ k, n }) => ({ k: k + 1, n })), {
    preservesIndex: true,
  });
  expect((await failure(shifted.count())).code).toBe('INDEX_VIOLATED');
});

test.each(['out', 'out.parquet'])('divisions go through %s, empty partitions and all', async (name) => {
  const path = join(folder(), name);
  const df = keyed([2n ** 60n + 1n, 7n, 1n], 2).setIndex('k', { divisions: [0, 5, 6, 2n ** 61n] });
  const { files } = await df.toParquet(path, { rowGroupSize: 1 });
  const back = await readParquet(path);
  expect([back.index, await back.divisions({ bigint: true }), await partitionRows(back)]).toEqual([
    'k',
    [0n, 5n, 6n, 2n ** 61n],
    [1, 0, 2],
  ]);
  expect([
    (await readParquet([...files, ...files])).index,
    (await readParquet(path, { columns: ['n'] })).index,
  ]).toEqual([null, null]);
});

test.each([
  ['i', [0, 2048, 4096, 4999]],
  ['i // 2048 * 2048 + 2047 - i % 2048', [0, 2048, 5240, 6143]],
  ['i // 3', [0, 1666]],
  ['4999 - i', [0, 4999]],
])("another tool's file with the keys %s gets true divisions", async (key, divisions) => {
  const path = join(folder(), 'in.parquet');
  await sql(`copy (select ${key} as k from range(5000) t(i)) to ${literal(path)} (row_group_size 2048)`);
  const df = await readParquet(path, { index: 'k', blockSize: 1 });
  expect([await df.divisions(), (await checkedRows(df)).length, (await readParquet(path)).index]).toEqual([
    divisions,
    5000,
    null,
  ]);
});

test('repartition by count and by size keeps the order', async () => {
  const df = keyed(range(1000), 3).filter('k >= 100');
  expect(await partitionRows(df.repartition({ npartitions: 7 }))).toEqual([129, 129, 129, 129, 128, 128, 128]);
  expect(await partitionRows(df.repartition({ partitionSize: '5kB' }))).toEqual([300, 300, 300]);
  expect(await keysOf(df.repartition({ npartitions: 2 }))).toEqual(range(900, (i) => i + 100));
});

test('a window spans many partitions, some of them empty', async () => {
  const df = keyed(range(12), 12)
    .filter('k % 3 = 0')
    .assign({ sum: 'rollingSum(k, 3)', next: 'shift(k, -2)', total: 'cumsum(k)' })
    .drop('n');
  await expectRows(df, [
    { k: 0, sum: null, next: 6, total: 0 },
    { k: 3, sum: null, next: 9, total: 3 },
    { k: 6, sum: 9, next: null, total: 9 },
    { k: 9, sum: 18, next: null, total: 18 },
  ]);
  expect((await failure(df.mapOverlap((table) => table.slice(1), { before: 1 }).count())).message).toContain(
    'Return a row for each row',
  );
});

test('convert --index --npartitions', async () => {
  const dir = folder({ 'a.csv': `k\n${lines(9, (i) => 8 - i)}` });
  expect((await ddf(['convert', 'a.csv', 'out', '--index', 'k', '--npartitions', '3'], dir)).code).toBe(0);
  expect(await (await readParquet(join(dir, 'out'))).divisions()).toEqual([0, 3, 6, 8]);
});
