// What is the native kernel's own. The fixtures, the rules of expressions and the random pipelines run on it too.
import { join } from 'node:path';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import { Table, writeParquet } from 'parquet-wasm/node';
import { expect, test } from 'vitest';
import { fromColumns, readParquet } from '../../src/index.ts';
import { longTest } from '../support/effort.js';
import { file, folder, tree } from '../support/files.js';
import { checkedRows, failure, watchedEngine } from '../support/frames.js';
import { ON } from '../support/kernels.js';
import { literal, sql } from '../support/oracle.js';
import { ddf, script } from '../support/process.js';

async function stored(query) {
  const path = join(folder(), 'in.parquet');
  await sql(`copy (${query}) to ${literal(path)} (row_group_size 2048)`);
  return readParquet(path, { blockSize: 60_000 });
}

const MIXED = `select i, 'a text that is not inlined ' || i % 3 as s, case when i % 4 > 0 then i % 2 = 0 end as b,
  date '2020-01-01' + (i % 5)::int as d, (timestamp '2020-01-01' + to_hours(i))::timestamptz as t, (i / 8)::decimal(9,3) as m,
  (i % 200)::utinyint as u, case when i % 5 > 0 then [{'x': i, 'y': [s, null]}, null] end as l, map {s: i} as p from range(5000) t(i)`;

async function expectSameOnBoth(df) {
  const rows = await checkedRows(df, { style: 'exact' });
  expect(rows.length).toBeGreaterThan(0);
  expect(await checkedRows(df, { ...ON.native, style: 'exact' })).toEqual(rows);
}

test('every type goes in and out as it does by default', async () => {
  const df = await stored(MIXED);
  await expectSameOnBoth(
    df.assign(Object.fromEntries(df.columns.map((name) => [name, `case when i % 7 > 0 then ${name} end`]))),
  );
  await expectSameOnBoth(await df.mapSql('select * from df where i % 7 > 0'));
  await expectSameOnBoth(
    await df.mapSql("select 'a'::enum('a') as e, null as n, interval 1 day::text as v, sum(i) as total from df"),
  );
});

test('a group-by gives the same, and leaves no file', async () => {
  const [df, tempDir] = [await stored(MIXED), folder()];
  const totals = df
    .filter("u > 3 and matches(s, '(?i)[a-z]')")
    .assign({ year: "formatDate(t, '%Y')" })
    .groupBy(['s', 'd', 'b'])
    .agg({ first: 'first(i)', last: 'last(t)', year: 'max(year)', sum: 'sum(u * 2)', top: 'max(s)' })
    .sort(['s', 'd', 'b']);
  const { engine } = watchedEngine({ kernel: 'native', tempDir });
  expect(await totals.toRows({ engine })).toEqual(await totals.toRows());
  expect(tree(tempDir)).toEqual([]);
  expect((await failure(df.agg({ n: "max(parseDate(s, '%Y'))" }).toRows({ engine }))).message).toContain('not inlined');
});

test("no result depends on the machine's zone", async () => {
  const df = fromColumns({ s: ['2020-01-01 23:30 +0100'] });
  await expectSameOnBoth(df.assign({ t: "parseDate(s, '%Y-%m-%d %H:%M %z')" }));
  await expectSameOnBoth(await df.mapSql("select '2020-01-01 23:30:00+01'::timestamptz::text as t from df"));
});

test("a user's SQL reaches no file on it either", async () => {
  const df = fromColumns({ a: [1] });
  for (const query of [`from read_text(${literal(import.meta.filename)})`, "from glob('*')"])
    expect((await failure(df.mapSql(query, ON.native))).message).toContain('disabled');
});

longTest('cancelling, closing and exiting in the middle of a query do not crash the process', async () => {
  const source = `
    import { setTimeout as sleep } from 'node:timers/promises';
    const engine = ddf.configure({ kernel: 'native', workers: 1 });
    const endless = await ddf.fromColumns({ a: [1] }).mapSql('select count(*) n from df, range(a * 1e15::bigint) t(i) where i % 7 = a');
    const warm = () => ddf.fromColumns({ a: [1] }).assign({ a: 'a + 1' }).toRows();
    console.log(await endless.toRows({ signal: AbortSignal.timeout(300) }).catch(({ code }) => code), await warm());
    console.log((await Promise.all([endless.toRows().catch(({ code }) => code), sleep(300).then(() => engine.close())]))[0]);
    await warm();
    endless.toRows();
    await sleep(300);
    process.exit(3);`;
  expect(await script(source)).toMatchObject({ code: 3, stdout: 'ABORTED [ { a: 2 } ]\nENGINE_CLOSED\n', stderr: '' });
});

test('the CLI takes --kernel, and names the kernels if it is misspelled', async () => {
  const dir = folder({ 'a.csv': 'k,v\nx,1\nx,2\n' });
  const run = (kernel) => ddf(['agg', 'a.csv', '--by', 'k', 'n=sum(v * 7)', '--kernel', kernel], dir);
  expect(await run('native')).toMatchObject({ code: 0, stdout: expect.stringMatching(/x +21/) });
  expect(await run('nativ')).toMatchObject({ code: 2, stderr: expect.stringContaining('wasm') });
});

test("a scan does not trust another writer's bounds, which leave NaN out", async () => {
  const table = tableToIPC(tableFromArrays({ f: Float64Array.of(1, Number.NaN, 2, 1) }), 'stream');
  const df = await readParquet(file(writeParquet(Table.fromIPCStream(table)), 'in.parquet'));
  const sums = [df.filter('f <= 2').value('sum(f * 2)'), df.value('count(case when f > 5 then 1 end)')];
  for (const sum of sums) expect(await sum.compute(ON.native)).toBe(sum === sums[0] ? 8 : 1);
});
