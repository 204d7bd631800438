// Blocks from nothing, from other blocks value by value, and from the user's function.
import { shown } from '../../../io/wording.js';
import type { AnyFunction } from '../ops.js';
import { type Block, type Dtype, eachRow, exactly, newBlock, type Shape, sizeOf, stridesOf, unfit } from './block.js';
import { FUNCTIONS } from './functions.js';

export const zeros = (_: unknown, __: unknown, dtype: Dtype, shape: Shape): Block => newBlock(dtype, shape);

export function arange(_: unknown, __: unknown, start: number, step: number, offset: number, length: number): Block {
  const block = newBlock('float64', [length]);
  for (let i = 0; i < length; i++) block.data[i] = start + (offset + i) * step;
  return block;
}

function mix(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  const twice = Math.imul(once ^ (once >>> 15), 0x735a2d97);
  return twice ^ (twice >>> 15);
}

function fillRandom(data: Float64Array, start: number, length: number, place: number, stream: number): void {
  for (let i = 0; i < length; i++) {
    const high = mix(mix((place + i) | 0) ^ stream);
    data[start + i] = ((high >>> 5) * 0x4000000 + (mix((high + place + i + stream) | 0) >>> 6)) / 0x20000000000000;
  }
}

/** Each value is a hash of the seed and its place in the whole array, so the chunks do not matter. */
export function random(_: unknown, __: unknown, seed: number, whole: Shape, offset: Shape, shape: Shape): Block {
  const [data, strides] = [new Float64Array(sizeOf(shape)), stridesOf(whole)];
  const first = offset.reduce((sum, at, axis) => sum + at * strides[axis]!, 0);
  const key = mix(mix(seed / 2 ** 32) ^ seed ^ 0x9e3779b9);
  eachRow(shape, [stridesOf(shape), strides], ([to, from], count) => {
    for (let done = 0; done < count; ) {
      const place = first + from! + done;
      const length = Math.min(count - done, 2 ** 32 - (place % 2 ** 32));
      fillRandom(data, to! + done, length, place | 0, (key + Math.imul(place / 2 ** 32, 0x85ebca6b)) | 0);
      done += length;
    }
  });
  return { data, shape };
}

export function apply(
  _: unknown,
  __: unknown,
  name: keyof typeof FUNCTIONS,
  operands: readonly (Block | number)[],
  dtype: Dtype,
  shape: Shape,
): Block {
  const [[, fn], { data }] = [FUNCTIONS[name], newBlock(dtype, shape)];
  const blocks = [0, 1, 2].map((i) => {
    const operand = operands[i] ?? 0;
    return typeof operand === 'number' ? { data: Float64Array.of(operand), shape: [] } : operand;
  });
  // Blocks that need no broadcasting are one long row.
  const isFlat = blocks.every((block) => block.data.length === 1 || block.data.length === data.length);
  const stridesIn = (own: Shape): Shape => {
    const padded = [...Array(shape.length - own.length).fill(1), ...own];
    return isFlat
      ? [Number(sizeOf(own) > 1)]
      : stridesOf(padded).map((stride, axis) => (padded[axis] === 1 ? 0 : stride));
  };
  const [a, b, c] = blocks.map((block) => block.data) as [Block['data'], Block['data'], Block['data']];
  eachRow(
    isFlat ? [data.length] : shape,
    [shape, ...blocks.map((block) => block.shape)].map(stridesIn),
    (at, count, steps) => {
      const [[to, x, y, z], [, dx, dy, dz]] = [at, steps] as [
        [number, number, number, number],
        [number, number, number, number],
      ];
      for (let i = 0; i < count; i++) data[to + i] = fn(a[x + i * dx]!, b[y + i * dy]!, c[z + i * dz]!);
    },
  );
  for (let i = 0; dtype === 'int64' && i < data.length; i++) {
    if (!Number.isSafeInteger(data[i])) throw unfit(data[i], dtype, name);
    // An integer has no -0.
    data[i]! += 0;
  }
  return { data, shape };
}

export const cast = (_: unknown, __: unknown, { data, shape }: Block, dtype: Dtype): Block => ({
  data: exactly(data, dtype, 'cast'),
  shape,
});

/** The function gets a block of its own. With `outputs`, it gives a block under each of those names. */
export async function mapBlock(
  [fn]: readonly AnyFunction[],
  args: unknown,
  { data, shape }: Block,
  place: object,
  dtype: Dtype,
  outputs?: readonly string[],
): Promise<Block[]> {
  const result = await fn!({ data: data.slice(), shape: [...shape] }, { args, ...place });
  const results = outputs ? outputs.map((name) => (result as Record<string, unknown> | undefined)?.[name]) : [result];
  return results.map((given) => {
    const { data: values = given, shape: own = shape } = Object(given) as { data?: unknown; shape?: Shape };
    const isList = Array.isArray(values) || ArrayBuffer.isView(values);
    if (isList && (values as unknown[]).length === data.length && `${own}` === `${shape}`)
      return { data: exactly(values as unknown[], dtype, 'The result of a block function'), shape };
    throw new TypeError(
      `the function must return a block of shape [${shape}], or its ${data.length} values, not ${shown(given)}.`,
    );
  });
}

export const pick = (_: unknown, __: unknown, blocks: readonly Block[], position: number): Block => blocks[position]!;
export const placed = (_: unknown, __: unknown, { data, shape }: Block, offset: Shape): object => ({
  data: data.slice(),
  shape,
  offset,
});
