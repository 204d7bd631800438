import { Dictionary, Int32, Table, tableFromArrays, Utf8, vectorFromArray } from 'apache-arrow';
import { expect, test } from 'vitest';
import { col, compute, concat, fromArrow, fromColumns, fromRows } from '../../src/index.ts';
import { arrays, expectRows, failure, watchEvents } from '../support/frames.js';

const numbers = (length, npartitions) => fromColumns({ n: Array.from({ length }, (_, i) => i) }, { npartitions });

test('rows of every kind of value come back as they went in', async () => {
  const rows = [
    {
      n: 1,
      x: 0.5,
      s: 'é',
      b: true,
      at: new Date(-1),
      bytes: Uint8Array.of(1),
      list: [1, null],
      point: { x: 1 },
      tags: new Map([['a', 1]]),
    },
    { n: null, x: Number.NaN, s: '', b: null, at: null, bytes: null, list: [], point: null, tags: null },
  ];
  const df = fromRows(rows, { npartitions: 3 });
  expect(Object.values(df.schema)).toEqual([
    'int64',
    'float64',
    'string',
    'bool',
    'timestamp',
    'binary',
    'list<int64>',
    'struct<x: int64>',
    'map<string, int64>',
  ]);
  await expectRows(df, rows);
  await expectRows(fromArrow(await df.compute()), rows);
  await expectRows(
    df.assign(new Map(df.columns.map((name) => [name, col(name).coalesce(null)]))).filter('s is not null'),
    rows,
  );
});

test.each([
  [[1, 'a'], undefined],
  [[2n ** 60n + 1n, 0.5], undefined],
  [['\ud800'], undefined],
  [[new Date(Number.NaN)], undefined],
  [[1.5], 'int64'],
  [[256], 'uint8'],
  [[new Date(1)], 'date'],
  [['1.005'], 'decimal(9,2)'],
  [[16_777_217], 'float32'],
])('%o is refused as %s, since a value would change', async (x, type) => {
  expect(await failure(() => fromColumns({ x }, { types: type ? { x: type } : {} }))).toMatchObject({
    code: 'TYPE_MISMATCH',
    column: 'x',
  });
});

test('sliced, chunked and dictionary-encoded Arrow tables are read by value', async () => {
  const words = vectorFromArray(['a', null, 'b', 'a'], new Dictionary(new Utf8(), new Int32()));
  const table = new Table({
    words,
    flags: vectorFromArray([true, null, false, true]),
    text: vectorFromArray(['w', 'x', null, 'z'], new Utf8()),
  });
  expect(await arrays(fromArrow(table.slice(1).concat(table.slice(0, 1))))).toEqual([
    [null, null, 'x'],
    ['b', false, null],
    ['a', true, 'z'],
    ['a', true, 'w'],
  ]);
  expect(fromArrow(tableFromArrays({ f: Float32Array.of(1) })).schema).toEqual({ f: 'float32' });
});

test('a frame does not change with the arrays that it came from', async () => {
  const n = Int32Array.of(1);
  const df = fromColumns({ n });
  n[0] = 2;
  await expectRows(df, [{ n: 1 }]);
});

test('concat matches columns by name and widens them', async () => {
  const df = concat([fromColumns({ a: Int8Array.of(1), b: ['x'] }), fromColumns({ c: [true], a: [0.5] })]);
  await expectRows(df, [
    { a: 1, b: 'x', c: null },
    { a: 0.5, b: null, c: true },
  ]);
  expect((await failure(() => concat([df, fromColumns({ b: [1] })]))).message).toContain(
    '"b" is string in frame 0 but int64 in frame 1',
  );
});

test('rename swaps, assign sees its input, and fillNull keeps the type', async () => {
  const df = fromColumns({ a: [1, null], b: ['x', null] });
  await expectRows(df.rename({ a: 'b', b: 'a' }).limit(1), [{ b: 1, a: 'x' }]);
  await expectRows(df.assign({ a: 'a + 1', c: 'a' }).dropNulls(), [{ a: 2, b: 'x', c: 1 }]);
  await expectRows(df.fillNull({ a: 0, b: 'a' }), [
    { a: 1, b: 'x' },
    { a: 0, b: 'a' },
  ]);
  expect((await failure(() => df.fillNull({ a: 0.5 }))).message).toContain('cannot hold 0.5');
  expect((await failure(() => df.rename({ a: 'b' }))).message).toContain('two columns named "b"');
});

test('a sample depends on the seed and not on the partitions', async () => {
  const sampled = (npartitions, seed) => numbers(5000, npartitions).filter('n % 2 = 0').sample(0.2, { seed }).toRows();
  const rows = await sampled(1, 7);
  expect(Math.abs(rows.length - 500)).toBeLessThan(70);
  expect(await sampled(13, 7)).toEqual(rows);
  expect(await sampled(1, 8)).not.toEqual(rows);
});

test('compute mirrors what it is given', async () => {
  const df = numbers(4, 2);
  const result = await compute({ totals: [df.value('sum(n)'), df.value(col('n').max())], table: df, note: 'kept' });
  expect([result.totals, result.table.numRows, result.note]).toEqual([[6, 3], 4, 'kept']);
});

test('a stream keeps only a little ahead of its reader, and stops with it', async () => {
  const of = watchEvents();
  const sizes = [];
  for await (const table of numbers(302, 100)
    .mapPartitions((part) => part)
    .stream()) {
    await new Promise((resolve) => setTimeout(resolve, 30));
    if (sizes.push(table.numRows) === 3) break;
  }
  expect(sizes).toEqual([4, 4, 3]);
  expect(of('start', 'mapPartitions').length).toBeLessThanOrEqual(3 + (await import('node:os')).availableParallelism());
});

test('mapSql runs on each partition, and cannot reach files or the network', async () => {
  const df = fromColumns(
    { n: [1, 2, 3], at: [new Date(0), null, null] },
    { npartitions: 2, types: { at: 'timestamptz' } },
  );
  const totals = await df.mapSql('select count(*) as rows, min("at") as "at", year(min("at")) as year from df; ');
  expect(totals.schema).toEqual({ rows: 'int64', at: 'timestamptz', year: 'int64' });
  await expectRows(totals, [
    { rows: 2, at: new Date(0), year: 1970 },
    { rows: 1, at: null, year: null },
  ]);
  for (const sql of ["from read_text('package.json')", "from 'http://127.0.0.1:1/x.parquet'", 'select year(now())']) {
    expect((await failure(df.mapSql(sql))).message).toMatch(/disabled|extension|does not exist/);
  }
});
