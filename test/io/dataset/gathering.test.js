import { readFileSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { compute, concat, createEngine, fromColumns, readCsv } from '../../../src/index.ts';
import { effort, longTest } from '../../support/effort.js';
import { folder, lines, tree } from '../../support/files.js';
import { failure } from '../../support/frames.js';
import { parquetScan, sql } from '../../support/oracle.js';
import { generator } from '../../support/random.js';

/** Its blocks have under 2 MB. */
const engine = createEngine({ memoryLimit: '170MB' });
afterAll(() => engine.close());

const range = (count) => Array.from({ length: count }, (_, i) => i);
const keyOf = (path) => basename(dirname(path)).slice(2);

/** Each file's values of n, and how many rows each of its row groups has, as DuckDB finds them. */
async function contents(files) {
  const list = `[${files.map((path) => `'${path}'`)}]`;
  const rows = await sql(`select filename, list(n::int order by file_row_number)
    from read_parquet(${list}, filename = true, file_row_number = true, hive_partitioning = false) group by all`);
  const groups = await sql(`select file_name, list(row_group_num_rows::int order by row_group_id)
    from parquet_metadata(${list}) where column_id = 0 group by all`);
  const [values, sizes] = [new Map(rows), new Map(groups)];
  return files.map((path) => ({ path, n: values.get(path) ?? [], groups: sizes.get(path) ?? [] }));
}

/** Checks that each key's files, in the order of their names, have its rows in order. Gives those files. */
async function expectKeys(files, keys) {
  const [found, expected] = [{}, {}];
  for (const file of await contents(files.toSorted()))
    found[keyOf(file.path)] = [...(found[keyOf(file.path)] ?? []), file];
  for (const key of keys) expected[key] = [];
  for (const [n, key] of keys.entries()) expected[key].push(n);
  expect(Object.fromEntries(Object.entries(found).map(([key, own]) => [key, own.flatMap(({ n }) => n)]))).toEqual(
    expected,
  );
  return found;
}

const keyed = (keys, npartitions, width = 0) =>
  fromColumns({ n: range(keys.length), k: keys, text: keys.map((_, n) => String(n).padEnd(width)) }, { npartitions });

/** The steps and partitions of the tasks that start in `work`, which is aborted when `stops(event)`. */
async function watch(work, stops = () => false) {
  const [started, controller] = [[], new AbortController()];
  const end = engine.listen((event) => {
    if (event.type === 'start') started.push(event.step);
    if (event.type === 'finish' && stops(event)) controller.abort();
  });
  const result = await work({ engine, signal: controller.signal }).catch((error) => error);
  end();
  return { result, count: (step) => started.filter((name) => step.test(name)).length };
}

describe('a hive write', () => {
  test.each([
    ['scattered', (n) => (n * 7) % 40],
    ['sorted', (n) => Math.floor(n / 75)],
    ['sorted within each partition', (n) => Math.floor((n % 500) / 13)],
  ])('of %s keys has one file for each', async (_, key) => {
    const keys = range(3000).map(key);
    const { files, rows } = await keyed(keys, 6, 50).toParquet(folder(), { partitionBy: 'k', engine });
    await expectKeys(files, keys);
    expect([files.length, rows]).toEqual([new Set(keys).size, 3000]);
  });

  test('gives a large key several row groups, and keeps the order around files that a partition wrote itself', async () => {
    const keys = range(12_000).map((n) =>
      n % 9 === 0 ? 'rare' : n >= 4000 && n < 5000 ? 'burst' : ['burst', 'even', 'even'][n % 3],
    );
    const { files } = await keyed(keys, 12, 1200).toParquet(folder(), { partitionBy: 'k', engine });
    const { burst, even, rare } = await expectKeys(files, keys);
    expect([burst.length, even.length, rare.length]).toEqual([3, 1, 1]);
    expect(even[0].groups.length).toBeGreaterThan(3);
    expect(Math.min(...even[0].groups)).toBeGreaterThan(1000);
  });

  test('of a sorted frame has one file for each key too, and keepPartitions one for each key of each partition', async () => {
    const keys = range(600).map((n) => n % 7);
    const sorted = await keyed(keys, 4).sort('k').toParquet(folder(), { partitionBy: 'k', engine });
    const kept = await keyed(keys, 4).toParquet(folder(), { partitionBy: 'k', keepPartitions: true, engine });
    for (const { files } of [sorted, kept]) await expectKeys(files, keys);
    expect([sorted.files.length, kept.files.length]).toEqual([7, 28]);
  });

  test('keeps nested values and nulls, beside another sink', async () => {
    const n = range(900);
    const df = fromColumns(
      {
        n,
        k: n.map((i) => i % 30),
        flag: n.map((i) => (i % 7 ? i % 2 === 0 : null)),
        items: n.map((i) =>
          i % 5 ? range(i % 4).map((j) => ({ id: i, name: j ? `${i}.${j}`.repeat(9) : null })) : null,
        ),
      },
      { npartitions: 5 },
    );
    const [hive, plain] = await compute(
      [df.sinkParquet(folder(), { partitionBy: 'k' }), df.sinkParquet(join(folder(), 'all.parquet'))],
      { engine },
    );
    const rowsIn = ({ files }) => sql(`select n, flag, items from ${parquetScan(files)} order by n`);
    expect(hive.files).toHaveLength(30);
    expect(await rowsIn(hive)).toEqual(await rowsIn(plain));
  });

  test.each(range(effort(1, 20)))('of random keys and widths keeps every row in order, with seed %i', async (seed) => {
    const random = generator(seed);
    const keys = random
      .list(2 + random.below(12), () => [1 + random.below(60) ** random.below(2), random.below(1500)])
      .flatMap(([kinds, count]) => random.list(count, () => random.below(kinds)));
    const df = keyed(keys, 2 + random.below(20), random.below(effort(300, 3000)));
    await expectKeys((await df.toParquet(folder(), { partitionBy: 'k', engine })).files, keys);
  });

  longTest('of more partitions than are joined at once has a file for each key in each run of them', async () => {
    const keys = range(3300).map((n) => n % 3);
    const { files } = await keyed(keys, 1100).toParquet(folder(), { partitionBy: 'k', engine });
    await expectKeys(files, keys);
    expect(files).toHaveLength(6);
  });

  test('resumes after any task, and repeats neither partitions nor gathered files', async () => {
    const keys = range(4000).map((n) => n % 8);
    const df = keyed(keys, 5, 1200);
    for (const saved of effort([3, 7], [1, 2, 3, 4, 5, 6, 9, 13])) {
      const path = folder();
      const write = (run) => df.toParquet(path, { partitionBy: 'k', resume: true, ...run });
      let left = saved;
      expect((await watch(write, ({ step }) => step === 'save' && --left === 0)).result.code).toBe('ABORTED');
      const { result, count } = await watch(write);
      expect([count(/^(?!gather).*toParquet/), count(/^gather/)]).toEqual([
        Math.max(0, 5 - saved),
        Math.min(8, 13 - saved),
      ]);
      await expectKeys(result.files, keys);
      expect([result.rows, result.files.length, tree(path).length]).toEqual([4000, 8, 16]);
    }
  });

  test('gathers again if the rows that a partition held back are lost', async () => {
    const [keys, path] = [range(300).map((n) => n % 4), folder()];
    const write = (run) => keyed(keys, 3).toParquet(path, { partitionBy: 'k', resume: true, ...run });
    let left = 4;
    await watch(write, ({ step }) => step === 'save' && --left === 0);
    rmSync(
      join(
        path,
        tree(path).find((name) => name.includes('1-held')),
      ),
    );
    const { result, count } = await watch(write);
    expect([count(/^(?!gather).*toParquet/), count(/^gather/)]).toEqual([1, 1]);
    await expectKeys(result.files, keys);
  });
});

describe.each(['out', 'out.parquet'])('small partitions written to %s', (name) => {
  /** Files of these numbers of rows, of which 1,000 are enough to be written by themselves. */
  function inputs(counts) {
    let n = 0;
    const texts = counts.map((count, i) => [
      `${1000 + i}.csv`,
      `n,text\n${lines(count, () => `${n++},${'x'.repeat(600)}`)}`,
    ]);
    return join(folder(Object.fromEntries(texts)), '*.csv');
  }
  async function groupsOf(df, options) {
    const found = await contents((await df.toParquet(join(folder(), name), { engine, ...options })).files);
    expect(found.flatMap(({ n }) => n)).toEqual((await df.select(['n']).toRows({ engine })).map(({ n }) => n));
    if (name === 'out') expect(found.filter(({ groups }) => groups.length > 1)).toEqual([]);
    return found.flatMap(({ groups }) => groups);
  }

  test('are joined in order after a filter, unless the user chose them', async () => {
    const paths = inputs([10, 0, 20, 1000, 30, 40]);
    const [all, blocks] = [await readCsv(paths), await readCsv(paths, { blockSize: '1MB' })];
    const kept = (df) => df.filter('n >= 5');
    expect(await groupsOf(kept(all))).toEqual([25, 1000, 70]);
    expect(await groupsOf(all.filter('n < 0'))).toEqual([]);
    expect(await groupsOf(all)).toEqual([10, 20, 1000, 30, 40]);
    expect(await groupsOf(kept(all), { keepPartitions: true })).toEqual([5, 20, 1000, 30, 40]);
    expect(await groupsOf(kept(blocks))).toEqual([5, 20, 1000, 30, 40]);
    expect(await groupsOf(kept(all).repartition({ npartitions: 3 }))).toEqual([365, 365, 365]);
  });

  test('are joined if there are very many inputs', async () => {
    const count = effort(40, 1100);
    expect(await groupsOf(concat(range(count).map((n) => fromColumns({ n: [n] }))))).toHaveLength(
      Math.ceil(count / 1024),
    );
  });

  test('resume as the same bytes, and are not read again', async () => {
    const df = (await readCsv(inputs([700, 700, 700, 700, 700, 1000, 9, 9]))).filter('n >= 0');
    const bytesOf = ({ files }) => files.map((path) => readFileSync(path).toString('latin1'));
    const whole = await df.toParquet(join(folder(), name), { engine });
    for (const saved of effort([3], [1, 2, 3, 4, 5, 6, 7, 8])) {
      const path = join(folder(), name);
      const write = (run) => df.toParquet(path, { resume: true, ...run });
      let left = saved;
      await watch(write, ({ step }) => ['save', 'append'].includes(step) && --left === 0);
      const { result, count } = await watch(write);
      expect([count(/readCsv/), result.rows]).toEqual([8 - saved, 4518]);
      expect(bytesOf(result)).toEqual(bytesOf(whole));
    }
  });

  test('join a stored dataset in its types', async () => {
    const path = join(folder(), name);
    await fromColumns({ text: ['a'], n: [-1] }).toParquet(path, { engine });
    await (await readCsv(inputs([2, 2, 2]))).filter('n > 0').toParquet(path, { mode: 'append', engine });
    const found = await contents(name === 'out' ? tree(path).map((part) => join(path, part)) : [path]);
    expect([found.flatMap(({ n }) => n), found.flatMap(({ groups }) => groups)]).toEqual([
      [-1, 1, 2, 3, 4, 5],
      [1, 5],
    ]);
  });
});

test('keepPartitions is true or false', async () => {
  expect((await failure(() => keyed([1], 1).toParquet(folder(), { keepPartitions: 1 }))).message).toContain(
    'keepPartitions',
  );
});
