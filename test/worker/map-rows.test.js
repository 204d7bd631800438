import { expect, test } from 'vitest';
import { fromColumns } from '../../src/index.ts';
import { expectRows, failure } from '../support/frames.js';

const range = (length, value) => Array.from({ length }, (_, i) => value(i));
const df = fromColumns(
  { n: range(5000, (i) => i), s: range(5000, (i) => (i % 9 ? `é${i}` : null)) },
  { npartitions: 2 },
);

test('mapRows gives a row for each, in order, whatever form its values take', async () => {
  const mapped = df.mapRows(
    ({ n, s }, { args }) => ({
      s: s && `${s}😀`,
      big: n === 2400 ? 7n : n * args.top,
      even: n % 2 === 0,
      at: new Date(n),
    }),
    { schema: { big: 'int64', s: 'string', even: 'bool', at: 'timestamp' }, args: { top: df.value('max(n)') } },
  );
  await expectRows(
    mapped,
    range(5000, (n) => ({
      big: n === 2400 ? 7 : n * 4999,
      s: n % 9 ? `é${n}😀` : null,
      even: n % 2 === 0,
      at: new Date(n),
    })),
  );
});

test('mapRows takes large integers as bigints only when asked', async () => {
  const big = fromColumns({ n: [2n ** 60n] });
  expect((await failure(big.mapRows((row) => row).toRows())).message).toContain('bigint');
  expect(await big.mapRows(({ n }) => ({ n: n + 1n }), { bigint: true }).toRows({ bigint: true })).toEqual([
    { n: 2n ** 60n + 1n },
  ]);
});

test.each([
  ['a fraction for an integer', ({ n, s }) => ({ n: n === 4900 ? 0.5 : n, s }), '0.5'],
  ['half of a character', ({ n }) => ({ n, s: n === 4900 ? '\ud800' : '' }), '"s"'],
  ['a column too many', ({ n, s }) => (n === 4900 ? { n, s, extra: 1 } : { n, s }), 'extra'],
  ['no row', (row) => (row.n === 4900 ? undefined : row), 'mapRows'],
  ['a date for a row', () => new Date(0), 'does not match'],
  ['a promise', async (row) => row, 'Use mapPartitions'],
])('mapRows refuses %s', async (_, fn, words) => {
  expect((await failure(df.mapRows(fn).count())).message).toContain(words);
});

test('rows() can be kept to some columns', async () => {
  const some = (name) =>
    df.limit(2).mapPartitions((_, { rows, args }) => rows({ columns: [args] }), { schema: { n: 'int64' }, args: name });
  await expectRows(some('n'), [{ n: 0 }, { n: 1 }]);
  expect((await failure(some('m').toRows())).message).toContain('"m"');
});
