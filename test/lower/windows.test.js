import { expect, onTestFinished, test } from 'vitest';
import { col, fromColumns, rowNumber } from '../../src/index.ts';
import { engineFor } from '../../src/runtime/engine.ts';
import { effort, longTest } from '../support/effort.js';
import { arrays, checkedRows, failure, watchedEngine } from '../support/frames.js';
import { sql } from '../support/oracle.js';
import { generator } from '../support/random.js';

const _ = null;

/** With blocks this small, tiny tables are sorted and shuffled as large ones are. */
function useBlocksOf(blockSize) {
  const { budget } = engineFor({});
  const usual = budget.blockSize;
  budget.blockSize = blockSize;
  onTestFinished(() => void Object.assign(budget, { blockSize: usual }));
}

/** The values of an expression, with each row in a partition of its own, and empty ones between. */
async function spreadOut(x, text, options) {
  const columns = { x: x.flatMap((value) => [value, value]), kept: x.flatMap(() => [true, false]) };
  const df = fromColumns(columns, { npartitions: 2 * x.length, ...options }).filter('kept');
  return (await checkedRows(df.assign({ made: text }).select('made'))).map(({ made }) => made);
}

const near = (values) => values.map((value) => (Number.isFinite(value) ? expect.closeTo(value, 10) : value));

test.each([
  ['rowNumber()', [_, 5, _], [1, 2, 3]],
  ['rank(x)', [3, _, 1, 3, Number.NaN, 3, -0, 0], [4, _, 3, 4, 7, 4, 1, 1]],
  ['denseRank(x)', ['b', _, 'a', 'b', 'é', 'b'], [2, _, 1, 2, 3, 2]],
  ['fillForward(x)', [_, 'a', _, _, 'b', _], [_, 'a', 'a', 'a', 'b', 'b']],
  ['fillBackward(x)', [_, [1], _, _, [2, 3], _], [[1], [1], [2, 3], [2, 3], [2, 3], _]],
  ['fillForward(x)', [{ a: 1 }, _, { a: _ }, _], [{ a: 1 }, { a: 1 }, { a: _ }, { a: _ }]],
  ...effort([], [['cummin(x)', [[2], _, [1, 5], [3]], [[2], _, [1, 5], [1, 5]]]]),
  ['interpolate(x)', [_, 1, _, _, _, 3, _], [_, 1, 1.5, 2, 2.5, 3, _]],
  ['pctChange(x)', [2, 3, _, 0, 1], [_, 0.5, _, _, Infinity]],
  ['pctChange(x, -2)', [2, 3, 4, 2], [-0.5, 0.5, _, _]],
  ['ewmMean(x, 0.5)', [_, 1, _, 3, 5], near([_, 1, 1, 3.25 / 1.25, 6.625 / 1.625])],
  ['ewmMean(x, 1)', [Infinity, _, 3], [Infinity, Infinity, 3]],
  ['cumprod(x)', [2, _, -3, 0.5], [2, _, -6, -3]],
  ['cumprod(x)', [_, -2, _, 3, 0, 2 ** 40, 2 ** 40], [_, -2, _, -6, 0, 0, 0]],
  ['rank(-rank(x))', ['b', _, 'a', 'b'], [1, _, 3, 1]],
  ['cumprod(x)', [2 ** 1000, 2 ** 1000, 2 ** -1000, 0], [2 ** 1000, Infinity, 2 ** 1000, 0]],
  ['rollingMedian(x, 3)', [1, 9, 2, 4, _], [_, _, 2, 4, _]],
  ['rollingMedian(x, 3, 2)', [1, 9, 2, _, _], [_, 5, 2, 5.5, _]],
  ['rollingCount(x, 2)', ['a', 'b', _, _], [_, 2, 1, 0]],
  ['rollingCount(x, 2, 1)', ['a', 'b', _, _], [1, 2, 1, 0]],
  ['rollingSum(x, 2, 0)', [_, 1, _, _], [0, 1, 1, 0]],
  ['rollingMax(x, 2, 0)', [_, 1, _, _], [_, 1, 1, _]],
  ['rollingStd(x, 3, 1)', [1, 1, _, _], [_, 0, 0, _]],
])('%s of %j', async (text, x, expected) => {
  expect(await spreadOut(x, text)).toEqual(expected);
  expect((await fromColumns({ x }).assign({ x: text }).toRows()).map((row) => row.x)).toEqual(expected);
});

test('a product whose part overflows is still 0 after a zero', async () => {
  const df = fromColumns({ x: [0, 1, 1e300, 1e300, 2, 2] }, { npartitions: 3 });
  expect((await arrays(df.assign({ x: 'cumprod(x)' }))).flat()).toEqual([0, 0, 0, 0, 0, 0]);
});

test('a running product of integers is exact, or an error', async () => {
  const products = async (x) => {
    const df = fromColumns({ x }, { npartitions: 2 }).assign({ x: 'cast(cumprod(x) as string)' });
    return (await arrays(df)).flat();
  };
  expect((await products([94_906_267, 94_906_267, 3])).at(-1)).toBe(String(94_906_267n ** 2n * 3n));
  expect((await products([-1, 1, 2 ** 32, 2 ** 31])).at(-1)).toBe(String(-(2n ** 63n)));
  await expect(products([1, 1, 2 ** 32, 2 ** 31])).rejects.toThrow('out of range for int64');
});

test('the ways to order rows that would mislead say what to write', () => {
  const df = fromColumns({ x: [1], s: ['a'] });
  expect(() => df.assign({ y: 'rank(-s)' })).toThrow('rank(-rank(x))');
  expect(() => df.agg({ y: col('x').argMax('s') })).toThrow('col(name)');
});

test('an average is kept through so many nulls that its weight vanishes', async () => {
  const x = Array.from({ length: 9000 }, (_, i) => ({ 0: 1, 3000: 4, 3001: 7, 8999: 2 })[i] ?? null);
  const means = (await arrays(fromColumns({ x }, { npartitions: 9 }).assign({ x: 'ewmMean(x, 0.5)' }))).flat();
  expect([2999, 3001, 8998, 8999].map((row) => means[row])).toEqual(near([1, 6, 6, 2]));
});

const WINDOWS = [
  'rowNumber()',
  'rank(x)',
  'denseRank(x)',
  'rank(-x)',
  'fillForward(x)',
  'fillBackward(x)',
  'interpolate(x)',
  'pctChange(x, 2)',
  'ewmMean(x, 0.01)',
  'cumprod(1 + x / 100000)',
  'cumsum(x)',
  'shift(x, -3)',
  'rollingMedian(x, 9, 2)',
  "rollingCount(x, '9s')",
];
const NESTED = ['ewmMean(interpolate(x), 0.3)', 'cumsum(coalesce(diff(x) > 1, true))', 'rank(x - max(x))'];

/** `x` has few values, and long runs of nulls. */
function readings(r, length, keyOf) {
  let isOff = false;
  const x = Array.from({ length }, () => {
    if (r.chance(12 / length)) isOff = !isOff;
    return isOff || r.chance(0.3) ? null : r.below(9) - 4;
  });
  return { t: x.map((_, i) => new Date(1000 * (i >> 2))), k: x.map(keyOf), x };
}

async function expectSameInParts(columns, texts, npartitions, options) {
  const outputs = Object.fromEntries(texts.map((text) => [text, text]));
  const run = (count, settings) =>
    fromColumns(columns).setIndex('t', { npartitions: count }).assign(outputs).select(texts).compute(settings);
  const [whole, parted] = [await run(1), await run(npartitions, options)];
  for (const text of texts) {
    const [wanted, found] = [whole, parted].map((table) => [...table.getChild(text)]);
    const isSame = (a, b) => Object.is(a, b) || (a !== null && b !== null && Math.abs(Number(a) - Number(b)) < 1e-9);
    expect([text, found.length, wanted.findIndex((value, i) => !isSame(value, found[i]))]).toEqual([
      text,
      wanted.length,
      -1,
    ]);
  }
}

test.each(effort([1], [1, 2, 3, 4, 5, 6, 7, 8]))('no window depends on the partitions (seed %i)', async (seed) => {
  const r = generator(seed);
  if (seed % 2 === 0) useBlocksOf(seed * 100);
  const columns = readings(r, 300, () => r.pick(['a', 'a', 'a', 'b', null]));
  const texts = [...WINDOWS, ...NESTED].flatMap((text) => [text, `${text} over (k)`]);
  await expectSameInParts(columns, [...texts, 'rank(sum(x) over (k))', 'rank(k) over (k)'], effort(4, 5 * seed));
});

test('among many groups, one may be too large for a task', async () => {
  const [r, { engine, of }] = [generator(2), watchedEngine({ workers: 1 })];
  engine.budget.blockSize = 300;
  const columns = readings(r, 200, (_, i) => (r.chance(0.85) ? null : i >> 3));
  const texts = effort(['interpolate(x)', 'shift(x, -3)'], WINDOWS);
  await expectSameInParts(
    columns,
    texts.map((text) => `${text} over (k)`),
    6,
    { engine },
  );
  expect(of('finish', 'survey').length).toBeGreaterThan(6);
});

longTest('a group may be too large for a small memory limit', async () => {
  const [r, { engine, of }] = [generator(1), watchedEngine({ memoryLimit: '170MB' })];
  const columns = readings(r, 160_000, (_, i) => (r.chance(0.85) ? null : i >> 3));
  const texts = ["rank(toEpoch(t, 's') + x)", ...WINDOWS];
  await expectSameInParts(
    columns,
    texts.map((text) => `${text} over (k)`),
    12,
    { engine },
  );
  expect(of('finish', 'survey').length).toBeGreaterThan(12);
});

test.each([400, 2 ** 20])('ranks of ties that span partitions agree with DuckDB, in blocks of %i', async (bytes) => {
  useBlocksOf(bytes);
  const [length, value] = [100, 'case when i % 10 < 8 then 3 when i % 10 = 8 then i % 7 end'];
  const df = fromColumns({ i: Int32Array.from({ length }, (_, i) => i) }, { npartitions: 11 })
    .assign({ x: value, k: 'i % 3' })
    .assign({ a: 'rank(x)', b: 'denseRank(x) over (k)' });
  const wanted = await sql(`select if(x is null, null, rank() over (order by x))::int,
      if(x is null, null, dense_rank() over (partition by i % 3 order by x))::int
    from (select i, ${value} as x from range(${length}) t(i)) order by i`);
  expect(await arrays(df.select('a', 'b'))).toEqual(wanted);
});

test('filters and limits stay on their own side of a window', async () => {
  const df = fromColumns({ k: [1, 2, 1, 2, 1], x: [5, _, _, 1, 3] }, { npartitions: 3 });
  const made = df.assign({ n: rowNumber(), r: col('x').rank(), b: col('x').fillBackward() });
  expect(await arrays(made.filter('k = 1').limit(2))).toEqual([
    [1, 5, 1, 3, 5],
    [1, _, 3, _, 1],
  ]);
  expect(await arrays(df.filter('x < 5').filter(rowNumber().over('k').eq(1)).filter('k = 1'))).toEqual([[1, 3]]);
  expect(await arrays(df.assign({ n: rowNumber() }).select('n'))).toEqual([[1], [2], [3], [4], [5]]);
});

test.each([
  [() => col('x').rowNumber(), /write rowNumber\(\) or/],
  [() => rowNumber('k'), /rowNumber\(\)\.over/],
  [() => 'rank(items)', /no order to rank by/],
  [() => 'ewmMean(x, 0)', /alpha must be above 0/],
  [() => 'ewmMean(x, x)', /alpha must be a fixed number/],
  [() => 'rollingMean(x, 3, 4)', /the fewest values must be a fixed integer from 0 to 3/],
  [() => 'rollingMean(x, 3, x)', /the fewest values must be a fixed integer/],
])('%s is refused', async (make, message) => {
  const error = await failure(() => fromColumns({ x: [1], items: [[1]] }).assign({ y: make() }));
  expect(error.message).toMatch(message);
});
