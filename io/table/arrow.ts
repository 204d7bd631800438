// Batches to apache-arrow's tables, and to and from Arrow IPC. apache-arrow is slow to load: import this on demand.
import * as arrow from 'apache-arrow';
import { type Batch, type Column, nullCount, schemaOf, viewOf, widthOf } from './column.js';
import { batchesFromArrow, schemaFromArrow } from './from-arrow.js';
import { concatBytes } from './rearrange.js';
import { scratchBytes } from './scratch.js';
import type { DataType, Schema } from './types.js';

const UNITS = {
  s: arrow.TimeUnit.SECOND,
  ms: arrow.TimeUnit.MILLISECOND,
  us: arrow.TimeUnit.MICROSECOND,
  ns: arrow.TimeUnit.NANOSECOND,
};

const PLAIN = {
  bool: arrow.Bool,
  int8: arrow.Int8,
  int16: arrow.Int16,
  int32: arrow.Int32,
  int64: arrow.Int64,
  uint8: arrow.Uint8,
  uint16: arrow.Uint16,
  uint32: arrow.Uint32,
  uint64: arrow.Uint64,
  float16: arrow.Float16,
  float32: arrow.Float32,
  float64: arrow.Float64,
  string: arrow.Utf8,
  binary: arrow.Binary,
  date: arrow.DateDay,
};

/** For a type whose columns are laid out as fixed-size binary, their width. Otherwise 0. */
type FixedWidth = (type: DataType) => number;

export function typeToArrow(type: DataType, fixedWidth?: FixedWidth): arrow.DataType {
  const field = (name: string, inner: DataType, nullable = true): arrow.Field =>
    new arrow.Field(name, typeToArrow(inner, fixedWidth), nullable);
  if (fixedWidth?.(type)) return new arrow.FixedSizeBinary(fixedWidth(type));
  switch (type.kind) {
    case 'decimal':
      return new arrow.Decimal(type.scale, type.precision, widthOf(type) * 8);
    case 'time':
      return new arrow.Time(UNITS[type.unit], widthOf(type) === 4 ? 32 : 64);
    case 'timestamp':
      return new arrow.Timestamp(UNITS[type.unit], type.zone);
    case 'list':
      return new arrow.List(field('element', type.item));
    case 'struct':
      return new arrow.Struct(type.fields.map(({ name, type }) => field(name, type)));
    case 'map': {
      const entry = new arrow.Struct([field('key', type.key, false), field('value', type.value)]);
      return new arrow.Map_(new arrow.Field('key_value', entry, false));
    }
    default:
      return new PLAIN[type.kind]();
  }
}

function dataOf(column: Column, type: arrow.DataType): arrow.Data {
  const values = column.children.length > 0 ? undefined : viewOf(column.values, type.ArrayType);
  const buffers = [column.offsets ?? undefined, values, column.validity ?? undefined] as ConstructorParameters<
    typeof arrow.Data
  >[4];
  const children = column.children.map((child, i) => dataOf(child, type.children[i]!.type));
  return new arrow.Data(type, 0, column.length, nullCount(column), buffers, children);
}

/** The table shares the batches' memory. */
export function toArrow(batches: readonly Batch[], fixedWidth?: FixedWidth): arrow.Table {
  const fields = schemaOf(batches[0]!).map(
    ({ name, type }) => new arrow.Field(name, typeToArrow(type, fixedWidth), true),
  );
  const schema = new arrow.Schema(fields);
  const filled = batches.filter((batch) => batch.length > 0);
  const recordBatches = (filled.length > 0 ? filled : [batches[0]!]).map(({ columns, length }) => {
    const children = columns.map((column, i) => dataOf(column, fields[i]!.type));
    return new arrow.RecordBatch(schema, new arrow.Data(new arrow.Struct(fields), 0, length, 0, undefined, children));
  });
  return new arrow.Table(schema, recordBatches);
}

/** Keeps what is written without copying it, which apache-arrow's own queue does twice. */
class Chunks extends arrow.AsyncByteQueue {
  readonly parts: Uint8Array[] = [];

  override write(chunk: Uint8Array): void {
    this.parts.push(chunk);
  }
}

/** The stream format, in scratch memory. */
export function toIpc(batch: Batch, fixedWidth?: FixedWidth): Uint8Array {
  const chunks = new Chunks();
  new arrow.RecordBatchStreamWriter().reset(chunks).writeAll(toArrow([batch], fixedWidth));
  return concatBytes(chunks.parts, scratchBytes);
}

/** One or more batches, which share the memory of `bytes`. */
export function fromIpc(bytes: Uint8Array): Batch[] {
  return batchesFromArrow(arrow.tableFromIPC(bytes));
}

export function schemaFromIpc(bytes: Uint8Array): Schema {
  return schemaFromArrow(arrow.tableFromIPC(bytes).schema);
}
