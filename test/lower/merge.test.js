import { expect, test } from 'vitest';
import { fromColumns } from '../../src/index.ts';
import { expectRows, failure, partitionRows, watchEvents, watchedEngine } from '../support/frames.js';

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

test('a key that holds most of the rows is split among partitions', async () => {
  const { engine } = watchedEngine({ workers: 1, memoryLimit: '170MB' });
  const left = fromColumns({ k: range(2_000_000, (i) => (i % 100 === 0 ? i : -1)) }, { npartitions: 20 });
  const df = left.merge(fromColumns({ k: [-1, 0.5] }, { npartitions: 2 }), { how: 'outer' });
  const sizes = await partitionRows(df, { engine });
  expect([sizes.reduce((sum, size) => sum + size), Math.max(...sizes) <= 500_000]).toEqual([2_000_001, true]);
});
