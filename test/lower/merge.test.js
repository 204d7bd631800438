import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fromColumns, readParquet } from '../../src/index.ts';
import { longTest } from '../support/effort.js';
import { folder } from '../support/files.js';
import { expectRows, failure, partitionRows, watchEvents, watchedEngine } from '../support/frames.js';
import { literal, sql } from '../support/oracle.js';

const range = (length, value = (i) => i) => Float64Array.from({ length }, (_, i) => value(i));

test('the shared key appears once, left columns come first, and clashes get suffixes', async () => {
  const left = fromColumns({ v: ['a', 'b', 'c'], k: [1, 2, null] }, { npartitions: 2 });
  const right = fromColumns({ k: [2, 3, null], v: ['x', 'y', 'z'] }, { npartitions: 2, types: { k: 'int8' } });
  const df = left.merge(right, { on: ['k'], how: 'outer' });
  expect(df.columns).toEqual(['v', 'k', 'v_right']);
  const rows = [
    ['a', 1, null],
    ['b', 2, 'x'],
    ['c', null, null],
    [null, 3, 'y'],
    [null, null, 'z'],
  ];
  await expectRows(
    df,
    rows.map(([v, k, v_right]) => ({ v, k, v_right })),
    { ordered: false },
  );
  expect(left.merge(right, { on: 'k', suffixes: ['_l', '_r'] }).columns).toEqual(['v_l', 'k', 'v_r']);
  expect((await failure(() => left.merge(right, { leftOn: 'v', rightOn: 'k' }))).message).toContain(
    'is string on the left',
  );
});

test('an integer matches a float only if they are the same number', async () => {
  const ints = fromColumns({ k: [2n ** 53n + 1n, 2n ** 53n, 1n] });
  await expectRows(ints.merge(fromColumns({ k: [2 ** 53, 1.5] }), { how: 'semi' }), [{ k: 2 ** 53 }]);
});

test('the strategy follows the bytes, and explain names it', async () => {
  const { engine, of } = watchedEngine({ workers: 1, memoryLimit: '170MB' });
  const large = (options) => fromColumns({ k: range(600_000) }, { npartitions: 4, ...options });
  const small = fromColumns({ k: range(10) }, { npartitions: 2 });
  for (const [df, words, rows, shuffles] of [
    [large().merge(small), 'broadcast of the right side', 10, false],
    [small.merge(large()), 'broadcast of the left side', 10, false],
    [large({ index: 'k' }).merge(large({ index: 'k', npartitions: 3 })), 'aligned divisions', 600_000, false],
    [large().merge(large()), 'hash shuffle', 600_000, true],
  ]) {
    expect([await df.explain({ engine }), await df.count({ engine }), of('start', 'shuffle').length > 0]).toEqual([
      expect.stringContaining(words),
      rows,
      shuffles,
    ]);
  }
});

test('a group-by on the index needs no shuffle and no second step', async () => {
  const of = watchEvents();
  const df = fromColumns({ k: [1, 1, 2, 3], v: [1, 2, 3, 4] }, { npartitions: 2, index: 'k' })
    .groupBy('k')
    .agg({ m: 'median(v)' });
  await expectRows(
    df,
    [
      { k: 1, m: 1.5 },
      { k: 2, m: 3 },
      { k: 3, m: 4 },
    ],
    { ordered: false },
  );
  expect([of('start', 'final'), of('start', 'tally'), await df.explain()]).toEqual([
    [],
    [],
    expect.not.stringContaining('shuffle'),
  ]);
});

longTest('a key that holds most of the rows is split among partitions', async () => {
  const { engine } = watchedEngine({ workers: 1, memoryLimit: '170MB' });
  const left = fromColumns({ k: range(2_000_000, (i) => (i % 100 === 0 ? i : -1)) }, { npartitions: 20 });
  const right = fromColumns({ k: range(400_000, (i) => (i === 0 ? -1 : i + 0.5)) }, { npartitions: 4 });
  for (const df of [left.merge(right, { how: 'outer' }), right.merge(left, { how: 'outer' })]) {
    const sizes = await partitionRows(df, { engine });
    expect([sizes.reduce((sum, size) => sum + size), Math.max(...sizes) <= 500_000]).toEqual([2_399_999, true]);
  }
});

const KINDS = ['inner', 'left', 'right', 'outer', 'semi', 'anti'];

async function stored(select, rows, options = '') {
  const path = join(folder(), 'table.parquet');
  await sql(`copy (select ${select} from range(${rows}) t(i)) to ${literal(path)} (row_group_size 2048 ${options})`);
  return readParquet(path, { blockSize: 1 });
}

/** The figures under the first step of an analysis whose text has these words. */
const figuresOf = (text, words) => text.split('\n').find((_, i, lines) => lines[i - 1]?.includes(words));

test.each(KINDS)('a %s merge builds on the side that is smaller after its filter, whichever that is', async (how) => {
  // No footer tells that this filter keeps only 50 rows.
  const few = (await stored('i as k, i * 7 as v', 100_000)).filter('not (v % 2000 != 0)');
  const many = await stored('i % 40_000 as k', 60_000);
  for (const df of [few.merge(many, { how }), many.merge(few, { how })]) {
    const text = await df.explain({ analyze: true });
    expect(text).toMatch(/built \d hash tables? of (50|20|30) rows/);
    expect(text).not.toContain('shuffle');
  }
});

test('keys filter a whole chain down to its scans, in whatever order it is written', async () => {
  const sales = await stored('i // 4 as bill, i as amount', 80_000);
  const bills = await stored('i as bill, i // 200 as shop', 20_000);
  const shops = await stored("i as shop, 'shop ' || i as name", 100);
  const totals = sales.groupBy('bill').agg({ amount: 'sum(amount)' });
  for (const df of [
    sales.merge(bills).merge(shops),
    shops.merge(bills).merge(sales),
    totals.merge(bills.merge(shops)),
  ]) {
    const one = df.filter("name = 'shop 3'").agg({ total: 'sum(amount)' });
    expect(await one.toRows()).toEqual([{ total: (800 * (2400 + 3199)) / 2 }]);
    expect(figuresOf(await one.explain({ analyze: true }), 'columns: bill, amount')).toMatch(
      /2,048 rows.*skipped 39 row groups/,
    );
  }
});

test('a key filter that removes little is dropped', async () => {
  const keys = fromColumns({ k: ['a', 'b'] });
  const large = fromColumns(
    { k: Array.from({ length: 100_000 }, (_, i) => (i % 50 === 0 ? 'c' : 'a')) },
    { npartitions: 1 },
  );
  expect(figuresOf(await large.merge(keys).explain({ analyze: true }), 'key filter')).toContain('untested');
  expect(await large.merge(keys).count()).toBe(98_000);
});

test('a merge still keeps rows from an expression that would fail on them', async () => {
  const texts = fromColumns({ k: [1, 2, 3, 4], s: ['1', 'x', '3', 'y'] }, { npartitions: 2 });
  const [good, bad, all] = [[1, 3], [2, 4], range(50)].map((k) => fromColumns({ k }));
  for (const guarded of [texts.merge(good), texts.merge(good, { how: 'semi' }), texts.merge(bad, { how: 'anti' })]) {
    expect(await guarded.filter('cast(s as int64) > 1').merge(all).count()).toBe(1);
    expect(await all.merge(guarded.assign({ n: 'cast(s as int64)' })).count()).toBe(2);
  }
});

test('a key filter leaves no part of a group for a later step to fail on', async () => {
  // Most rows pass, and only a whole group has an even sum.
  const k = Int32Array.from({ length: 200_000 }, (_, i) => (i % 100_000 < 1000 ? 100 + (i % 100_000) : 0));
  k.copyWithin(150_000, 100_000, 101_000).fill(0, 100_000, 101_000);
  const halves = fromColumns({ k }, { npartitions: 2 })
    .groupBy('k')
    .agg({ n: 'count()' })
    .assign({ half: 'cast(n / 2 as int64)' });
  await expectRows(halves.merge(fromColumns({ k: [0] })), [{ k: 0, n: 198_000, half: 99_000 }]);
});

test('a disjunction gives each side a filter, and a filter that no null meets narrows an outer merge', async () => {
  const [a, b] = [fromColumns({ k: [1, 2], x: [1, 2] }), fromColumns({ k: [2, 3], y: [2, 3] })];
  const either = await a.merge(b).filter('x = 1 and y = 1 or x = 2 and y = 2').explain();
  expect(either).toContain('filter (x = 1) or (x = 2)');
  expect(either).toContain('filter (y = 1) or (y = 2)');
  for (const [condition, how] of [
    ['x > 0', 'left'],
    ['y + 1 in (1, 3)', 'right'],
    ['x <= y', 'inner'],
    ['x > 0 or y > 0', 'outer'],
    ['coalesce(y, 0) = 0', 'outer'],
    ['k > 0', 'outer'],
  ])
    expect(await a.merge(b, { how: 'outer' }).filter(condition).explain()).toContain(`merge ${how} on`);
});

test('an inner merge on a column that a left merge may leave null makes that one inner', async () => {
  const [a, b] = [fromColumns({ k: [1, 2] }), fromColumns({ k: [2, 3], y: [2, 3] })];
  expect(
    await a
      .merge(b, { how: 'left' })
      .merge(fromColumns({ y: [2] }))
      .explain(),
  ).not.toContain('merge left');
  expect(
    await a
      .merge(b, { how: 'left' })
      .merge(fromColumns({ k: [1] }))
      .explain(),
  ).toContain('merge left');
});

test('a small input that a merge uses twice is scanned once', async () => {
  const [of, df] = [watchEvents(), await stored('i as k, i % 10 as v', 10_000)];
  expect(
    await df
      .merge(df.groupBy('v').agg({ n: 'count()' }))
      .filter('k > mean(k)')
      .count(),
  ).toBe(5000);
  expect(of('finish').reduce((sum, { rowsRead }) => sum + rowsRead, 0)).toBe(10_000);
});

test('the order of a cycle of merges avoids the pair whose keys repeat on both sides', async () => {
  const buyers = fromColumns({ buyer: range(20_000), land: range(20_000, (i) => i % 2) }, { npartitions: 2 });
  const sellers = fromColumns({ seller: range(20_000), land: range(20_000, (i) => i % 2) }, { npartitions: 2 });
  const sales = fromColumns({ buyer: range(30_000, (i) => i % 20_000), seller: range(30_000, (i) => i % 7) });
  const wanted = range(30_000).filter((i) => i % 2 === (i % 7) % 2).length;
  const { engine } = watchedEngine({ workers: 1, memoryLimit: '200MB' });
  expect(
    await buyers
      .merge(sellers)
      .merge(sales, { on: ['buyer', 'seller'] })
      .count({ engine }),
  ).toBe(wanted);
});

test('partitions are split where a merge makes their rows much wider', async () => {
  const { engine } = watchedEngine({ workers: 1, memoryLimit: '170MB' });
  const notes = fromColumns({ k: [0, 1], note: ['a'.repeat(500), 'b'.repeat(500)] });
  const path = join(folder(), 'keys.parquet');
  const keys = fromColumns({ k: range(60_000, (i) => i % 2), i: range(60_000) }, { npartitions: 1 });
  await keys.toParquet(path);
  for (const df of [keys.merge(notes), (await readParquet(path)).merge(notes, { how: 'outer' })]) {
    expect(Math.max(...(await partitionRows(df, { engine })))).toBeLessThan(10_000);
    const totals = await df.agg({ n: 'nunique(i)', size: 'sum(length(note))' }).toRows({ engine });
    expect(totals).toEqual([{ n: 60_000, size: 30_000_000 }]);
  }
});

longTest('the pairs of one frequent key are shared out, whichever side has the wide row', async () => {
  const { engine } = watchedEngine({ workers: 1, memoryLimit: '170MB' });
  const many = fromColumns({ k: range(30_000, (i) => (i % 2 ? 7 : i % 2000)), i: range(30_000) }, { npartitions: 1 });
  const notes = fromColumns({ k: range(2000), note: Array.from(range(2000), (i) => 'x'.repeat(i === 7 ? 2000 : 1)) });
  const names = Array.from({ length: 100 }, (_, i) => `c${i}`);
  const wide = fromColumns({
    k: range(9000),
    ...Object.fromEntries(names.map((name) => [name, range(9000, () => 1)])),
  });
  for (const df of [many.merge(notes), many.merge(wide)]) {
    expect(Math.max(...(await partitionRows(df, { engine })))).toBeLessThan(5000);
    const sums = Object.fromEntries(
      df.columns.filter((name) => names.includes(name)).map((name) => [name, `sum(${name})`]),
    );
    expect(
      Object.values((await df.agg({ n: 'nunique(i)', ...sums }).toRows({ engine }))[0]).every((n) => n === 30_000),
    ).toBe(true);
  }
});

test('a side whose keys repeat is first merged with what makes it small', async () => {
  const { engine } = watchedEngine({ workers: 1, memoryLimit: '400MB' });
  const a = fromColumns({ g: range(200_000, (i) => i % 10) }, { npartitions: 2 });
  const b = fromColumns({ g: range(20_000, (i) => i % 10), id: range(20_000) });
  const c = fromColumns({ id: range(20_000), cap: range(20_000, () => 10) });
  for (const df of [b.merge(c).filter('id + 0 < cap').merge(a), a.merge(b).merge(c).filter('g < cap and id < cap')])
    expect(await df.count({ engine })).toBe(200_000);
});

test('outer merges of small frames add no partitions', async () => {
  let df = fromColumns({ k: range(100) }, { npartitions: 2 });
  for (let i = 0; i < 20; i++) df = df.merge(fromColumns({ k: range(50, (k) => k + 5 * i) }), { how: 'outer' });
  expect(await partitionRows(df)).toEqual([145]);
});
