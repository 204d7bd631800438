// Chains of steps run fused, a stretch at a time. The model here makes every step's values, one by one.
import { createHash } from 'node:crypto';
import { expect, test } from 'vitest';
import { arange, fromTypedArray, random, where, zeros } from '../../src/array/index.ts';
import { compute } from '../../src/index.ts';
import { effort } from '../support/effort.js';
import { failure, watchEvents } from '../support/frames.js';
import { generator } from '../support/random.js';

const KINDS = {
  bool: Uint8Array,
  int8: Int8Array,
  int16: Int16Array,
  int32: Int32Array,
  int64: Float64Array,
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
};
const FLOATS = [0, -0, 0.5, -2.5, 0.49999999999999994, 3, 2 ** 52 + 1, -1e300, 5e-324, Infinity, -Infinity, Number.NaN];
const math = (...names) => Object.fromEntries(names.map((name) => [name, Math[name]]));
const FUNCTIONS = {
  whole: {
    ...math('abs', 'floor', 'ceil'),
    neg: (a) => -a,
    round: (a) => Math.sign(a) * Math.round(Math.abs(a)),
    add: (a, b) => a + b,
    sub: (a, b) => a - b,
    mul: (a, b) => a * b,
    mod: (a, b) => a % b,
  },
  float64: {
    ...math('sqrt', 'exp', 'sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'tanh', 'pow'),
    ln: Math.log,
    div: (a, b) => a / b,
  },
  bool: {
    not: (a) => a === 0,
    isNaN: Number.isNaN,
    eq: (a, b) => a === b,
    ne: (a, b) => a !== b,
    lt: (a, b) => a < b,
    le: (a, b) => a <= b,
    gt: (a, b) => a > b,
    ge: (a, b) => a >= b,
    and: (a, b) => a !== 0 && b !== 0,
    or: (a, b) => a !== 0 || b !== 0,
  },
};
const ENTRIES = Object.entries(FUNCTIONS).flatMap(([gives, all]) => Object.entries(all).map((own) => [gives, ...own]));

const isWhole = (dtype) => !dtype.startsWith('float');
const widest = (models) => (models.every(({ dtype }) => isWhole(dtype)) ? 'int64' : 'float64');
const sizeOf = (shape) => shape.reduce((a, b) => a * b, 1);
const positionOf = (i, shape) => shape.map((length, axis) => Math.floor(i / sizeOf(shape.slice(axis + 1))) % length);
const valueAt = ({ shape, values }, position) =>
  values[shape.reduce((sum, length, axis) => sum * length + (position.at(axis - shape.length) % length), 0)];

/** It `fails` if the dtype cannot hold one of its values, or an operand fails. */
function model(array, dtype, shape, operands, at) {
  const wanted = Array.from({ length: sizeOf(shape) }, (_, i) => Number(at(positionOf(i, shape))));
  const values = KINDS[dtype].from(wanted, (value) => (isWhole(dtype) ? value + 0 : value));
  const fits = (value, i) => value === values[i] && Number.isSafeInteger(value) && (dtype !== 'bool' || value < 2);
  const fails = operands.some((operand) => operand.fails) || (isWhole(dtype) && !wanted.every(fits));
  return { array, dtype, shape, values, fails };
}

async function source(r, shape) {
  const chunks = shape.map((length) => (r.chance(0.6) ? length : Math.ceil(length / 2)));
  if (r.chance(0.25)) {
    const array = random(shape, { chunks, seed: r.below(9) });
    return { array, dtype: 'float64', shape, values: (await array.compute()).data };
  }
  const dtype = r.pick(Object.keys(KINDS));
  if (r.chance(0.1)) return model(zeros(shape, { chunks, dtype }), dtype, shape, [], () => 0);
  if (shape.length === 1 && r.chance(0.5))
    return model(arange(5, 5 + 3 * shape[0], 3, { chunks }), 'int64', shape, [], ([i]) => 5 + 3 * i);
  const odd = r.pick([0, 0.001, 0.2]);
  const draw = () => (isWhole(dtype) ? r.below(dtype === 'bool' ? 2 : 100) : r.chance(odd) ? r.pick(FLOATS) : r.next());
  const values = KINDS[dtype].from({ length: sizeOf(shape) }, draw);
  return { array: fromTypedArray(values, { shape, chunks }).cast(dtype), dtype, shape, values };
}

/** Often an earlier step, so that steps are shared. */
async function operandFor(r, { shape }, earlier) {
  if (r.chance(0.4)) return r.pick(earlier.filter((each) => `${each.shape}` === `${shape}`));
  if (r.chance(0.5)) {
    const own = shape.slice(r.below(shape.length)).map((length) => (r.chance(0.3) ? 1 : length));
    const other = await source(r, own);
    return model(other.array.abs(), widest([other]), own, [], (p) => Math.abs(valueAt(other, p)));
  }
  const value = r.pick([2, 2, -7, 2 ** 45, r.pick(FLOATS)]);
  return { array: value, dtype: Number.isSafeInteger(value) ? 'int64' : 'float64', shape: [], values: [value] };
}

async function stepFrom(r, earlier) {
  const last = earlier.at(-1);
  const { array, shape } = last;
  if (r.chance(0.2)) {
    const axes = [...shape.keys()].sort(() => r.next() - 0.5);
    const at = (p) =>
      valueAt(
        last,
        shape.map((_, axis) => p[axes.indexOf(axis)]),
      );
    return model(
      array.transpose(axes),
      last.dtype,
      axes.map((axis) => shape[axis]),
      [last],
      at,
    );
  }
  if (r.chance(0.1)) {
    const dtype = r.pick(isWhole(last.dtype) ? Object.keys(KINDS) : ['float32', 'float32', 'int32']);
    return model(array.cast(dtype), dtype, shape, [last], (p) => valueAt(last, p));
  }
  const [a, b] = [await operandFor(r, last, earlier), await operandFor(r, last, earlier)];
  if (r.chance(0.1)) {
    const at = (p) => valueAt(valueAt(last, p) !== 0 ? a : b, p);
    return model(
      where(array, a.array, b.array),
      a.dtype === b.dtype ? a.dtype : widest([a, b]),
      shape,
      [last, a, b],
      at,
    );
  }
  const [gives, name, fn] = r.pick(ENTRIES);
  const operands = [last, a].slice(0, fn.length);
  const made = array[name](...operands.slice(1).map((each) => each.array));
  const at = (p) => fn(...operands.map((each) => valueAt(each, p)));
  return model(made, gives === 'whole' ? widest(operands) : gives, shape, operands, at);
}

const SHAPES = [[1], [4100], [47, 47], [700, 3], [2, 1100], [70, 37], [13, 13, 13], [5, 1, 6], [9, 9]];

test.each(Array.from({ length: effort(16, 600) }, (_, seed) => seed))(
  'chain %i agrees with its steps',
  async (seed) => {
    const r = generator(seed);
    const steps = [await source(r, r.pick(SHAPES))];
    for (let left = 2 + r.below(9); left > 0 && !steps.at(-1).fails; left--) steps.push(await stepFrom(r, steps));
    if (steps.at(-1).fails) expect((await failure(steps.pop().array.max().compute())).code).toBe('VALUE_OUT_OF_RANGE');
    const [last, other] = [steps.at(-1), r.pick(steps)];
    const [kind, axis] = [r.pick(['min', 'max']), r.below(last.shape.length)];
    const line = (p) => Array.from({ length: last.shape[axis] }, (_, i) => valueAt(last, p.toSpliced(axis, 0, i)));
    const extreme = model(last.array[kind]({ axis }), last.dtype, last.shape.toSpliced(axis, 1), [], (p) =>
      Math[kind](...line(p)),
    );
    const wanted = [last, other, extreme];
    for (const [i, { data, shape }] of (await compute(wanted.map(({ array }) => array))).entries()) {
      const { array, dtype, values } = wanted[i];
      expect([array.dtype, data.constructor, shape]).toEqual([dtype, KINDS[dtype], wanted[i].shape]);
      expect(values.findIndex((value, at) => !Object.is(value, data[at]))).toBe(-1);
    }
  },
);

const values = async (array) => [...(await array.compute()).data];
const digest = async (array) =>
  createHash('sha1')
    .update((await array.compute()).data)
    .digest('hex');

test('seeded random values are those of earlier releases, also where places pass 2^32', async () => {
  const chunks = [
    [65_520, 16],
    [79, 20, 65_446],
  ];
  const corner = random([2 ** 16, 2 ** 16 + 9], { seed: 7, chunks }).block(1, 1);
  const pinned = [
    [0.10947763724905701, 0.43264724122624165, 0.6487203051882551],
    '5e17c15ed70da3a8757e5950ce34cfb9ce21e177',
    '2248581ee2da9d839da0a94a81727c86f1c011cc',
  ];
  expect([
    await values(random(3, { seed: 1 })),
    await digest(random([70, 90], { seed: 2 ** 40 + 5, chunks: [50, 64] })),
    await digest(corner),
  ]).toEqual(pinned);
  expect(await values(corner.transpose())).toEqual(await values(corner.mapBlocks((block) => block).transpose()));
});

test('a sum in lanes loses nothing that a sum in order keeps', async () => {
  const repeated = (...list) => fromTypedArray(Float64Array.from({ length: 4000 }, (_, i) => list[i % list.length]));
  const sums = [repeated(1e16, -1e16, 0, 0), repeated(1e308, -1e308), repeated(0.1), repeated(1, Infinity)];
  const mixed = fromTypedArray(Float64Array.from({ length: 32 }, (_, i) => (i === 0 ? 1e16 : i === 1 ? -1e16 : 1)));
  expect((await compute([...sums, mixed].map((each) => each.sum()))).map(({ data }) => data[0])).toEqual([
    0,
    0,
    400,
    Infinity,
    30,
  ]);
  for (const axis of [0, 1])
    await failure(
      zeros([40, 40], { dtype: 'int8' })
        .add(2 ** 48)
        .sum({ axis })
        .compute(),
    );
});

test('a cheap shared step is repeated in its users, and a block function is not', async () => {
  const events = watchEvents();
  const x = random([4, 4], { chunks: 2 });
  await x.add(x.transpose()).sum().compute();
  expect(events('start', 'random').map(({ step }) => step)).toEqual(Array(4).fill('random → transpose → add → sum'));
  const y = x.mapBlocks(({ data }) => data.map(Math.random)).add(1);
  expect(await values(y.sub(y.transpose()).add(y.transpose().sub(y)).abs().max())).toEqual([0]);
  expect(events('start', 'random → mapBlocks → add').length).toBe(4);
});

test('a chain longer than a task holds, which uses each step twice, is right', async () => {
  let x = arange(5, { chunks: 3 });
  for (let i = 0; i < 100; i++) x = x.add(x).div(2).add(1);
  expect(await values(x)).toEqual([100, 101, 102, 103, 104]);
});
