// Slicing, joining and gathering rows. These move bytes and never look at a value, so they are exact for every type.
import { DdfError } from '../errors.js';
import {
  type Allocate,
  type Batch,
  bitAt,
  bytesOf,
  type Column,
  copyBits,
  freshBytes,
  layoutOf,
  MAX_OFFSET,
  makeColumn,
  NO_BYTES,
  newBits,
  setBit,
  sliceBits,
  viewOf,
  widthOf,
} from './column.js';
import { scratchArray, scratchBytes } from './scratch.js';

export function checkOffset(total: number): void {
  if (total <= MAX_OFFSET) return;
  throw new DdfError('LIMIT_EXCEEDED', 'One column of one partition would hold more than 2 GiB.', {
    remedy: 'Use more partitions, or a smaller block size.',
  });
}

/** Rows [start, end), sharing the values. */
export function sliceColumn(column: Column, start: number, end: number): Column {
  const { type, values } = column;
  const length = end - start;
  if (length === column.length) return column;
  const validity = column.validity && sliceBits(column.validity, start, length);
  const layout = layoutOf(type);
  if (layout === 'bits') return makeColumn(type, length, { validity, values: sliceBits(values, start, length) });
  if (!column.offsets) {
    const width = widthOf(type);
    const children = column.children.map((child) => sliceColumn(child, start, end));
    return makeColumn(type, length, { validity, values: values.subarray(start * width, end * width), children });
  }
  const [first, last] = [column.offsets[start]!, column.offsets[end]!];
  const offsets = column.offsets.slice(start, end + 1);
  for (let i = 0; first > 0 && i <= length; i++) offsets[i]! -= first;
  const children = column.children.map((child) => sliceColumn(child, first, last));
  return makeColumn(type, length, { validity, offsets, values: values.subarray(first, last), children });
}

export function sliceBatch(batch: Batch, from: number, to: number): Batch {
  const end = Math.min(to, batch.length);
  const start = Math.min(from, end);
  return { ...batch, columns: batch.columns.map((column) => sliceColumn(column, start, end)), length: end - start };
}

function concatBits(columns: readonly Column[], length: number, part: 'validity' | 'values'): Uint8Array {
  const bits = newBits(length);
  let at = 0;
  for (const column of columns) {
    copyBits(column[part], 0, bits, at, column.length);
    at += column.length;
  }
  return bits;
}

export function concatBytes(parts: readonly Uint8Array[], allocate: Allocate = freshBytes): Uint8Array {
  const joined = allocate(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

function concatOffsets(columns: readonly Column[], length: number): Int32Array {
  const joined = scratchArray(Int32Array, length + 1).fill(0, 0, 1);
  let at = 0;
  for (const column of columns) {
    const offsets = column.offsets!;
    const base = joined[at]!;
    checkOffset(base + offsets[column.length]!);
    for (let i = 1; i <= column.length; i++) joined[++at] = base + offsets[i]!;
  }
  return joined;
}

/** Joins one or more columns of one type. */
export function concatColumns(all: readonly Column[]): Column {
  const columns = all.filter((column) => column.length > 0);
  if (columns.length <= 1) return columns[0] ?? all[0]!;
  const { type, offsets, children } = columns[0]!;
  const length = columns.reduce((sum, column) => sum + column.length, 0);
  return makeColumn(type, length, {
    validity: columns.some((column) => column.validity) ? concatBits(columns, length, 'validity') : null,
    offsets: offsets && concatOffsets(columns, length),
    values:
      type.kind === 'bool'
        ? concatBits(columns, length, 'values')
        : concatBytes(
            columns.map((c) => c.values),
            scratchBytes,
          ),
    children: children.map((_, i) => concatColumns(columns.map((column) => column.children[i]!))),
  });
}

/** Joins one or more batches of one schema. */
export function concatBatches(batches: readonly Batch[]): Batch {
  const { names } = batches[0]!;
  return {
    names,
    columns: names.map((_, i) => concatColumns(batches.map((batch) => batch.columns[i]!))),
    length: batches.reduce((sum, batch) => sum + batch.length, 0),
  };
}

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

/** The given rows, in that order. Row -1 is null. */
export function takeColumn(column: Column, rows: Int32Array): Column {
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
    childRows = new Int32Array(offsets[rows.length]!);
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
