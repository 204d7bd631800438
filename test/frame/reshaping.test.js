import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fromColumns, readParquet } from '../../src/index.ts';
import { folder } from '../support/files.js';
import {
  arrays,
  checkedRows,
  expectRows,
  failure,
  partitionRows,
  watchEvents,
  watchedEngine,
} from '../support/frames.js';

const range = (length) => Array.from({ length }, (_, i) => i);
const numbers = (length, npartitions) => fromColumns({ i: range(length) }, { npartitions });
const sum = (list) => list.reduce((a, b) => a + b, 0);

test('melt gives each row its values in turn, in a type that holds them all', async () => {
  const df = fromColumns({ k: ['a', 'b'], x: [1, null], y: [0.5, 2.5] }, { npartitions: 3 }).melt({ keep: 'k' });
  expect(df.schema).toEqual({ k: 'string', variable: 'string', value: 'float64' });
  expect(await arrays(df)).toEqual([
    ['a', 'x', 1],
    ['a', 'y', 0.5],
    ['b', 'x', null],
    ['b', 'y', 2.5],
  ]);
  expect(
    await arrays(
      fromColumns({ a: [[1], null], b: [[], [2, 3]] })
        .melt()
        .select('value'),
    ),
  ).toEqual([[[1]], [[]], [null], [[2, 3]]]);
});

test('melt changes no value, and says which columns do not go together', async () => {
  expect(
    (
      await failure(
        fromColumns({ a: [2n ** 53n + 1n], b: [0.5] })
          .melt()
          .toRows(),
      )
    ).message,
  ).toContain('9007199254740993');
  expect((await failure(() => fromColumns({ a: [1], b: ['x'] }).melt())).message).toContain(
    '"a" is int64 and "b" is string',
  );
  expect((await failure(() => fromColumns({ value: [1], b: [1] }).melt({ keep: 'value' }))).message).toContain(
    'another name or value',
  );
});

test('a melt of many columns beside a wide one is cut into partitions that fit, in order', async () => {
  const { engine } = watchedEngine({ workers: 1, memoryLimit: '170MB' });
  const columns = Object.fromEntries(range(100).map((c) => [`c${c}`, range(400).map((i) => 100 * i + c)]));
  const df = fromColumns({ text: range(400).map(() => 'x'.repeat(1000)), ...columns }, { npartitions: 5 }).melt({
    keep: 'text',
  });
  const parts = [];
  for await (const table of df.stream({ engine })) parts.push([...table.getChild('value')].map(Number));
  expect(parts.length).toBeGreaterThan(10);
  expect(parts.flat()).toEqual(range(40_000));
});

test('a cross merge makes every pair once, in partitions that fit', async () => {
  const { engine } = watchedEngine({ workers: 1, memoryLimit: '170MB' });
  const df = numbers(1500, 2).merge(numbers(2000, 3), { how: 'cross' });
  expect(df.columns).toEqual(['i', 'i_right']);
  const sizes = await partitionRows(df, { engine });
  expect([sum(sizes), Math.max(...sizes) < 500_000]).toEqual([3_000_000, true]);
  expect(await df.value('sum(i * 2000 + i_right)').compute({ engine })).toBe((3e6 * (3e6 - 1)) / 2);
  expect((await failure(() => df.merge(df, { how: 'cross', on: 'i' }))).message).toContain('takes no keys');
});

test('an indicator tells a row of nulls from a row that is not there', async () => {
  const df = fromColumns({ k: [1, null] }).merge(fromColumns({ k: [null, 1] }), { how: 'outer', indicator: true });
  const rows = [
    [1, 'both'],
    [null, 'left_only'],
    [null, 'right_only'],
  ];
  await expectRows(
    df,
    rows.map(([k, _merge]) => ({ k, _merge })),
    { ordered: false },
  );
  expect((await failure(() => df.merge(df, { on: 'k', indicator: 'k' }))).message).toContain('another indicator');
});

test.each([1, 9])('limit with an offset and tail take the same rows from %i partitions', async (npartitions) => {
  const df = numbers(20, npartitions).filter('i < 4 or i > 9');
  const all = await df.toRows();
  for (const [n, offset] of [
    [3, 2],
    [0, 1],
    [5, 12],
    [5, 14],
    [50, 0],
  ]) {
    await expectRows(df.limit(n, { offset }), all.slice(offset, offset + n));
    expect(await df.tail(n)).toEqual(all.slice(Math.max(0, all.length - n)));
    expect(await df.limit(9, { offset: 1 }).limit(n, { offset }).tail(2)).toEqual(
      all
        .slice(1, 10)
        .slice(offset, offset + n)
        .slice(-2),
    );
    await expectRows(
      df.sort('i', { descending: true }).limit(n, { offset }),
      all.toReversed().slice(offset, offset + n),
    );
  }
});

test('tail and an offset read only the Parquet files that they need', async () => {
  const path = join(folder(), 'out');
  await numbers(100, 10).toParquet(path);
  const [df, of] = [await readParquet(path), watchEvents()];
  expect([await df.tail(1), await df.limit(1, { offset: 55 }).toRows()]).toEqual([[{ i: 99 }], [{ i: 55 }]]);
  expect(of('start', 'readParquet')).toHaveLength(2);
});

test('unique gives sorted values that pivot takes back', async () => {
  const df = fromColumns({ k: [1, 1, 2, 2], c: ['b', null, 'a', 'b'] }, { npartitions: 3 });
  const values = await df.unique('c');
  expect(values).toEqual(['a', 'b', null]);
  const wide = df.pivot({ index: 'k', column: 'c', values, agg: 'count()' }).sort('k');
  expect(await arrays(wide)).toEqual([
    [1, 0, 1, 1],
    [2, 1, 1, 0],
  ]);
});

test('randomSplit puts each row in one frame, whatever the partitions', async () => {
  const shares = (npartitions) =>
    Promise.all(
      numbers(2000, npartitions)
        .randomSplit([6, 0, 2], { seed: 1 })
        .map(async (df) => (await arrays(df)).flat()),
    );
  const found = await shares(1);
  expect(await shares(7)).toEqual(found);
  expect(found.flat().sort((a, b) => a - b)).toEqual(range(2000));
  expect([Math.round(found[0].length / 200), found[1].length]).toEqual([expect.toBeOneOf([7, 8]), 0]);
  expect((await failure(() => numbers(1).randomSplit([1, -1]))).message).toContain('none below 0');
});

test('randomSplit does not depend on the order that a group-by or a merge happens to give', async () => {
  const frames = (npartitions, splitOut) => [
    numbers(300, npartitions).groupBy('i', { splitOut }).agg({ n: 'count()' }),
    numbers(300, 2).merge(
      numbers(300, npartitions)
        .sort('i', { descending: splitOut > 1 })
        .assign({ n: 1 }),
    ),
    numbers(300, npartitions).setIndex('i').merge(numbers(300, splitOut).setIndex('i')),
  ];
  const first = (df) => checkedRows(df.randomSplit([1, 1], { seed: 5 })[0]);
  expect(await Promise.all(frames(5, 4).map(first))).toEqual(await Promise.all(frames(1, 1).map(first)));
});

test.each([5, 5000])(
  'with adds, a function of %i rows may give only the new columns, or change others too',
  async (length) => {
    const df = fromColumns({ i: range(length), text: range(length).map(String) }, { npartitions: 2 });
    const options = { adds: { twice: 'int32' } };
    const rows = range(length).map((i) => ({ i, text: String(i), twice: 2 * i }));
    for (const made of [
      df.mapRows(({ i }) => ({ twice: 2 * i }), options),
      df.mapRows((row) => ({ ...row, twice: 2 * row.i }), options),
      df.mapPartitions((_, { rows }) => ({ twice: rows().map(({ i }) => 2 * i) }), options),
    ]) {
      expect(made.schema).toEqual({ i: 'int64', text: 'string', twice: 'int32' });
      expect(await made.toRows()).toEqual(rows);
    }
    const uneven = df.mapRows(({ i }) => (i % 2100 === 3 ? { text: 'new' } : { twice: 2 * i }), options);
    expect(await uneven.toRows()).toEqual(
      rows.map((row) => (row.i % 2100 === 3 ? { ...row, text: 'new', twice: null } : row)),
    );
  },
);

test('adds refuses a result that does not line up with the input', async () => {
  const [df, adds] = [numbers(4, 1), { x: 'int64' }];
  expect((await failure(df.mapPartitions(() => ({ x: [1] }), { adds }).toRows())).message).toContain(
    'a row for each row',
  );
  expect((await failure(df.mapRows(() => ({ y: 1 }), { adds }).toRows())).message).toContain('also has "y"');
  expect((await failure(df.mapRows(() => undefined, { adds }).toRows())).message).toContain('not an object');
  expect((await failure(() => df.mapRows((row) => row, { adds, schema: adds }))).message).toContain('not both');
});

test('filterRows keeps rows exactly as they were, and the index', async () => {
  const df = fromColumns(
    { i: range(5000), big: range(5000).map((i) => 2n ** 60n + BigInt(i)) },
    { npartitions: 3, index: 'i' },
  );
  const kept = df.filterRows(({ i }, { args }) => i % args === 0n, { args: 2400n, bigint: true });
  expect(kept.index).toBe('i');
  await expectRows(
    kept,
    [0n, 2400n, 4800n].map((i) => ({ i, big: 2n ** 60n + i })),
    { style: 'bigint' },
  );
  expect(
    (
      await failure(
        numbers(3)
          .filterRows(async () => false)
          .toRows(),
      )
    ).message,
  ).toContain('is async');
});
