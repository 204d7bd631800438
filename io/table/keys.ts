// Columns as keys, which order and equal each other as they do in the kernel: text by its UTF-8 bytes, 0 and -0
// alike, NaN equal to itself and above every number, and nulls last.
import { bitAt, type Column, isValid, layoutOf, NO_BYTES, viewOf, widthOf } from './column.js';
import { storedReader } from './scalars.js';
import { scratchArray } from './scratch.js';
import { isFloat, isUnsigned } from './types.js';

export interface Key {
  readonly length: number;
  readonly validity: Uint8Array | null;
  /** How many words stand for a value, or 0 if it is the `bytes` between two `offsets`. */
  readonly width: number;
  /** Most significant first, so that they compare as the values do. */
  readonly words: Uint32Array;
  readonly offsets: Int32Array;
  readonly bytes: Uint8Array;
}

const SIGN = 0x80000000;
const NO_WORDS = new Uint32Array(0);
const NO_OFFSETS = new Int32Array(0);

function floatWords(column: Column): Uint32Array {
  const read = storedReader(column);
  const doubles = scratchArray(Float64Array, column.length);
  for (let row = 0; row < column.length; row++) doubles[row] = (read(row) as number) + 0;
  const words = new Uint32Array(doubles.buffer, doubles.byteOffset, column.length * 2);
  for (let row = 0; row < column.length; row++) {
    const [low, high] = Number.isNaN(doubles[row]) ? [0, 0x7ff80000] : [words[row * 2]!, words[row * 2 + 1]!];
    words[row * 2] = high & SIGN ? ~high : high ^ SIGN;
    words[row * 2 + 1] = high & SIGN ? ~low : low;
  }
  return words;
}

function integerWords(column: Column, width: number): Uint32Array {
  const words = scratchArray(Uint32Array, column.length * width);
  const flip = isUnsigned(column.type) ? 0 : SIGN;
  if (widthOf(column.type) < 4) {
    const read = column.type.kind === 'bool' ? (row: number) => bitAt(column.values, row) : storedReader(column);
    for (let row = 0; row < column.length; row++) words[row] = Number(read(row)) ^ SIGN;
    return words;
  }
  const stored = viewOf(column.values, Uint32Array);
  for (let at = 0; at < words.length; at += width) {
    words[at] = stored[at + width - 1]! ^ flip;
    for (let word = 1; word < width; word++) words[at + word] = stored[at + width - 1 - word]!;
  }
  return words;
}

/** Writes a value as bytes that are equal only for equal values. */
function nestedWriter(column: Column): (row: number, out: number[]) => void {
  const children = column.children.map(nestedWriter);
  const key = children.length === 0 ? keyOf(column) : undefined;
  const push = (word: number, out: number[]): number => out.push(word >>> 24, word >>> 16, word >>> 8, word);
  return (row, out) => {
    out.push(Number(isValid(column, row)));
    if (!isValid(column, row)) return;
    const [start, end] = column.offsets ? [column.offsets[row]!, column.offsets[row + 1]!] : [row, row + 1];
    if (column.offsets) push(end - start, out);
    for (let at = start; at < end; at++) {
      if (!key) for (const write of children) write(at, out);
      else if (key.width === 0) out.push(key.bytes[at]!);
      else for (let word = 0; word < key.width; word++) push(key.words[at * key.width + word]!, out);
    }
  };
}

/** Nested values can be told apart, but their order means nothing. */
export function keyOf(column: Column): Key {
  const { length, validity, type } = column;
  const layout = layoutOf(type);
  const key = { length, validity, width: 0, words: NO_WORDS, offsets: NO_OFFSETS, bytes: NO_BYTES };
  if (layout === 'bytes') return { ...key, offsets: column.offsets!, bytes: column.values };
  if (isFloat(type)) return { ...key, width: 2, words: floatWords(column) };
  if (layout === 'bits' || layout === 'fixed') {
    const width = Math.max(1, widthOf(type) / 4);
    return { ...key, width, words: integerWords(column, width) };
  }
  const write = nestedWriter(column);
  const bytes: number[] = [];
  const offsets = new Int32Array(length + 1);
  for (let row = 0; row < length; row++) {
    write(row, bytes);
    offsets[row + 1] = bytes.length;
  }
  return { ...key, offsets, bytes: Uint8Array.from(bytes) };
}

export function isNullKey(key: Key, row: number): boolean {
  return key.validity !== null && !bitAt(key.validity, row);
}

/** Compares row `i` of `a` with row `j` of `b`, which have one type. Nulls are last in either `direction`. */
export function compareKeys(a: Key, i: number, b: Key, j: number, direction = 1): number {
  if (isNullKey(a, i) || isNullKey(b, j)) return Number(isNullKey(a, i)) - Number(isNullKey(b, j));
  const { width } = a;
  if (width > 0) {
    for (let word = 0; word < width; word++) {
      const x = a.words[i * width + word]!;
      const y = b.words[j * width + word]!;
      if (x !== y) return x < y ? -direction : direction;
    }
    return 0;
  }
  const from = a.offsets[i]!;
  const to = b.offsets[j]!;
  const length = a.offsets[i + 1]! - from;
  const otherLength = b.offsets[j + 1]! - to;
  for (let at = 0; at < length && at < otherLength; at++) {
    const difference = a.bytes[from + at]! - b.bytes[to + at]!;
    if (difference !== 0) return difference * direction;
  }
  return (length - otherLength) * direction;
}

/** MurmurHash3's finalizer. */
export function scramble(value: number): number {
  const a = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const b = Math.imul(a ^ (a >>> 13), 0xc2b2ae35);
  return b ^ (b >>> 16);
}

/** A hash of each row, the same on every thread and machine. */
export function hashRows(keys: readonly Key[], length: number): Int32Array {
  const hashes = scratchArray(Int32Array, length).fill(0);
  for (const key of keys) {
    const { width, words, offsets, bytes } = key;
    for (let row = 0; row < length; row++) {
      let hash = hashes[row]! + 0x9e3779b9;
      if (isNullKey(key, row)) hash = ~hash;
      else if (width > 0) for (let at = row * width; at < (row + 1) * width; at++) hash = scramble(hash ^ words[at]!);
      else for (let at = offsets[row]!; at < offsets[row + 1]!; at++) hash = Math.imul(hash ^ bytes[at]!, 0x01000193);
      hashes[row] = scramble(hash);
    }
  }
  return hashes;
}
