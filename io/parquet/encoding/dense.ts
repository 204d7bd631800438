// A leaf's values with the nulls taken out, in the form that Parquet stores, and their bounds.
import { DdfError } from '../../errors.js';
import { bytesOf, type Column, widthOf } from '../../table/column.js';
import { heap } from '../../table/heap.js';
import type { Pool } from '../../table/pool.js';
import { halfToNumber } from '../../table/scalars.js';
import { type DataType, isFloat, isUnsigned, typeName } from '../../table/types.js';
import { quoted } from '../../wording.js';
import { PHYSICAL } from '../flat-types.js';
import type { Statistics } from '../footer.js';
import { loops } from '../loops.js';
import { leafElement } from './elements.js';
import { type Leaf, placed } from './leaves.js';

const MAX_BOUND_BYTES = 256;

export interface Dense {
  /** `fixed` and `text` are spans. A text is stored after its length. */
  readonly form: 'number' | 'fixed' | 'text';
  readonly at: number;
  readonly count: number;
  /** The bytes of a number or a span. */
  readonly stride: number;
}

function misfit({ path: [column] }: Leaf, problem: string, remedy: string): DdfError {
  return new DdfError('TYPE_MISMATCH', `Column ${quoted(column!)} has ${problem}.`, { column, remedy });
}

function checkLengths(leaf: Leaf, { at, count }: Dense, size: number): void {
  const { i32 } = heap();
  for (let i = 0; i < count; i++) {
    const length = i32[(at >> 2) + 2 * i + 1];
    if (length === size) continue;
    throw misfit(
      leaf,
      `a value of ${length} bytes, and ${typeName(leaf.column.type)} has ${size}`,
      'Cast it to binary.',
    );
  }
}

/** Writes values of `size` bytes one after another, and counts them. */
function convert({ type, length }: Column, values: number, validity: number, size: number, to: number): number {
  const [wasm, width] = [loops(), widthOf(type)];
  if (type.kind === 'float16') return wasm.halves(values, validity, length, to);
  if (width < 4) return wasm.smallIntegers(values, validity, length, width, !isUnsigned(type), to);
  if (width <= 8) return wasm.dropNulls(values, validity, length, width, to);
  if (size <= 8) return wasm.shortDecimals(values, validity, length, size, to);
  return wasm.longDecimals(values, validity, length, width, size, to);
}

/** Not for bools. */
export function denseOf(leaf: Leaf, pool: Pool): Dense {
  const { type, length, offsets } = leaf.column;
  const [values, validity] = [placed(leaf.column.values, pool), placed(leaf.column.validity, pool)];
  const { field_1: physical, field_2: fixed } = leafElement(type);
  if (offsets) {
    const at = pool.reserve(8 * length);
    const count = loops().textSpans(placed(bytesOf(offsets), pool), values, validity, length, at);
    const dense: Dense = { form: fixed ? 'fixed' : 'text', at, count, stride: 8 };
    if (fixed) checkLengths(leaf, dense, fixed);
    return dense;
  }
  const size = fixed ?? (physical === PHYSICAL.int32 || physical === PHYSICAL.float ? 4 : 8);
  if (!fixed && !validity && size === widthOf(type)) return { form: 'number', at: values, count: length, stride: size };
  const at = pool.reserve(size * length);
  const count = convert(leaf.column, values, validity, size, at);
  if (count < 0)
    throw misfit(leaf, `a value with more digits than ${typeName(type)} has`, 'Cast it to a wider decimal.');
  if (!fixed) return { form: 'number', at, count, stride: size };
  const spans = pool.reserve(8 * count);
  loops().adjacentSpans(at, 0, size, count, spans);
  return { form: 'fixed', at: spans, count, stride: 8 };
}

export function partOf(dense: Dense, first: number, count: number): Dense {
  return { ...dense, at: dense.at + first * dense.stride, count };
}

/** The most that `writePlain` writes. Spans lie in the order of their addresses. */
export function plainSize({ form, at, count, stride }: Dense): number {
  if (form === 'number' || count === 0) return count * stride;
  const [{ i32 }, last] = [heap(), (at >> 2) + 2 * (count - 1)];
  return i32[last]! + i32[last + 1]! - i32[at >> 2]! + 4 * count;
}

/** Returns the end. */
export function writePlain({ form, at, count, stride }: Dense, out: number): number {
  if (form !== 'number') return loops().plainText(at, count, form === 'text' ? 4 : 0, out);
  heap().bytes.copyWithin(out, at, at + count * stride);
  return out + count * stride;
}

/** Long text is cut short: at a character for the least, and after raising an ASCII byte for the greatest. */
function textBounds(least: Buffer, most: Buffer): Statistics {
  let end = Math.min(least.length, MAX_BOUND_BYTES);
  while (end > 0 && end < least.length && least[end]! >> 6 === 2) end--;
  const min = { min: least.toString('latin1', 0, end), minExact: end === least.length };
  if (most.length <= MAX_BOUND_BYTES) return { ...min, max: most.toString('latin1'), maxExact: true };
  const last = most.subarray(0, MAX_BOUND_BYTES).findLastIndex((byte) => byte < 0x7f);
  return last < 0
    ? {}
    : { ...min, max: most.toString('latin1', 0, last) + String.fromCharCode(most[last]! + 1), maxExact: false };
}

/** As other floats have them: none if there is a NaN, and holding both zeros. */
function halfBounds({ at, count }: Dense): Statistics {
  const { i32, view } = heap();
  let [least, most] = [0x7c00, 0xfc00];
  for (let i = 0; i < count; i++) {
    const bits = view.getUint16(i32[(at >> 2) + 2 * i]!, true);
    const value = halfToNumber(bits);
    if (Number.isNaN(value)) return {};
    if (value < halfToNumber(least)) least = value === 0 ? 0x8000 : bits;
    if (value > halfToNumber(most)) most = value === 0 ? 0 : bits;
  }
  const stored = (bits: number): string => String.fromCharCode(bits & 255, bits >> 8);
  return { min: stored(least), max: stored(most), minExact: true, maxExact: true };
}

export function boundsOfDense(dense: Dense, type: DataType, pool: Pool): Statistics {
  const { form, at, count, stride } = dense;
  // Intervals have no order.
  if (count === 0 || (type.kind === 'binary' && type.holds === 'interval')) return {};
  if (type.kind === 'float16') return halfBounds(dense);
  const [wasm, { bytes }, out] = [loops(), heap(), pool.reserve(16)];
  if (form !== 'number') {
    wasm.boundsOfText(at, count, type.kind === 'decimal', out);
    const text = (span: number): Buffer =>
      bytes.subarray(bytes.readUInt32LE(span)).subarray(0, bytes.readUInt32LE(span + 4));
    return textBounds(text(out), text(out + 8));
  }
  if (!isFloat(type)) wasm.boundsOfIntegers(at, count, stride, !isUnsigned(type), out);
  else if (!wasm.boundsOfFloats(at, count, stride, out)) return {};
  const number = (from: number): string => bytes.toString('latin1', from, from + stride);
  return { min: number(out), max: number(out + 8), minExact: true, maxExact: true };
}
