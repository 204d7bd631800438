// A plan that uses some fields of a struct reads only those.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { compute, concat, fromColumns, readJsonl, readParquet } from '../../src/index.ts';
import { folder } from '../support/files.js';
import { arrays, watchEvents, watchedEngine } from '../support/frames.js';
import { literal, parquetScan, sql } from '../support/oracle.js';

// Each hash takes over 300 kB of the file, and all the rest under 150 kB.
const EVENTS = `select i::int as id,
  case when i % 11 > 0 then {bulk: md5(i::text), n: (i // 100)::int, name: case when i % 7 > 0 then 'u' || i % 5 end,
    home: case when i % 13 > 0 then {city: 'c' || i % 3, more: md5('h' || i)} end}  end as who,
  case when i % 17 > 0 then [case when j < 2 then {bulk: md5(j || 'l' || i), sku: 's' || (i + j) % 4, qty: j::int} end for j in range(i % 4)] end as lines,
  map {'k': {n: (i % 3)::int, bulk: md5('m' || i)}} as tags
  from range(10240) t(i)`;

const written = async (select, options = '', path = join(folder(), 'table.parquet')) => {
  await sql(`copy (${select}) to ${literal(path)} (row_group_size 2048${options})`);
  return path;
};
const plain = (rows) => rows.map((row) => row.map((value) => (typeof value === 'bigint' ? Number(value) : value)));
const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();

const path = join(mkdtempSync(join(tmpdir(), 'ddf-test-')), 'events.parquet');
beforeAll(() => written(EVENTS, '', path));
afterAll(() => rmSync(dirname(path), { recursive: true }));

const NAMES = fromColumns({ k: [1, 2, 20_000], label: ['a', 'b', 'c'] });

test.each([
  ['a field', (df) => df.agg({ x: 'sum(who.n)' }), 'select sum(who.n) from t'],
  [
    'unnest, a filter and groups',
    (df) => df.unnest('who').unnest('home').filter('n > 3').groupBy('city').agg({ x: 'count(name)' }),
    'select who.home.city, count(who.name) from t where who.n > 3 group by all',
  ],
  [
    'tests for null',
    (df) => df.filter('who.home is null and who is not null').agg({ x: 'count()', y: 'count(who.name)' }),
    'select count(*), count(who.name) from t where who.home is null and who is not null',
  ],
  [
    'a sort and a limit',
    (df) => df.sort('id', { descending: true }).limit(30).assign({ x: 'who.name' }).select('x'),
    'select who.name from t order by id desc limit 30',
  ],
  [
    'an outer merge',
    (df) => NAMES.merge(df, { how: 'left', leftOn: 'k', rightOn: 'id' }).assign({ x: 'who.name' }).select('k', 'x'),
    'select k, who.name from (values (1), (2), (20000)) v(k) left join t on k = id',
  ],
  [
    'a merge with the nearest',
    (df) =>
      NAMES.mergeAsof(df.assign({ k: 'id * 2' }), { on: 'k' })
        .assign({ x: 'who.name', y: 'lines[0].sku' })
        .select('k', 'x', 'y'),
    'select k, who.name, lines[1].sku from (values (1), (2), (20000)) v(k) asof left join t on k >= id * 2',
  ],
  [
    'a merge with itself',
    (df) => df.merge(df, { on: 'id' }).agg({ x: 'sum(who.n + length(who_right.name))' }),
    'select sum(who.n + length(who.name)) from t',
  ],
  [
    'windows and totals',
    (df) => df.assign({ d: 'who.n - max(who.n)', p: 'shift(who.name, 1)' }).agg({ x: 'sum(d)', y: 'count(p)' }),
    'select sum(who.n - 102), count(who.name) filter (id < 10239) from t',
  ],
  [
    'an exploded list',
    (df) => df.explode('lines').unnest('lines').filter('qty >= 0').groupBy('sku').agg({ x: 'sum(qty)' }),
    'select l.sku, sum(l.qty) from (select unnest(lines) as l from t) where l.qty >= 0 group by all',
  ],
  [
    'items of a list and of a map',
    (df) => df.agg({ x: 'sum(lines[-1].qty)', y: 'sum(length(lines))', z: "sum(tags['k'].n)" }),
    "select sum(lines[-1].qty), sum(length(lines)), sum(tags['k'].n) from t",
  ],
])('%s', async (_, query, oracle) => {
  const [events, df] = [watchEvents(), query(await readParquet(path))];
  const wanted = plain(await sql(`with t as (from ${parquetScan(path)}) ${oracle}`));
  expect(sorted(await arrays(df))).toEqual(sorted(wanted));
  const bytesRead = events('finish').reduce((sum, event) => sum + (event.bytesRead ?? 0), 0);
  expect(bytesRead).toBeGreaterThan(0);
  expect(bytesRead).toBeLessThan(150_000);
});

test('a filter on a field skips row groups, and the plan says what is read', async () => {
  const df = (await readParquet(path)).unnest('who').filter('n = 50').explode('lines');
  const text = await df.agg({ x: 'sum(lines.qty)' }).explain();
  expect(text).toContain('columns: lines, "who.n"');
  expect(text).toContain('of lines, only list<struct<qty: int32>>');
  expect(text).toContain('1 of 5 row groups');
});

test('a struct that one result needs whole stays whole', async () => {
  const df = (await readParquet(path)).filter('who.n = 1');
  const [whole, part] = await compute([df.select('who'), df.value('max(who.name)')]);
  expect(whole.numRows).toBe(91);
  expect(Object.keys(whole.get(0).who.toJSON())).toEqual(['bulk', 'n', 'name', 'home']);
  expect(part).toBe('u4');
});

test.each(['', ', compression brotli'])('files whose structs differ are read as one%s', async (options) => {
  const paths = [
    await written("from (values ({a: 1::int, b: 'x'}, [{a: 1::int}]), (null, [null])) v(s, l)", options),
    await written('from (values ({c: {d: 2}, a: 2.5::double}, [{b: 3, a: 4::bigint}])) v(s, l)', options),
    await written('select 1 as other', options),
  ];
  const apart = await Promise.all(paths.map((each) => readParquet(each)));
  for (const df of [await readParquet(paths), concat(apart)]) {
    const parts = { a: 's.a', b: 's.b', d: 's.c.d', isNull: 's is null', first: 'l[0].b', has: 'l[0] is null' };
    expect(await arrays(df.assign(parts).select(Object.keys(parts)))).toEqual([
      [1, 'x', null, false, null, false],
      [null, null, null, true, null, true],
      [2.5, null, 2, false, 3, false],
      [null, null, null, true, null, true],
    ]);
    expect(await df.filter('s.a is null').count()).toBe(2);
    expect(await df.filter('s.c.d is null').count()).toBe(3);
  }
});

test('a column that has the name of a field is not taken for it', async () => {
  const df = await readParquet(await written(`select {a: 1} as s, 2 as "s.a"`));
  expect(await arrays(df.assign({ x: "field(s, 'a')" }).select('x', 's.a'))).toEqual([[1, 2]]);
});

test('JSON Lines makes only the fields that are used', async () => {
  const name = join(folder(), 'events.jsonl');
  writeFileSync(name, '{"s":{"a":1,"b":"x"},"l":[{"a":1,"b":2.5}]}\n{"s":null,"l":[]}\n{"s":{"b":"y"}}\n');
  const df = (await readJsonl(name)).assign({ a: 's.a', b: 'l[0].b' }).select('a', 'b');
  expect(await df.explain()).toContain('of s, only struct<a: int64>');
  expect(await arrays(df)).toEqual([
    [1, 2.5],
    [null, null],
    [null, null],
  ]);
});

test('unnest puts the fields in the place of their struct, and refuses what it cannot', async () => {
  const df = fromColumns({ a: [1, 2], s: [{ s: 'x', b: true }, null], z: [[1], []] }, { npartitions: 2 });
  expect(df.unnest('s').columns).toEqual(['a', 's', 'b', 'z']);
  expect(await arrays(df.unnest('s'))).toEqual([
    [1, 'x', true, [1]],
    [2, null, null, []],
  ]);
  expect(() => df.rename({ a: 'b' }).unnest('s')).toThrow(/field "b".*\nRename or drop/);
  expect(() => df.groupBy('s.b').agg({ n: 'count()' })).toThrow('It is a field of "s"');
  expect(() => df.unnest('z')).toThrow(/not a struct.\nexplode/);
});

test('an explode before an aggregate never holds its rows', async () => {
  const { engine } = watchedEngine({ memoryLimit: '400MB', workers: 1 });
  const df = fromColumns({ body: ['x'.repeat(1e6), 'y'], l: [Array(1000).fill(1), null] }).explode('l');
  expect(await arrays(df.agg({ n: 'count()', l: 'sum(l)', body: 'count(body)' }), { engine })).toEqual([
    [1001, 1000, 1001],
  ]);
});
