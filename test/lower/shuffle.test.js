import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { fromColumns } from '../../src/index.ts';
import { engineFor } from '../../src/runtime/engine.ts';
import { longTest } from '../support/effort.js';
import { folder, tree } from '../support/files.js';
import { checkedRows, watchedEngine } from '../support/frames.js';

const scattered = (length) => Int32Array.from({ length }, (_, i) => (i * 7919) % length);

test.each([
  ['1GB', false],
  ['170MB', true],
])('under a limit of %s, whether a shuffle uses the disk is %s', async (memoryLimit, usesDisk) => {
  const parent = folder();
  const { engine, of } = watchedEngine({ memoryLimit, tempDir: join(parent, 'temp') });
  const sorted = await fromColumns({ k: scattered(1_000_000) }, { npartitions: 8 })
    .sort('k')
    .compute({ engine });
  const k = sorted.getChild('k').toArray();
  expect(k.every((value, i) => value === i) && k.length).toBe(1_000_000);
  expect(of('finish', 'shuffle').some(({ bytesOnDisk }) => bytesOnDisk > 0)).toBe(usesDisk);
  expect([tree(parent), engine.budget.shuffled]).toEqual([usesDisk ? ['temp'] : [], 0]);
});

test.each([undefined, 2000])(
  'a shuffle in two rounds, with blocks of %s, keeps the order of equal keys',
  async (size) => {
    const { budget } = engineFor();
    const { blockSize } = budget;
    onTestFinished(() => void Object.assign(budget, { blockSize }));
    budget.blockSize = size ?? blockSize;
    const k = scattered(6000).map((value) => value >> 1);
    const df = fromColumns({ k, i: Int32Array.from(k.keys()) }, { npartitions: 40 });
    const wanted = Array.from(k, (value, i) => ({ k: value, i })).sort((a, b) => a.k - b.k);
    expect(await checkedRows(df.setIndex('k', { npartitions: 700 }))).toEqual(wanted);
  },
);

longTest('a merge of very many partitions goes in two rounds, on disk', async () => {
  const { engine } = watchedEngine({ workers: 1, memoryLimit: '170MB' });
  const side = (name) => fromColumns({ k: scattered(300_000), [name]: scattered(300_000) }, { npartitions: 270 });
  const text = await side('a').merge(side('b')).filter('a = b').explain({ engine, analyze: true });
  expect(text).toMatch(/shuffle a second time\n.*on disk/);
  expect(text).toMatch(/filter a = b\n +300,000 rows/);
});

test('a partial aggregation stops looking for keys that are nearly all new, and the result is the same', async () => {
  const k = Float64Array.from({ length: 200_000 }, (_, i) => (i % 50_000) + 0.5);
  const df = fromColumns({ k }, { npartitions: 2 });
  const counts = df.groupBy('k').agg({ n: 'count()', middle: 'median(k)' });
  expect(await counts.explain({ analyze: true })).toMatch(/partial agg.*\n +200,000 rows/);
  expect([await counts.filter('n = 4 and middle = k').count(), await df.dropDuplicates().count()]).toEqual([
    50_000, 50_000,
  ]);
});
