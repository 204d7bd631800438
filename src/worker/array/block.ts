// A block of an array, and the types of its values.
import { DdfError } from '../../../io/errors.js';

/** 64-bit integers are numbers, as in rows, and one beyond 2^53 is an error. A `bool` is 0 or 1. */
export const DTYPES = {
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
} as const;

export type Dtype = keyof typeof DTYPES;
export type Data =
  Int8Array | Int16Array | Int32Array | Uint8Array | Uint16Array | Uint32Array | Float32Array | Float64Array;
export type Shape = readonly number[];

/** Row-major. */
export interface Block {
  readonly data: Data;
  readonly shape: Shape;
}

export const isWhole = (dtype: Dtype): boolean => !dtype.startsWith('float');
export const sizeOf = (shape: Shape): number => shape.reduce((a, b) => a * b, 1);
export const stridesOf = (shape: Shape): number[] => shape.map((_, axis) => sizeOf(shape.slice(axis + 1)));
export const newBlock = (dtype: Dtype, shape: Shape): Block => ({ data: new DTYPES[dtype](sizeOf(shape)), shape });

/** Every position in a grid, in row-major order. */
export function positionsIn(shape: Shape): number[][] {
  const strides = stridesOf(shape);
  return Array.from({ length: sizeOf(shape) }, (_, i) =>
    strides.map((stride, axis) => Math.floor(i / stride) % shape[axis]!),
  );
}

export function unfit(value: unknown, dtype: Dtype, step: string): DdfError {
  return new DdfError(
    'VALUE_OUT_OF_RANGE',
    `${step}: ${dtype === 'int64' ? 'an int64 array holds integers up to 2^53, not' : `${dtype} cannot hold`} ${String(value)}.`,
    {
      remedy: "Use the dtype 'float64'.",
    },
  );
}

/** A copy. Only `float32` may round. */
export function exactly(values: ArrayLike<unknown>, dtype: Dtype, step: string): Data {
  const data = new DTYPES[dtype](values.length);
  const mayRound = !isWhole(dtype);
  for (let i = 0; i < data.length; i++) {
    const value = values[i];
    const number =
      typeof value === 'number'
        ? value
        : typeof value === 'boolean' || typeof value === 'bigint'
          ? Number(value)
          : undefined;
    data[i] = mayRound ? number! : number! + 0;
    const fits = mayRound
      ? number !== undefined && (typeof value !== 'bigint' || Number.isSafeInteger(number))
      : data[i] === number && Number.isSafeInteger(number) && (dtype !== 'bool' || number! < 2);
    if (!fits) throw unfit(value, dtype, step);
  }
  return data;
}

/**
 * Goes through `shape` a row at a time. Each of `strides` describes a block, and `visit` gets where the row starts in
 * each of those, how many values it has, and each block's step along it.
 */
export function eachRow(
  shape: Shape,
  strides: readonly Shape[],
  visit: (at: readonly number[], count: number, steps: Shape) => void,
): void {
  const steps = strides.map((each) => each.at(-1) ?? 0);
  const walk = (axis: number, at: readonly number[]): void => {
    if (axis >= shape.length - 1) visit(at, shape[axis] ?? 1, steps);
    else
      for (let i = 0; i < shape[axis]!; i++)
        walk(
          axis + 1,
          at.map((start, k) => start + i * strides[k]![axis]!),
        );
  };
  walk(
    0,
    strides.map(() => 0),
  );
}

/** Where each of these lengths starts when they are laid end to end, and then where the last ends. */
export function startsOf(lengths: Shape): number[] {
  let end = 0;
  return [0, ...lengths].map((length) => {
    end += length;
    return end;
  });
}
