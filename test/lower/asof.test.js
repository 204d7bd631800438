import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fromColumns, readParquet } from '../../src/index.ts';
import { longTest } from '../support/effort.js';
import { folder } from '../support/files.js';
import { arrays, checkedRows, expectRows, failure, partitionRows, watchedEngine } from '../support/frames.js';
import { literal, sql } from '../support/oracle.js';

const quotes = fromColumns(
  { t: [5, 1, 5, 9, null, 3], s: ['a', 'a', 'a', 'a', 'a', null], v: [1, 2, 3, 4, 5, 6] },
  { npartitions: 4 },
);
const trades = fromColumns({ t: [7, 5, 0, null, 3, 3], s: ['a', 'a', 'a', 'a', null, 'b'] }, { npartitions: 3 });

test.each([
  [{}, [3, 3, null, null, null, null]],
  [{ direction: 'forward' }, [4, 1, 2, null, null, null]],
  [{ direction: 'nearest' }, [3, 3, 2, null, null, null]],
  [{ direction: 'nearest', tolerance: 1 }, [null, 3, 2, null, null, null]],
])('with %o each row keeps its place, and a null matches nothing', async (options, found) => {
  const rows = await trades.toRows();
  await expectRows(
    trades.mergeAsof(quotes, { on: 't', by: 's', ...options }),
    rows.map((row, i) => ({ ...row, v: found[i] })),
  );
});

test('the indexes are the default key, and the left one stays', async () => {
  const left = fromColumns({ t: [3, 1, 8], v: [1, 2, 3] }, { index: 't', npartitions: 2 });
  const df = left.mergeAsof(fromColumns({ t: [2.5, 0.5], v: ['x', 'y'] }, { index: 't' }));
  expect([df.index, df.schema]).toEqual(['t', { t: 'int64', v: 'int64', v_right: 'string' }]);
  expect((await checkedRows(df)).map(({ v_right }) => v_right)).toEqual(['y', 'x', 'x']);
});

test('a tolerance is exact to the tick, between units', async () => {
  const times = (type, ...t) => fromColumns({ t }, { types: { t: type } });
  const left = times('timestamp(ns)', '2024-01-01 00:00:00.5', '2024-01-01 00:00:00.500000001');
  const df = left.mergeAsof(times('date', '2024-01-01').assign({ v: 1 }), { on: 't', tolerance: '0.5s' });
  expect(await arrays(df.select('v'))).toEqual([[1], [null]]);
});

test('a mistake names its remedy', async () => {
  const dates = fromColumns({ t: [new Date(0)], s: ['a'] });
  for (const [work, words] of [
    [() => trades.mergeAsof(quotes), "{ on: 'time' }"],
    [() => trades.mergeAsof(quotes, { on: ['t', 's'] }), 'go in by'],
    [() => trades.mergeAsof(quotes, { on: 't', tolerance: '1s' }), 'a number of 0 or more'],
    [() => trades.mergeAsof(quotes, { on: 't', tolerance: -1 }), 'a number of 0 or more'],
    [() => dates.mergeAsof(dates, { on: 't', tolerance: 1000 }), "'500ms'"],
    [() => dates.mergeAsof(dates, { on: 't', tolerance: '1mo' }), 'The units are'],
    [() => dates.mergeAsof(dates, { on: 's', direction: 'nearest' }), 'has no distances'],
    [() => dates.mergeAsof(trades, { on: 't' }), 'Cast one of them'],
    [() => dates.mergeAsof(dates, { on: 't', suffixes: ['', ''] }), 'other suffixes'],
  ])
    expect((await failure(work)).message).toContain(words);
});

longTest('sides that are too large to broadcast give what native DuckDB does, in the left order', async () => {
  const [rows, dir] = [3_000_000, folder()];
  const [left, right] = ['left', 'right'].map((name) => join(dir, `${name}.parquet`));
  // Half of the rows have one symbol, and the quotes come in no order.
  const symbol = "if(hash(i) % 2 = 0, 'big', 's' || hash(i, 1) % 500)";
  await sql(`copy (select i, ${symbol} as s, (hash(i, 2) % ${10 * rows})::bigint as t from range(${rows}) r(i)) to ${literal(left)} (row_group_size 30000);
    copy (select ${symbol} as s, (i * 7919) % ${rows} * 10 as t, 'quote ' || i as v from range(${rows}) r(i)) to ${literal(right)} (row_group_size 30000)`);
  const { engine, of } = watchedEngine({ workers: 1, memoryLimit: '170MB' });
  const [trades, quotes] = await Promise.all([left, right].map((path) => readParquet(path, { blockSize: '500kB' })));
  for (const [direction, sign] of [
    ['backward', '>='],
    ['forward', '<='],
  ]) {
    const output = join(dir, `${direction}.parquet`);
    await trades.mergeAsof(quotes, { on: 't', by: 's', direction }).toParquet(output, { engine });
    const wanted = `select i, i, v from ${literal(left)} l asof left join ${literal(right)} r on l.s = r.s and l.t ${sign} r.t`;
    const found = `select file_row_number, i, v from read_parquet(${literal(output)}, file_row_number = true)`;
    expect(
      await sql(
        `select (select count(v) > ${rows * 0.9} from (${found})), (select count(*) from (${wanted} except ${found}))`,
      ),
    ).toEqual([[true, 0n]]);
  }
  expect(of('start', 'shuffle').length).toBeGreaterThan(0);
});

test('narrow rows that meet wide ones are cut into partitions that fit', async () => {
  const { engine } = watchedEngine({ workers: 1, memoryLimit: '170MB' });
  const left = fromColumns({ t: Int32Array.from({ length: 20_000 }, (_, i) => i) });
  const df = left.mergeAsof(fromColumns({ t: [0], text: ['x'.repeat(2000)] }), { on: 't' });
  const sizes = await partitionRows(df, { engine });
  expect([sizes.reduce((a, b) => a + b), sizes.length > 4]).toEqual([20_000, true]);
});
