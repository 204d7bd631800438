// Reductions, in three steps: each block to a state, states to a state, and the last state to the result.
import { DdfError } from '../../../io/errors.js';
import { type Block, type Dtype, eachRow, exactly, type Shape, sizeOf, stridesOf, unfit } from './block.js';

export type Reduction = 'sum' | 'mean' | 'min' | 'max' | 'std';

/** For each cell of the result, from `count` values: their sum or extreme, or their mean and squared deviations. */
interface State {
  readonly count: number;
  readonly values: Float64Array;
  readonly squares?: Float64Array;
}

const STEPS = {
  sum: (a: number, b: number): number => a + b,
  whole(a: number, b: number): number {
    if (Number.isSafeInteger(a + b)) return a + b;
    throw unfit(a + b, 'int64', 'sum');
  },
  min: Math.min,
  max: Math.max,
};

const stepOf = (kind: Reduction, dtype: Dtype): ((a: number, b: number) => number) =>
  STEPS[kind === 'min' || kind === 'max' ? kind : dtype === 'int64' ? 'whole' : 'sum'];

function folded(data: Block['data'], start: number, end: number, initial: number, step: typeof STEPS.sum): number {
  let value = initial;
  // A call for each value would take ten times as long as the addition.
  if (step === STEPS.sum) for (let i = start; i < end; i++) value += data[i]!;
  else for (let i = start; i < end; i++) value = step(value, data[i]!);
  return value;
}

export function partial(
  _: unknown,
  __: unknown,
  { data, shape }: Block,
  kind: Reduction,
  axes: Shape,
  dtype: Dtype,
): State {
  const kept = shape.map((length, axis) => (axes.includes(axis) ? 1 : length));
  const cells = stridesOf(kept).map((stride, axis) => (axes.includes(axis) ? 0 : stride));
  const [over, strides] = sizeOf(kept) === 1 ? [[data.length], [[1], [0]]] : [shape, [stridesOf(shape), cells]];
  const count = sizeOf(axes.map((axis) => shape[axis]!));
  const values = new Float64Array(sizeOf(kept)).fill(kind === 'min' ? Infinity : kind === 'max' ? -Infinity : 0);
  const step = stepOf(kind, dtype);
  eachRow(over, strides, ([from, to], length, [, along]) => {
    if (along) for (let i = 0; i < length; i++) values[to! + i] = step(values[to! + i]!, data[from! + i]!);
    else values[to!] = folded(data, from!, from! + length, values[to!]!, step);
  });
  if (kind !== 'std') return { count, values };
  const [means, squares] = [values.map((sum) => sum / count), new Float64Array(values.length)];
  eachRow(over, strides, ([from, to], length, [, along]) => {
    for (let i = 0; i < length; i++) squares[to! + i * along!]! += (data[from! + i]! - means[to! + i * along!]!) ** 2;
  });
  return { count, values: means, squares };
}

export function merge(_: unknown, __: unknown, states: readonly State[], kind: Reduction, dtype: Dtype): State {
  const step = stepOf(kind, dtype);
  return states.reduce((a, b) => {
    const count = a.count + b.count;
    if (a.count === 0 || b.count === 0) return a.count === 0 ? b : a;
    if (!a.squares) return { count, values: a.values.map((value, i) => step(value, b.values[i]!)) };
    const gap = (i: number): number => b.values[i]! - a.values[i]!;
    return {
      count,
      values: a.values.map((mean, i) => mean + (gap(i) * b.count) / count),
      squares: a.squares.map((own, i) => own + b.squares![i]! + (gap(i) ** 2 * a.count * b.count) / count),
    };
  });
}

export function finish(
  _: unknown,
  __: unknown,
  { count, values, squares }: State,
  kind: Reduction,
  dtype: Dtype,
  shape: Shape,
  ddof: number,
): Block {
  if (squares)
    return { data: squares.map((sum) => (count > ddof ? Math.sqrt(sum / (count - ddof)) : Number.NaN)), shape };
  return { data: kind === 'mean' ? values.map((sum) => sum / count) : exactly(values, dtype, kind), shape };
}

const MAX_BINS = 2 ** 27;

export function bincount(_: unknown, __: unknown, { data }: Block): Block {
  let bins = 0;
  for (const value of data) {
    if (!(Number.isInteger(value) && value >= 0 && value < MAX_BINS))
      throw new DdfError('VALUE_OUT_OF_RANGE', `bincount takes whole numbers from 0 to ${MAX_BINS - 1}, not ${value}.`);
    bins = Math.max(bins, value + 1);
  }
  const counts = new Float64Array(bins);
  for (const value of data) counts[value]!++;
  return { data: counts, shape: [bins] };
}

export function addCounts(_: unknown, __: unknown, blocks: readonly Block[], least: number): Block {
  const counts = new Float64Array(Math.max(least, ...blocks.map(({ data }) => data.length)));
  for (const { data } of blocks) for (let i = 0; i < data.length; i++) counts[i]! += data[i]!;
  return { data: counts, shape: [counts.length] };
}

export function unique(_: unknown, __: unknown, blocks: readonly Block[], dtype: Dtype): Block {
  const all = new Float64Array(blocks.reduce((sum, { data }) => sum + data.length, 0));
  let end = 0;
  for (const { data } of blocks) {
    all.set(data, end);
    end += data.length;
  }
  const values = all.sort().filter((value, i) => value !== all[i - 1] && !Object.is(value, all[i - 1]));
  return { data: exactly(values, dtype, 'unique'), shape: [values.length] };
}
