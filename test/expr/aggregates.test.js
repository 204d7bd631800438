import { describe, expect, test } from 'vitest';
import { col, fromColumns } from '../../src/index.ts';
import { effort, longTest } from '../support/effort.js';
import { arrays, expectRows, failure, watchedEngine } from '../support/frames.js';
import { generator } from '../support/random.js';

const range = (length, value) => Array.from({ length }, (_, i) => value(i));

/** The results of some formulas, which must be the same in one partition as in several, some of them empty. */
async function results(columns, formulas, types) {
  const { length } = Object.values(columns)[0];
  const padded = Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, [...values, ...values]]));
  const found = [];
  for (const npartitions of [1, 7]) {
    const df = fromColumns({ ...padded, row: range(2 * length, (i) => i) }, { npartitions, types });
    const named = new Map(formulas.map((formula, i) => [`r${i}`, formula]));
    found.push((await arrays(df.filter(col('row').lt(length)).agg(named), { bigint: true }))[0]);
  }
  expect(found[1]).toEqual(found[0]);
  return found[0];
}

test('with no value, each is null', async () => {
  const formulas = [
    'argMin(1, v)',
    'mode(v)',
    'product(v)',
    'product(v / 2)',
    'any(v)',
    'all(v)',
    'cov(v, v)',
    'skew(v)',
  ];
  expect(await results({ v: [null, null] }, [...formulas, 'approxQuantile(v, 0.5)'], { v: 'int64' })).toEqual(
    Array(9).fill(null),
  );
});

test('any and all skip nulls, and take a number as true unless it is 0', async () => {
  const columns = { b: [null, true, true], n: [0, 0.5, null], i: [-2, 3, 7] };
  const formulas = ['all(b)', 'any(not b)', 'any(n)', 'all(n)', 'all(i)', col('i').gt(5).any()];
  expect(await results(columns, formulas)).toEqual([true, false, true, false, true, true]);
});

test.each([1, 4])(
  'each works over groups and in a resample as in a group-by, in %i partitions',
  async (npartitions) => {
    const day = (i) => new Date(Date.UTC(2024, 0, 1 + (i >> 2)));
    const [v, w] = [[3, 1, 3, 2, -1, 5, null, 4, 2, 2, 7, 0], range(12, (i) => (i * 5) % 7)];
    const df = fromColumns({ t: range(12, day), v, w }, { npartitions });
    const formulas = [
      'argMax(v, w)',
      'mode(v)',
      'product(v)',
      'all(v)',
      'cov(v, w)',
      'skew(v)',
      'approxQuantile(v, 0.5)',
    ];
    const named = (suffix) => new Map(formulas.map((text, i) => [`r${i}`, text + suffix]));
    const wanted = (await arrays(df.groupBy('t').agg(named('')).sort('t'))).map((row) =>
      row.map((value) => (typeof value === 'number' ? expect.closeTo(value, 10) : value)),
    );
    expect(await arrays(df.setIndex('t').resample('1d').agg(named('')))).toEqual(wanted);
    expect(await arrays(df.assign(named(' over (t)')).drop(['v', 'w']))).toEqual(range(12, (i) => wanted[i >> 2]));
  },
);

describe('argMin and argMax', () => {
  const columns = { x: ['a', 'b', null, 'd', 'e', 'f'], by: [null, 1, 5, 1, 5, 3], k: [...'pqpppq'] };

  test('take the first row of a tie, even if its value is null', async () => {
    const formulas = ['argMin(x, by)', col('x').argMax(col('by')), 'argMax(by, x)', 'argMax(x, 1)', 'nunique(x)'];
    expect(await results(columns, formulas)).toEqual(['b', null, 3n, 'a', 5n]);
  });

  test('see only their own rows in a pivot and over groups', async () => {
    const df = fromColumns(columns, { npartitions: 3 });
    const pivot = df.assign({ i: '0' }).pivot({ index: 'i', column: 'k', values: ['p', 'q'], agg: 'argMax(x, by)' });
    await expectRows(pivot, [{ i: 0, p: null, q: 'f' }]);
    const over = df.assign({ least: col('x').argMin(col('by')).over('k') });
    expect((await arrays(over.select('least'))).flat()).toEqual([...'dbdddb']);
  });

  longTest('give nested values, as mode does', async () => {
    const lists = { x: [[3], [1, 2], [3], [1, 2], null], by: [1, 9, 9, 2, 0] };
    expect(await results(lists, ['argMax(x, by)', 'argMin(x, by)', 'argMax(by, x)', 'mode(x)'])).toEqual([
      [1n, 2n],
      null,
      1n,
      [1n, 2n],
    ]);
  });
});

describe('mode', () => {
  test('is the least of the most frequent, beside other aggregates', async () => {
    const columns = { t: ['z', 'b', null, 'z', null, 'b', null, 'a'], f: [-0, 1.5, 0, 1.5, -0, null, null, 2] };
    expect(await results(columns, ['mode(t)', 'mode(f)', 'nunique(t)', 'count()', 'sum(f)'])).toEqual([
      'b',
      0,
      3n,
      8n,
      5,
    ]);
  });

  longTest('shuffles the values when they are many', async () => {
    const { engine, of } = watchedEngine({ workers: 1, memoryLimit: '400MB' });
    const df = fromColumns({ v: range(2e6, (i) => (i % 9000 === 77 ? 31_000.5 : i + 0.5)) }, { npartitions: 8 });
    expect(await df.value('mode(v)').compute({ engine })).toBe(31_000.5);
    expect(of('finish', 'shuffle').length).toBeGreaterThan(0);
  });
});

describe('product', () => {
  const big = 2n ** 62n;

  test('of integers is exact, and a zero undoes an overflow wherever it lies', async () => {
    const columns = { a: [3n ** 20n, -(3n ** 19n), 1n, 1n], b: [big, big, big, 0n], c: [big, 2n, null, -1n] };
    expect(await results(columns, ['product(a)', 'product(b)', 'product(c)'])).toEqual([-(3n ** 39n), 0n, -2n * big]);
    const error = await failure(results({ v: [big, 2n] }, ['product(v)']));
    expect(error).toMatchObject({ code: 'VALUE_OUT_OF_RANGE', message: expect.stringMatching(/product.*int64/) });
  });

  test('of decimals is exact if the whole fits, and else an error', async () => {
    const types = { v: 'decimal(10,2)' };
    const undone = [...Array(200).fill('0.50'), '-1.05', '1.07', ...Array(200).fill('2.00')];
    expect(await results({ v: undone }, ['product(v)'], types)).toEqual(['-1.123500000000000000']);
    const error = await failure(results({ v: Array(10).fill('1.01') }, ['product(v)'], types));
    expect(error.message).toMatch(/exact product is out of range for decimal\(38,18\)/);
  });

  test('of floats overflows or underflows only if the whole does', async () => {
    const [huge, tiny] = [2 ** 1000, 2 ** -1070];
    const columns = {
      a: [huge, huge, tiny, 3],
      b: [huge, huge, huge, 0],
      c: [huge, -huge, 1, 1],
      d: [tiny, tiny, huge, huge],
    };
    expect(
      await results(
        columns,
        [...'abcd'].map((name) => `product(${name})`),
      ),
    ).toEqual([3 * 2 ** 930, 0, -Infinity, 2 ** -140]);
  });
});

test.each([1, 5])('cov and skew keep their digits far from zero, in %i partitions', async (npartitions) => {
  const [x, y] = [
    [1, 2, 4, 8, 16, 3, null],
    [5, 3, 2, null, -7, 1, 9],
  ];
  const far = (values) => values.map((value) => value && value + 1e15);
  const df = fromColumns({ x: far(x), y: far(y) }, { npartitions });
  const formulas = { cov: 'cov(x, y)', skew: 'skew(x)', variance: 'variance(x)', flat: 'skew(x - x)' };
  // From the exact sums: the squares of x about its mean come to 472/3, and the cubes to 8474/9.
  const skew = (((6 * Math.sqrt(5)) / 4) * (8474 / 9)) / (472 / 3) ** 1.5;
  expect((await arrays(df.agg(formulas)))[0]).toEqual([-27.7, skew, 472 / 15, 0].map((n) => expect.closeTo(n, 11)));
  expect(await arrays(df.limit(2).agg({ cov: 'cov(x, y)', skew: 'skew(x)' }))).toEqual([[-1, null]]);
});

describe('approxQuantile', () => {
  const [r, size] = [generator(3), effort(20_000, 400_000)];
  const unit = () => (r.below(1e9) + 1) / 1e9;
  const fractions = [0, 0.01, 0.5, 0.9, 1];
  const formulas = (fn) => fractions.map((q) => `${fn}(v, ${q})`);

  test.each([
    ['close together far from zero', () => 1.7e12 + unit() * 86_400, () => 86_400 / 1000],
    ['over 20 powers of two', () => 2 ** (20 * unit()), (exact) => exact / 100],
    ['of both signs', () => (r.chance(0.3) ? -1 : 1) * 2 ** (10 * unit()), (exact) => Math.abs(exact) / 100],
    ['close together, but for some zeros', () => (r.chance(0.001) ? 0 : 1.7e12 + unit() * 1000), () => 1],
    ['that repeat', () => r.below(4096) ** 3, () => 0],
  ])('is within its bound for values %s', async (_, value, bound) => {
    const found = await results({ v: range(size, value) }, [...formulas('approxQuantile'), ...formulas('quantile')]);
    const [near, exact] = [found.slice(0, 5), found.slice(5)];
    for (const i of [1, 2, 3]) expect(Math.abs(near[i] - exact[i])).toBeLessThanOrEqual(bound(exact[i]));
    expect([near[0], near[4]]).toEqual([exact[0], exact[4]]);
  });

  test('gives large and small groups what each gives alone, in any order of rows', async () => {
    const columns = { k: range(200_000, (i) => (i % 5 ? i % 2 : i % 1000)), v: range(200_000, () => unit() ** 3) };
    const df = fromColumns(columns, { npartitions: 3 });
    const found = new Map(await arrays(df.groupBy('k').agg({ q: 'approxQuantile(v, 0.37)' })));
    for (const k of [0, 1, 995])
      expect(await df.filter(col('k').eq(k)).sort('v').value('approxQuantile(v, 0.37)').compute()).toBe(found.get(k));
  });

  longTest('bins as its SQL does', async () => {
    const df = fromColumns({ v: range(15_000, () => (unit() - 0.2) ** 3) }, { npartitions: 3 });
    const all = df.agg(new Map(formulas('approxQuantile').map((text, i) => [`q${i}`, text])));
    process.env.DDF_VECTORS = 'off';
    const { engine } = watchedEngine({ workers: 1 });
    const bySql = await arrays(all, { engine }).finally(() => delete process.env.DDF_VECTORS);
    expect(await arrays(all)).toEqual(bySql);
  });
});
