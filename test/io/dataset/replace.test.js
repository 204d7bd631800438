import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fromColumns, readParquet } from '../../../src/index.ts';
import { folder, tree } from '../../support/files.js';
import { arrays, failure } from '../../support/frames.js';
import { literal, sql } from '../../support/oracle.js';
import { ddf } from '../../support/process.js';

const BY_K = { mode: 'replace', partitionBy: 'k', onWarning() {} };
const write = (path, columns, options = BY_K, types = undefined) =>
  fromColumns(columns, { npartitions: 2, types }).toParquet(path, options);
const numbersAt = async (path) => (await arrays((await readParquet(path)).sort('n').select('n'))).flat();

test('it replaces the innermost folders that the frame has rows for, and touches no others', async () => {
  const [path, options] = [folder(), { mode: 'replace', partitionBy: ['y', 'c'] }];
  await write(path, { y: [1, 1, 2, 1], c: [...'abaa'], n: [1, 2, 3, 4] }, options);
  const others = ['_SUCCESS', 'y=1/c=a/.part.crc', 'y=1/c=a/part-empty.parquet', 'y=1/c=a/.keep', 'y=2/c=a/_SUCCESS'];
  for (const name of others) writeFileSync(join(path, name), '');
  const kept = readFileSync(join(path, 'y=1/c=b/part-00001.parquet'));
  const { files, rows } = await write(path, { y: [1, 3], c: ['a', 'a'], n: [10, 11] }, options);
  expect([files.length, rows]).toEqual([2, 2]);
  expect(await sql(`select y::int, c, n::int from ${literal(`${path}/*/*/*.parquet`)} order by n`)).toEqual([
    [1, 'b', 2],
    [2, 'a', 3],
    [1, 'a', 10],
    [3, 'a', 11],
  ]);
  expect(readFileSync(join(path, 'y=1/c=b/part-00001.parquet'))).toEqual(kept);
  expect(others.filter((name) => tree(path).includes(name))).toEqual(['y=1/c=a/.keep', 'y=2/c=a/_SUCCESS']);
});

test('each awkward key replaces only itself', async () => {
  const [path, k] = [folder(), [null, '', 'NULL', '__HIVE_DEFAULT_PARTITION__', 'A', 'a', 'a/b', 'a%2Fb', 'é']];
  const n = k.map((_, i) => i);
  await write(path, { k, n });
  for (const [i, key] of k.entries()) {
    n[i] += 100;
    await write(path, { k: [key], n: [n[i]] }, BY_K, { k: 'string' });
    expect(await numbersAt(path), String(key)).toEqual(n.toSorted((a, b) => a - b));
  }
});

test.each([
  ['string', 'Zürich', 'k=Zürich', 'k=Z%C3%BCrich'],
  ['string', 'a b', 'k=a%20b', 'k=a b'],
  ['string', '', 'k=__HIVE_DEFAULT_PARTITION__', 'k='],
  ['float64', 2.5, 'k=2.5', 'k=2.50'],
  ['float64', 0, 'k=0', 'k=-0.0'],
])('a folder for the %s %o is replaced however it is spelled', async (type, key, usual, other) => {
  const path = folder();
  await write(path, { k: [key, null], n: [1, 2] }, BY_K, { k: type });
  mkdirSync(join(path, other));
  renameSync(join(path, usual, 'part-00000.parquet'), join(path, other, 'part-00000.parquet'));
  await write(path, { k: [key], n: [3] }, BY_K, { k: type });
  expect(await numbersAt(path)).toEqual([2, 3]);
});

test.each([false, true])("it replaces DuckDB's folders, where keys are in the files too: %s", async (inFiles) => {
  const path = join(folder(), 'out');
  await sql(`copy (select n, nullif(n % 3, 0) as k from range(6) t(n)) to ${literal(path)}
    (format parquet, partition_by k, write_partition_columns ${inFiles})`);
  await write(path, { k: [1, null], n: [10, 11] });
  expect(await numbersAt(path)).toEqual([2, 5, 10, 11]);
});

test('an empty frame leaves its schema in a new dataset, and changes nothing in an old one', async () => {
  const [path, df] = [join(folder(), 'out'), fromColumns({ k: ['a'], n: [1] })];
  await df.filter('false').toParquet(path, BY_K);
  expect((await readParquet(path)).columns).toEqual(['k', 'n']);
  await df.sinkParquet(path, { mode: 'replace', partitionBy: 'k' }).compute();
  writeFileSync(join(path, '_SUCCESS'), '');
  expect(await df.filter('false').toParquet(path, BY_K)).toEqual({ files: [], rows: 0 });
  expect(tree(path)).toEqual(['_SUCCESS', 'k=a', 'k=a/part-00001.parquet']);
});

test('a frame may read the folders that it replaces', async () => {
  const path = folder();
  await write(path, { k: [...'abab'], n: [1, 2, 3, 4] });
  await (await readParquet(path)).filter("k = 'a'").assign({ n: 'n * 10' }).toParquet(path, BY_K);
  expect(await numbersAt(path)).toEqual([2, 4, 10, 30]);
});

test('what does not agree is refused, and nothing is lost', async () => {
  const [path, indexed, columns] = [folder(), folder(), { k: ['a'], j: [1], n: [1] }];
  await write(path, columns);
  await fromColumns(columns).setIndex('n').toParquet(indexed);
  const before = [tree(path), tree(indexed)];
  const refusals = [
    [() => write(path, columns, { mode: 'replace' }), /Pass partitionBy, or mode: 'overwrite'/],
    [() => write(path, columns, { ...BY_K, partitionBy: ['k', 'j'] }), /replace folders of .*partitioned by "k"/],
    [() => write(indexed, columns), /partitioned by nothing/],
    [() => write(path, { ...columns, n: ['x'] }), /"n" is int64 there and string here/],
    [() => fromColumns(columns).toCsv(path, { mode: 'replace' }), /mode/],
  ];
  for (const [work, message] of refusals) expect((await failure(work)).message).toMatch(message);
  expect([tree(path), tree(indexed)]).toEqual(before);
  writeFileSync(join(path, 'k=a/notes.txt'), 'mine');
  expect((await failure(write(path, columns))).message).toMatch(/notes\.txt.*not part of a dataset/);
});

test('the CLI and job files replace folders', async () => {
  const job = { read: 'c.csv', steps: [], write: { path: 'out', mode: 'replace', partitionBy: ['k'] } };
  const dir = folder({ 'b.csv': 'k,n\nb,20\n', 'c.csv': 'k,n\nc,30\n', 'job.json': JSON.stringify(job) });
  await write(join(dir, 'out'), { k: [...'abc'], n: [1, 2, 3] });
  const convert = (...flags) => ddf(['convert', 'b.csv', 'out', '--replace', ...flags], dir);
  const [done, alone] = await Promise.all([convert('--partition-by', 'k'), convert()]);
  expect([done.code, alone.code, alone.stderr]).toEqual([0, 2, expect.stringContaining('--partition-by')]);
  expect((await ddf(['run', 'job.json'], dir)).code).toBe(0);
  expect(await numbersAt(join(dir, 'out'))).toEqual([1, 20, 30]);
});
