// Batches as Arrow IPC messages. Columns have Arrow's layout already, so their buffers are only copied.
import { Field, Message, Schema } from 'apache-arrow';
import { FileBlock, Footer } from 'apache-arrow/ipc/metadata/file';
import { BufferRegion, FieldNode, RecordBatch } from 'apache-arrow/ipc/metadata/message';
import { typeToArrow } from '../table/arrow.js';
import {
  type Allocate,
  type Batch,
  bufferOf,
  bytesOf,
  type Column,
  isValid,
  layoutOf,
  NO_BYTES,
  nullCount,
  widthOf,
} from '../table/column.js';
import { concatBytes, sliceBatch } from '../table/rearrange.js';
import { takeColumn } from '../table/take.js';
import type { Schema as Columns } from '../table/types.js';
import { typeNote } from './type-notes.js';

const MAGIC = Buffer.from('ARROW1');
const ZEROS = new Uint8Array(8);
/** A reader can cut a file only between record batches. */
const BATCH_ROWS = 2 ** 17;

const paddingAfter = (size: number): Uint8Array => ZEROS.subarray(0, -size & 7);

/** With the marker and the length that come before it. */
export function framed(message: Message): Uint8Array {
  const bytes = Message.encode(message);
  const padding = paddingAfter(bytes.length);
  return concatBytes([bytesOf(Int32Array.of(-1, bytes.length + padding.length)), bytes, padding]);
}

/** The bits after the last row are cleared, since they may be what an earlier task left in that memory. */
function bitsOf(bits: Uint8Array, length: number): Uint8Array[] {
  const whole = bits.subarray(0, length >> 3);
  return length % 8 === 0 ? [whole] : [whole, Uint8Array.of(bits[length >> 3]! & ((1 << (length % 8)) - 1))];
}

/** The place of a null may hold a value that the job has hidden, or one that an earlier task left in that memory. */
function withNullsCleared(column: Column): Column {
  const rows = new Int32Array(column.length);
  for (let row = 0; row < rows.length; row++) rows[row] = isValid(column, row) ? row : -1;
  return takeColumn(column, rows);
}

function messageOf({ columns, length }: Batch): Uint8Array[] {
  const [nodes, regions, body]: [FieldNode[], BufferRegion[], Uint8Array[]] = [[], [], []];
  let at = 0;
  function put(...parts: Uint8Array[]): void {
    const size = parts.reduce((sum, part) => sum + part.length, 0);
    regions.push(new BufferRegion(at, size));
    body.push(...parts, paddingAfter(size));
    at += size + paddingAfter(size).length;
  }
  function visit(column: Column): void {
    const nulls = nullCount(column);
    const { type, length, validity, offsets, values, children } = nulls > 0 ? withNullsCleared(column) : column;
    const layout = layoutOf(type);
    nodes.push(new FieldNode(length, nulls));
    put(...(nulls > 0 ? bitsOf(validity!, length) : []));
    if (offsets) put(bytesOf(offsets.subarray(0, length + 1)));
    if (layout === 'bits') put(...bitsOf(values, length));
    if (layout === 'bytes') put(values.subarray(0, offsets![length]));
    if (layout === 'fixed') put(values.subarray(0, length * widthOf(type)));
    children.forEach(visit);
  }
  columns.forEach(visit);
  return [framed(Message.from(new RecordBatch(length, nodes, regions, null), at)), ...body];
}

/** Record batches, or no bytes if there are no rows. */
export function encodeArrow(batch: Batch, allocate: Allocate): Uint8Array {
  const count = Math.ceil(batch.length / BATCH_ROWS);
  const slices = Array.from({ length: count }, (_, i) => sliceBatch(batch, i * BATCH_ROWS, (i + 1) * BATCH_ROWS));
  return concatBytes(slices.flatMap(messageOf), allocate);
}

/** What goes around the record batches. The stream format has neither the magic nor the footer. */
export class ArrowFraming {
  readonly head: Uint8Array;
  readonly #schema: Schema;
  readonly #blocks: FileBlock[] = [];

  constructor(
    columns: Columns,
    private readonly isStream: boolean,
  ) {
    this.#schema = new Schema(
      columns.map(({ name, type }) => new Field(name, typeToArrow(type), true, typeNote(type))),
    );
    const magic = isStream ? [] : [MAGIC, paddingAfter(MAGIC.length)];
    this.head = concatBytes([...magic, framed(Message.from(this.#schema))]);
  }

  next({ bytes }: { bytes: Uint8Array }, start: number): Uint8Array {
    for (let at = 0; at < bytes.length; ) {
      const size = 8 + bufferOf(bytes).readInt32LE(at + 4);
      const { bodyLength } = Message.decode(bytes.subarray(at + 8, at + size));
      this.#blocks.push(new FileBlock(size, bodyLength, start + at));
      at += size + bodyLength;
    }
    return NO_BYTES;
  }

  tail(): Uint8Array {
    const end = bytesOf(Int32Array.of(-1, 0));
    if (this.isStream) return end;
    const footer = Footer.encode(new Footer(this.#schema, undefined, this.#blocks, []));
    return concatBytes([end, footer, bytesOf(Int32Array.of(footer.length)), MAGIC]);
  }
}
