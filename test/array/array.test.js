import { describe, expect, test } from 'vitest';
import { arange, concatenate, fromColumn, fromTypedArray, random, where, zeros } from '../../src/array/index.ts';
import { compute, delayed, fromColumns, fromDelayed } from '../../src/index.ts';
import { arrays, checkedRows, failure, watchEvents } from '../support/frames.js';
import { generator } from '../support/random.js';

const counting = (shape, chunks) =>
  fromTypedArray(
    Float64Array.from({ length: shape.reduce((a, b) => a * b) }, (_, i) => i),
    { shape, chunks },
  );
const values = async (array) => [...(await array.compute()).data];

/** A plain model: a shape, and a function from a position to its value. */
const positions = (shape) =>
  shape.reduce((list, length) => list.flatMap((at) => Array.from({ length }, (_, i) => [...at, i])), [[]]);
const flat = ({ shape, at }) => positions(shape).map(at);

function randomPair(r, shape) {
  const data = Int32Array.from(r.list(positions(shape).length, () => r.below(19) - 9));
  const at = (position) => data[position.reduce((sum, i, axis) => sum * shape[axis] + i, 0)];
  return [fromTypedArray(data, { shape, chunks: shape.map(() => 1 + r.below(4)) }), { shape, at }];
}

const STEPS = [
  (r, array, { shape, at }) => {
    const own = shape.slice(r.below(shape.length + 1)).map((length) => (r.chance(0.3) ? 1 : length));
    const [other, model] = randomPair(r, own);
    const across = (position) =>
      model.at(own.map((length, axis) => position[axis + shape.length - own.length] % length));
    return [
      where(array.gt(other), array.sub(other), other.mul(2)),
      { shape, at: (p) => (at(p) > across(p) ? at(p) - across(p) : across(p) * 2) },
    ];
  },
  (r, array, { shape, at }) => {
    const axes = [...shape.keys()].sort(() => r.next() - 0.5);
    return [
      array.transpose(axes),
      { shape: axes.map((axis) => shape[axis]), at: (p) => at(shape.map((_, axis) => p[axes.indexOf(axis)])) },
    ];
  },
  (r, array, model) => [array.rechunk(1 + r.below(5)), model],
  (r, array, { shape, at }) => {
    const picks = shape.map((length) => {
      const [from, step] = [r.below(length), r.pick([1, 2, -1, -3])];
      const list = [];
      for (let i = from; i >= 0 && i < length; i += step) list.push(i);
      return { list, spec: [r.chance(0.5) ? from : from - length, null, step] };
    });
    return [
      array.slice(...picks.map(({ spec }) => spec)),
      { shape: picks.map(({ list }) => list.length), at: (p) => at(p.map((i, axis) => picks[axis].list[i])) },
    ];
  },
  (r, array, { shape, at }) => {
    const axis = r.below(shape.length);
    const [other, model] = randomPair(r, shape.with(axis, r.below(4)));
    const joined = (p) => (p[axis] < shape[axis] ? at(p) : model.at(p.with(axis, p[axis] - shape[axis])));
    return [
      concatenate([array, other], { axis }),
      { shape: shape.with(axis, shape[axis] + model.shape[axis]), at: joined },
    ];
  },
];

const total = (list) => list.reduce((a, b) => a + b, 0);
const REDUCTIONS = {
  sum: total,
  mean: (list) => total(list) / list.length,
  min: (list) => Math.min(...list),
  max: (list) => Math.max(...list),
  std: (list) => Math.sqrt(total(list.map((value) => (value - total(list) / list.length) ** 2)) / list.length),
};

test.each(Array.from({ length: 50 }, (_, seed) => seed))('random array %i agrees with plain loops', async (seed) => {
  const r = generator(seed);
  let [array, model] = randomPair(
    r,
    r.list(1 + r.below(3), () => 1 + r.below(7)),
  );
  for (const step of r.list(r.below(4), () => r.pick(STEPS))) [array, model] = step(r, array, model);
  const [{ shape, at }, all] = [model, flat(model)];
  const [kind, axis] = [r.pick(Object.keys(REDUCTIONS)), r.below(shape.length)];
  const [whole, one, along, unique, counts, last] = await compute([
    array,
    array[kind](),
    array[kind]({ axis }),
    array.unique(),
    array.abs().bincount(),
    array.slice(-1),
  ]);
  expect([array.shape, whole.shape, [...whole.data]]).toEqual([shape, shape, all]);
  expect([one.shape, one.data[0]]).toEqual([[], expect.closeTo(REDUCTIONS[kind](all), 9)]);
  const line = (p) => Array.from({ length: shape[axis] }, (_, i) => at(p.toSpliced(axis, 0, i)));
  expect([...along.data]).toEqual(
    positions(shape.toSpliced(axis, 1)).map((p) => expect.closeTo(REDUCTIONS[kind](line(p)), 9)),
  );
  expect([...unique.data]).toEqual([...new Set(all)].sort((a, b) => a - b));
  expect([...counts.data]).toEqual(
    Array.from(
      { length: Math.max(...all.map(Math.abs)) + 1 },
      (_, n) => all.filter((value) => Math.abs(value) === n).length,
    ),
  );
  expect([last.shape, [...last.data]]).toEqual([shape.slice(1), all.slice(-all.length / shape[0])]);
});

test("Dask's example: the mean, and the row maxima reversed plus 10", async () => {
  const array = counting([200, 500], [100, 100]);
  expect([array.chunks, array.block(1, 3).shape]).toEqual([
    [
      [100, 100],
      [100, 100, 100, 100, 100],
    ],
    [100, 100],
  ]);
  expect(await values(array.mean())).toEqual([49999.5]);
  expect((await values(array.max({ axis: 1 }).slice([null, null, -1]).add(10))).slice(0, 2)).toEqual([100009, 99509]);
});

describe.each([
  ['reflect', (i, n) => (i < 0 ? -1 - i : i >= n ? 2 * n - 1 - i : i)],
  ['nearest', (i, n) => Math.max(0, Math.min(n - 1, i))],
  ['periodic', (i, n) => (i + n) % n],
  ['constant', (i) => i, 0],
  [7, (i) => i, 7],
  ['none', (i) => i, -1],
])('mapOverlap with the boundary %s', (boundary, inside, fill) => {
  function stencil({ data, shape: [rows, columns] }) {
    const at = (y, x) => (y >= 0 && y < rows && x >= 0 && x < columns ? data[y * columns + x] : -1);
    return data.map((_, i) => {
      const [y, x] = [Math.floor(i / columns), i % columns];
      return at(y - 3, x - 1) + 100 * at(y + 2, x + 1);
    });
  }

  test.each([
    [1, 2],
    [4, 3],
    [7, 5],
  ])('equals the function on the whole array, in chunks of %i by %i', async (...chunks) => {
    const at = (y, x) =>
      inside(y, 7) in Array(7).fill() && inside(x, 5) in Array(5).fill() ? inside(y, 7) * 5 + inside(x, 5) : fill;
    expect(await values(counting([7, 5], chunks).mapOverlap(stencil, { depth: [3, 1], boundary }))).toEqual(
      positions([7, 5]).map(([y, x]) => at(y - 3, x - 1) + 100 * at(y + 2, x + 1)),
    );
  });
});

test('overlapping blocks, with their offsets, become one frame', async () => {
  const describeBlock = delayed(({ data, shape, offset }) => [
    { y: offset[0], x: offset[1], size: shape[0] * shape[1], first: data[0] },
  ]);
  const blocks = counting([4, 6], [2, 3]).toDelayed({ depth: 1 });
  const df = fromDelayed(
    blocks.map((block) => describeBlock(block)),
    { schema: { y: 'int32', x: 'int32', size: 'int32', first: 'float64' } },
  );
  expect(await arrays(df)).toEqual([
    [0, 0, 12, 0],
    [0, 2, 12, 2],
    [1, 0, 12, 6],
    [1, 2, 12, 8],
  ]);
  expect(blocks[3].offset).toEqual([1, 2]);
});

test('a block function gives two results and runs once for both, with a lazy arg computed once', async () => {
  const events = watchEvents();
  const split = ({ data }, { args }) => ({
    high: data.map((n) => Math.floor(n / args)),
    low: data.map((n) => n % args),
  });
  const { high, low } = arange(6, { chunks: 2 }).mapBlocks(split, {
    outputs: ['high', 'low'],
    args: delayed(() => 4, { name: 'base' })(),
  });
  expect((await compute([high, low])).map(({ data }) => [...data])).toEqual([
    [0, 0, 0, 0, 1, 1],
    [0, 1, 2, 3, 0, 1],
  ]);
  expect([events('start', 'arange → mapBlocks').length, events('start', 'base').length]).toEqual([3, 1]);
});

test.each([1, 3, 100])('where over arrays from columns is assigned back, in chunks of %i', async (chunks) => {
  const n = Array.from({ length: 20 }, (_, i) => i);
  const df = fromColumns(
    { a: n, b: n.map((i) => i / 2), ok: n.map((i) => i % 2 === 0) },
    { npartitions: 6, index: 'a' },
  ).filter('a < 4 or a > 9');
  const [a, b, ok] = await Promise.all(['a', 'b', 'ok'].map((name) => fromColumn(df, name)));
  const rows = await checkedRows(df.assign({ b: where(ok, a.rechunk(chunks), b), old: 'b', big: a.gt(11) }));
  expect(rows).toEqual(
    (await df.toRows()).map((row) => ({ ...row, b: row.ok ? row.a : row.b, old: row.b, big: row.a > 11 })),
  );
  expect((await failure(df.assign({ c: arange(3) }).toRows())).message).toMatch(/"c" has 3 values.*14 rows/);
});

test('random values follow the seed and not the chunks', async () => {
  const [a, b, other] = await Promise.all(
    [
      [7, 1],
      [[3, 50], 1],
      [7, 2],
    ].map(([chunks, seed]) => values(random([100, 100], { chunks, seed }))),
  );
  expect(a).toEqual(b);
  expect([new Set([...a, ...other]).size, total(a) / a.length]).toEqual([20_000, expect.closeTo(0.5, 1)]);
});

test('no value changes silently', async () => {
  await failure(
    arange(2 ** 30, 2 ** 30 + 2)
      .mul(2 ** 30)
      .compute(),
  );
  await failure(
    arange(3)
      .mapBlocks(({ data }) => data.map((n) => n / 2))
      .compute(),
  );
  await failure(() => fromTypedArray(BigInt64Array.of(2n ** 60n)));
  await failure((await fromColumn(fromColumns({ a: [1, null] }), 'a')).compute());
  await failure(() => zeros([2, 3]).add(zeros([2])));
  expect(await values(fromTypedArray(Uint8Array.of(200)).add(100))).toEqual([300]);
  expect(await arrays(counting([2, 2], 1).toDataFrame({ columns: ['a', 'b'] }))).toEqual([
    [0, 1],
    [2, 3],
  ]);
});
