// Keeps the rows whose values compare with constants in a given way.
import {
  type Batch,
  bitAt,
  type Coded,
  type Column,
  columnNamed,
  layoutOf,
  type ViewType,
  viewOf,
  widthOf,
} from './column.js';
import { takeColumn } from './rearrange.js';
import { scratchArray, scratchBytes, scratchScope } from './scratch.js';

/** How a value may stand to a constant. They add up to a set. */
export const ORDER = { less: 1, equal: 2, greater: 4 };

/** No null passes a comparison. NaN is above every number, and is never the constant. */
export type Condition =
  | { readonly kind: 'all' | 'any'; readonly parts: readonly Condition[] }
  | { readonly kind: 'null' | 'present'; readonly name: string }
  | { readonly kind: 'compare'; readonly name: string; readonly to: Constant; readonly accepts: number };

type Constant = bigint | number | Uint8Array;

/** The others of up to 32 bits are signed. */
const SMALL: Partial<Record<string, ViewType<ArrayLike<number>>>> = {
  int8: Int8Array,
  int16: Int16Array,
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
};

export const canCompare = ({ type }: Pick<Column, 'type'>): boolean =>
  !['list', 'struct'].includes(layoutOf(type)) && widthOf(type) <= 8 && type.kind !== 'float16';

// The loops below have no branch on a value, since a filter's outcome is often as good as random.

function compareNumbers(values: ArrayLike<number>, to: number, accepts: number, marks: Uint8Array): void {
  for (let i = 0; i < marks.length; i++) marks[i] = (accepts >> (2 - +(values[i]! <= to) - +(values[i]! < to))) & 1;
}

function compareLongs({ type, values }: Column, to: bigint, accepts: number, marks: Uint8Array): void {
  // With its top bit flipped, an unsigned half is in order as a signed one.
  const [halves, top] = [viewOf(values, Int32Array), 1 << 31];
  const flip = type.kind === 'uint64' ? top : 0;
  const [low, high] = [Number(BigInt.asIntN(32, to)) ^ top, Number(BigInt.asIntN(32, to >> 32n)) ^ flip];
  for (let i = 0; i < marks.length; i++) {
    const [a, b] = [halves[2 * i + 1]! ^ flip, halves[2 * i]! ^ top];
    const order = 1 + +(a > high) - +(a < high) + +(a === high) * (+(b > low) - +(b < low));
    marks[i] = (accepts >> order) & 1;
  }
}

function compareBytes({ values, offsets }: Column, to: Uint8Array, accepts: number, marks: Uint8Array): void {
  for (let i = 0; i < marks.length; i++) {
    const start = offsets![i]!;
    const size = offsets![i + 1]! - start;
    let sign = 0;
    for (let at = 0, end = Math.min(size, to.length); sign === 0 && at < end; at++)
      sign = values[start + at]! - to[at]!;
    sign ||= size - to.length;
    marks[i] = (accepts >> (1 + +(sign > 0) - +(sign < 0))) & 1;
  }
}

function compare(column: Column | Coded, to: Constant, accepts: number): Uint8Array {
  const { type, values, length } = column;
  const marks = scratchBytes(length);
  if ('dictionary' in column) {
    const [known, codes] = [compare(column.dictionary, to, accepts), viewOf(values, Int32Array)];
    for (let i = 0; i < length; i++) marks[i] = known[codes[i]!]!;
  } else if (typeof to === 'object') compareBytes(column, to, accepts, marks);
  else if (type.kind === 'bool') {
    for (let i = 0; i < length; i++) marks[i] = +bitAt(values, i);
    compareNumbers(marks, Number(to), accepts, marks);
  } else if (typeof to === 'bigint' && widthOf(type) === 8) compareLongs(column, to, accepts, marks);
  else compareNumbers(viewOf(values, SMALL[type.kind] ?? Int32Array), Number(to), accepts, marks);
  return marks;
}

/** A byte for each row: 1 if it passes. */
function mark(condition: Condition, batch: Batch): Uint8Array {
  if ('parts' in condition) {
    const marks = mark(condition.parts[0]!, batch);
    for (const part of condition.parts.slice(1))
      scratchScope(() => {
        const more = mark(part, batch);
        if (condition.kind === 'all') for (let i = 0; i < marks.length; i++) marks[i]! &= more[i]!;
        else for (let i = 0; i < marks.length; i++) marks[i]! |= more[i]!;
      });
    return marks;
  }
  const column = columnNamed(batch, condition.name);
  const { validity, length } = column;
  const marks = 'to' in condition ? compare(column, condition.to, condition.accepts) : scratchBytes(length).fill(1);
  if (validity) for (let i = 0; i < length; i++) marks[i]! &= validity[i >> 3]! >> (i & 7);
  if (condition.kind === 'null') for (let i = 0; i < length; i++) marks[i]! ^= 1;
  return marks;
}

/** The columns `names` of the rows that pass. */
export function rowsWhere(batch: Batch, condition: Condition, names: readonly string[]): Batch {
  const [marks, rows] = [mark(condition, batch), scratchArray(Int32Array, batch.length)];
  let length = 0;
  for (let i = 0; i < marks.length; i++) {
    rows[length] = i;
    length += marks[i]!;
  }
  const kept = (column: Column): Column =>
    length === batch.length ? column : { ...column, ...takeColumn(column, rows.subarray(0, length)) };
  return { names, columns: names.map((name) => kept(columnNamed(batch, name))), length };
}
