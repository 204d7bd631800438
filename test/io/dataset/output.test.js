import { appendFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import { destination } from '../../../io/dataset/destination.ts';
import { Output } from '../../../io/dataset/output.ts';
import { readCsv, readParquet } from '../../../src/index.ts';
import { file, folder, lines, tree } from '../../support/files.js';
import { failure } from '../../support/frames.js';

const numbers = (count, tail = '') =>
  readCsv(file(`n\n${lines(count, (i) => i)}${tail}`), { blockSize: 100, types: { n: 'int64' } });
const countAt = async (path) => (await readParquet(path)).count();

describe.each(['out', 'out.parquet'])('writing to %s', (name) => {
  test('existing data is an error, unless the mode is overwrite', async () => {
    const dir = folder();
    const path = join(dir, name);
    await (await numbers(300)).toParquet(path);
    const before = tree(dir);
    const error = await failure((await numbers(5)).toParquet(path));
    expect([error.code, error.message]).toEqual(['OUTPUT_EXISTS', expect.stringContaining("mode: 'overwrite'")]);
    expect([tree(dir), await countAt(path)]).toEqual([before, 300]);
    await (await numbers(5)).toParquet(path, { mode: 'overwrite' });
    expect([tree(dir), await countAt(path)]).toEqual([name === 'out' ? ['out', 'out/part-00000.parquet'] : [name], 5]);
  });

  test('a failure leaves nothing new, and the old data whole', async () => {
    const dir = folder();
    const path = join(dir, 'a/b', name);
    await failure((await numbers(300, 'x\n')).toParquet(path));
    expect(tree(dir)).toEqual([]);
    await (await numbers(7)).toParquet(path);
    const before = tree(dir);
    await failure((await numbers(300, 'x\n')).toParquet(path, { mode: 'overwrite' }));
    expect([tree(dir), await countAt(path)]).toEqual([before, 7]);
  });

  test('a job may overwrite its own input', async () => {
    const path = join(folder(), name);
    const df = await numbers(300);
    await df.toParquet(path);
    await (await readParquet(path, { blockSize: 1 })).toParquet(path, { mode: 'overwrite' });
    expect(await (await readParquet(path)).toRows()).toEqual(await df.toRows());
  });

  test('a second writer is turned away while the first holds the lock', async () => {
    const path = join(folder(), name);
    const first = await Output.open(destination(path, '.parquet', 'overwrite'));
    expect((await failure((await numbers(5)).toParquet(path))).code).toBe('OUTPUT_LOCKED');
    await first.close();
    expect((await (await numbers(5)).toParquet(path)).rows).toBe(5);
  });
});

test('overwrite refuses a folder that holds anything but a dataset', async () => {
  const dir = folder({ 'part-00000.parquet': 'x', 'thesis.docx': 'years of work' });
  expect((await failure((await numbers(5)).toParquet(dir, { mode: 'overwrite' }))).message).toContain('thesis.docx');
  expect(tree(dir)).toEqual(['part-00000.parquet', 'thesis.docx']);
});

test('readers follow an unfinished commit without touching it, and the next writer finishes it', async () => {
  const [old, fresh] = await Promise.all(
    [100, 60].map(async (count) => (await (await numbers(count)).toParquet(folder())).files),
  );
  const record = {
    version: 1,
    moves: [
      ['.ddf/staged/0', 'part-00000.parquet'],
      ['.ddf/staged/1', 'part-00001.parquet'],
    ],
    removals: ['part-00002.parquet'],
  };
  const dir = folder({
    'part-00000.parquet': readFileSync(fresh[0]),
    'part-00001.parquet': readFileSync(old[1]),
    'part-00002.parquet': readFileSync(old[2]),
    '.ddf/staged/1': readFileSync(fresh[1]),
    '.ddf/commit.json': JSON.stringify(record),
  });
  const before = tree(dir);
  const df = await readParquet(dir);
  expect([await df.count(), tree(dir)]).toEqual([60, before]);
  await df.toParquet(dir, { mode: 'overwrite' });
  expect([await countAt(dir), tree(dir)]).toEqual([60, ['part-00000.parquet', 'part-00001.parquet']]);
});

test('an input that changes after it was opened is an error, not a mixture', async () => {
  const path = file('n\n1\n');
  const df = await readCsv(path);
  appendFileSync(path, '2\n');
  expect((await failure(df.toRows())).code).toBe('INPUT_CHANGED');
});

test('a name with glob characters is a file if it exists', async () => {
  const dir = folder({ 'a1.csv': 'n\n1\n' });
  writeFileSync(join(dir, 'a[1].csv'), 'n\n2\n');
  expect(await (await readCsv(join(dir, 'a[1].csv'))).toRows()).toEqual([{ n: 2 }]);
});

test('if a staged file is removed by something else, the write fails and the old data stays', async () => {
  const path = join(folder(), 'out');
  await (await numbers(5)).toParquet(path);
  const staged = join(path, '.ddf/staged');
  const meddle = async (table, { partition, npartitions }) => {
    while (partition === npartitions - 1 && tree(staged).length < partition) await sleep(5);
    if (partition === npartitions - 1) rmSync(join(staged, tree(staged)[0]));
    return table;
  };
  const write = (await numbers(100)).mapPartitions(meddle, { local: true }).toParquet(path, { mode: 'overwrite' });
  expect([(await failure(write)).code, await countAt(path)]).toEqual(['IO_FAILED', 5]);
});
