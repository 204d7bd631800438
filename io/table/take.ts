// Gathering rows. This moves bytes and never looks at a value, so it is exact for every type.
import {
  type Batch,
  bitAt,
  bytesOf,
  type Column,
  columnBytes,
  layoutOf,
  makeColumn,
  NO_BYTES,
  newBits,
  setBit,
  viewOf,
  widthOf,
} from './column.js';
import { moves } from './moves.js';
import { checkOffset } from './rearrange.js';
import { addressOf, canLend, isInHeap, lentBytes, scratch, scratchArray, scratchBytes } from './scratch.js';

/** For fewer rows, the loops here are quicker than a call into WebAssembly. */
const MIN_ROWS = 64;

function takeBits(bits: Uint8Array | null, rows: Int32Array): Uint8Array {
  const taken = newBits(rows.length);
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i]!;
    if (row >= 0 && (!bits || bitAt(bits, row))) setBit(taken, i);
  }
  return taken;
}

function takeFixed(values: Uint8Array, width: number, rows: Int32Array): Uint8Array {
  if (width < 4) {
    const taken = new Uint8Array(rows.length * width);
    for (let i = 0; i < rows.length; i++) {
      for (let byte = 0; byte < width && rows[i]! >= 0; byte++)
        taken[i * width + byte] = values[rows[i]! * width + byte]!;
    }
    return taken;
  }
  const words = width / 4;
  const source = viewOf(values, Int32Array);
  const taken = scratchArray(Int32Array, rows.length * words);
  for (let i = 0, to = 0; i < rows.length; i++, to += words) {
    const from = rows[i]! * words;
    if (from < 0) taken.fill(0, to, to + words);
    else if (words === 2) {
      taken[to] = source[from]!;
      taken[to + 1] = source[from + 1]!;
    } else for (let word = 0; word < words; word++) taken[to + word] = source[from + word]!;
  }
  return bytesOf(taken);
}

function takeOffsets(source: Int32Array, rows: Int32Array): Int32Array {
  const offsets = scratchArray(Int32Array, rows.length + 1).fill(0, 0, 1);
  let total = 0;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i]!;
    if (row >= 0) total += source[row + 1]! - source[row]!;
    offsets[i + 1] = total;
  }
  checkOffset(total);
  return offsets;
}

function takeBytes(column: Column, rows: Int32Array, offsets: Int32Array): Uint8Array {
  const { values } = column;
  const starts = column.offsets!;
  const taken = scratchBytes(offsets[rows.length]!);
  const source = new DataView(values.buffer, values.byteOffset, values.length);
  const target = new DataView(taken.buffer, taken.byteOffset, taken.length);
  for (let i = 0; i < rows.length; i++) {
    let to = offsets[i]!;
    const end = offsets[i + 1]!;
    if (to === end) continue;
    let from = starts[rows[i]!]!;
    if (end - to > 128) taken.set(values.subarray(from, from + end - to), to);
    else {
      for (; to + 4 <= end; to += 4, from += 4) target.setInt32(to, source.getInt32(from, true), true);
      while (to < end) taken[to++] = values[from++]!;
    }
  }
  return taken;
}

/** Runs a loop that reads some arrays, and copies those that are not in the heap only for that long. */
function inHeap<T>(arrays: readonly ArrayBufferView[], run: (...addresses: number[]) => T): T {
  const release = scratch.mark();
  const result = run(...arrays.map(addressOf));
  release();
  return result;
}

/** For a flat column, and no row of -1. */
function takeInHeap({ type, validity, offsets: starts, values }: Column, rows: Int32Array): Column {
  const [{ length }, width] = [rows, widthOf(type)];
  const made = (size: number, sources: ArrayBufferView[], fill: (...addresses: number[]) => unknown): Uint8Array => {
    const bytes = lentBytes(scratch.reserve(size), size);
    inHeap([bytes, rows, ...sources], fill);
    return bytes;
  };
  const bits = (source: Uint8Array): Uint8Array =>
    made((length + 7) >> 3, [source], (to, chosen, from) => moves().takeBits(from, chosen, length, to));
  const parts = { validity: validity && bits(validity) };
  if (type.kind === 'bool') return makeColumn(type, length, { ...parts, values: bits(values) });
  if (!starts) {
    const taken = made(length * width, [values], (to, chosen, from) => moves().gather(from, width, chosen, length, to));
    return makeColumn(type, length, { ...parts, values: taken });
  }
  const offsets = viewOf(
    made(4 + 4 * length, [starts], (to, chosen, from) => checkOffset(moves().takeOffsets(from, chosen, length, to))),
    Int32Array,
  );
  const text = made(offsets[length]!, [values, starts, offsets], (to, chosen, from, old, ends) =>
    moves().takeTexts(from, old, chosen, length, ends, to),
  );
  return makeColumn(type, length, { ...parts, offsets, values: text });
}

function suitsHeap(column: Column, rows: Int32Array): boolean {
  const { children, length, type, values } = column;
  if (rows.length < MIN_ROWS || children.length > 0 || layoutOf(type) === 'struct' || widthOf(type) > 16) return false;
  return (
    canLend((columnBytes(column) * rows.length) / length) &&
    (isInHeap(values) || 8 * rows.length >= length) &&
    !inHeap([rows], (at) => moves().anyAbsent(at, rows.length))
  );
}

/** The given rows, in that order. Row -1 is null. */
export function takeColumn(column: Column, rows: Int32Array): Column {
  if (suitsHeap(column, rows)) return takeInHeap(column, rows);
  const { type } = column;
  const layout = layoutOf(type);
  const validity = column.validity || rows.includes(-1) ? takeBits(column.validity, rows) : null;
  const offsets = column.offsets && takeOffsets(column.offsets, rows);
  let values = NO_BYTES;
  let childRows = rows;
  if (layout === 'bits') values = takeBits(column.values, rows);
  else if (layout === 'fixed') values = takeFixed(column.values, widthOf(type), rows);
  else if (layout === 'bytes') values = takeBytes(column, rows, offsets!);
  else if (offsets) {
    childRows = scratchArray(Int32Array, offsets[rows.length]!);
    for (let i = 0; i < rows.length; i++) {
      for (let at = offsets[i]!; at < offsets[i + 1]!; at++)
        childRows[at] = column.offsets![rows[i]!]! + at - offsets[i]!;
    }
  }
  const children = column.children.map((child) => takeColumn(child, childRows));
  return makeColumn(type, rows.length, { validity, values, offsets, children });
}

export function takeBatch(batch: Batch, rows: Int32Array): Batch {
  return { ...batch, columns: batch.columns.map((column) => takeColumn(column, rows)), length: rows.length };
}

/** One row of a column, `length` times. */
export function repeatRow(column: Column, length: number): Column {
  return takeColumn(column, new Int32Array(length));
}
