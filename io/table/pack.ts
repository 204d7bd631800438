// A batch as one run of bytes, for other threads and for temporary files: the body of an Arrow IPC message, with the
// buffer lengths in front. The schema travels in the task, so a shuffle's many small pieces do not each repeat it.
import {
  type Allocate,
  type Batch,
  bytesOf,
  type Column,
  copyBytes,
  freshBytes,
  layoutOf,
  makeColumn,
  NO_BYTES,
  schemaOf,
  viewOf,
} from './column.js';
import { childTypes, type DataType, namesOf, type Schema } from './types.js';

const padded = (size: number): number => Math.ceil(size / 8) * 8;

function flatten(column: Column, header: number[], buffers: Uint8Array[]): void {
  const own = [column.validity ?? NO_BYTES, column.offsets ? bytesOf(column.offsets) : NO_BYTES, column.values];
  header.push(column.length, ...own.map((buffer) => buffer.length));
  buffers.push(...own);
  for (const child of column.children) flatten(child, header, buffers);
}

function buffersOf(batch: Batch): Uint8Array[] {
  const header = [0, batch.length];
  const buffers: Uint8Array[] = [];
  for (const column of batch.columns) flatten(column, header, buffers);
  header[0] = header.length;
  return [bytesOf(Uint32Array.from(header)), ...buffers];
}

const sizeOf = (buffers: readonly Uint8Array[]): number => buffers.reduce((sum, { length }) => sum + padded(length), 0);

export const packedSize = (batch: Batch): number => sizeOf(buffersOf(batch));

export function packBatch(batch: Batch, allocate: Allocate = freshBytes): Uint8Array {
  const buffers = buffersOf(batch);
  const packed = allocate(sizeOf(buffers));
  let at = 0;
  for (const buffer of buffers) {
    copyBytes(buffer, packed, at);
    at += padded(buffer.length);
  }
  return packed;
}

/** The batch shares the memory of `packed`. */
export function unpackBatch(packed: Uint8Array, schema: Schema): Batch {
  const header = viewOf(packed, Uint32Array);
  let entry = 2;
  let at = header[0]! * 4;
  const buffer = (): Uint8Array => {
    const start = at;
    at += padded(header[entry]!);
    return packed.subarray(start, start + header[entry++]!);
  };
  const read = (type: DataType): Column => {
    const length = header[entry++]!;
    const [validity, offsets, values] = [buffer(), buffer(), buffer()];
    return makeColumn(type, length, {
      validity: validity.length > 0 ? validity : null,
      offsets: ['bytes', 'list'].includes(layoutOf(type)) ? viewOf(offsets, Int32Array) : null,
      values,
      children: childTypes(type).map(read),
    });
  };
  return { names: namesOf(schema), columns: schema.map(({ type }) => read(type)), length: header[1]! };
}

export function copyBatch(batch: Batch): Batch {
  return unpackBatch(packBatch(batch), schemaOf(batch));
}
