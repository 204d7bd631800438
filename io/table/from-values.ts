// JavaScript values to columns. A value is converted only where nothing is lost.
import { DdfError } from '../errors.js';
import { grouped, quoted, shown } from '../wording.js';
import { bytesOf, type Column, layoutOf, makeColumn, newBits, setBit, widthOf } from './column.js';
import { convertColumn } from './convert.js';
import { checkOffset, concatBytes } from './rearrange.js';
import { parseClock, parseDecimal, parseMoment, type Stored, storedWriter, storeNanos, storeNumber } from './stored.js';
import {
  BINARY,
  BOOL,
  childTypes,
  type DataType,
  FLOAT64,
  INT64,
  isMoment,
  MAX_TYPE_DEPTH,
  STRING,
  TIMESTAMP,
  typeName,
} from './types.js';

type Values = ArrayLike<unknown>;

const ARRAY_KINDS: Record<string, DataType['kind']> = {
  Int8Array: 'int8',
  Int16Array: 'int16',
  Int32Array: 'int32',
  BigInt64Array: 'int64',
  Uint8Array: 'uint8',
  Uint8ClampedArray: 'uint8',
  Uint16Array: 'uint16',
  Uint32Array: 'uint32',
  BigUint64Array: 'uint64',
  Float32Array: 'float32',
  Float64Array: 'float64',
};

function typedArrayType(values: unknown): DataType | undefined {
  const kind = ArrayBuffer.isView(values) ? ARRAY_KINDS[(values as Uint8Array)[Symbol.toStringTag]] : undefined;
  return kind && ({ kind } as DataType);
}

export const isList = (value: unknown): value is Values => Array.isArray(value) || typedArrayType(value) !== undefined;

export function isRecord(value: unknown): value is Record<string, unknown> {
  return (
    typeof value === 'object' &&
    value !== null &&
    !(Symbol.iterator in value) &&
    Object.prototype.toString.call(value) === '[object Object]'
  );
}

/** Every key of any of the objects, in order of first appearance. */
export function keysIn(records: readonly (object | null | undefined)[]): string[] {
  const keys = new Set<string>();
  let previous: string[] = [];
  for (const record of records) {
    const own = record ? Object.keys(record) : previous;
    if (own.length !== previous.length || own.some((key, i) => key !== previous[i]))
      for (const key of own) keys.add(key);
    previous = own;
  }
  return [...keys];
}

/** One key of each object. An inherited one, such as `constructor`, counts as missing. */
export function pluck(records: readonly (Record<string, unknown> | null | undefined)[], key: string): unknown[] {
  if (key in Object.prototype)
    return records.map((record) => (record && Object.hasOwn(record, key) ? record[key] : null));
  return records.map((record) => record?.[key]);
}

/** The type that suits the values. The first that is not null decides its kind, and with none it is text. */
export function inferType(values: Values, depth = 0): DataType {
  const given = typedArrayType(values);
  if (given) return given;
  const present = (values as unknown[]).filter((value) => value !== null && value !== undefined);
  const [first] = present;
  if (depth > MAX_TYPE_DEPTH)
    throw new DdfError('LIMIT_EXCEEDED', `A value nests more than ${MAX_TYPE_DEPTH} deep, or contains itself.`);
  const inner = (items: Values): DataType => inferType(items, depth + 1);
  if (typeof first === 'boolean') return BOOL;
  if (typeof first === 'number' || typeof first === 'bigint') {
    if (present.some((value) => typeof value === 'number' && (!Number.isSafeInteger(value) || Object.is(value, -0))))
      return FLOAT64;
    return present.some((value) => typeof value === 'bigint' && value >= 2n ** 63n) ? { kind: 'uint64' } : INT64;
  }
  if (first instanceof Date) return TIMESTAMP;
  if (first instanceof Uint8Array) return BINARY;
  if (isList(first)) return { kind: 'list', item: inner(present.filter(isList).flatMap((list) => Array.from(list))) };
  if (first instanceof Map) {
    const entries = present.flatMap((map) => (map instanceof Map ? [...map] : []));
    return { kind: 'map', key: inner(entries.map(([key]) => key)), value: inner(entries.map(([, value]) => value)) };
  }
  const records = present.filter(isRecord);
  const fields = keysIn(isRecord(first) ? records : []).map((name) => ({ name, type: inner(pluck(records, name)) }));
  return fields.length > 0 ? { kind: 'struct', fields } : STRING;
}

function storerFor(type: DataType): (value: unknown) => Stored | undefined {
  if (isMoment(type) || type.kind === 'time') {
    const parse = type.kind === 'time' ? parseClock : parseMoment;
    return (value) => {
      const isDate = value instanceof Date && type.kind !== 'time' && !Number.isNaN(value.getTime());
      const nanos = isDate
        ? BigInt(value.getTime()) * 1_000_000n
        : typeof value === 'string'
          ? parse(value)
          : undefined;
      return nanos === undefined ? undefined : storeNanos(nanos, type);
    };
  }
  const fitsAsItIs =
    type.kind === 'float64'
      ? (value: unknown) => typeof value === 'number'
      : type.kind === 'int64'
        ? Number.isSafeInteger
        : () => false;
  return (value) => {
    if (fitsAsItIs(value)) return value as number;
    const number =
      typeof value === 'string' && type.kind === 'decimal'
        ? parseDecimal(value)
        : typeof value === 'object'
          ? undefined
          : value;
    return ['number', 'bigint', 'object'].includes(typeof number) ? storeNumber(number as number, type) : undefined;
  };
}

/** `put` takes a row's value, and says whether it fits. */
interface Collector {
  put(value: unknown, row: number): boolean;
  parts(): Partial<Column>;
}

function offsetsOf(sizes: Int32Array): Int32Array {
  const offsets = new Int32Array(sizes.length + 1);
  for (let row = 0; row < sizes.length; row++) {
    checkOffset(offsets[row]! + sizes[row]!);
    offsets[row + 1] = offsets[row]! + sizes[row]!;
  }
  return offsets;
}

function bytesCollector(type: DataType, length: number): Collector {
  const sizes = new Int32Array(length);
  let bytes = Buffer.allocUnsafeSlow(length * 8 + 64);
  let end = 0;
  return {
    put(value, row) {
      if (typeof value !== 'string' && !(type.kind === 'binary' && value instanceof Uint8Array)) return false;
      const most = end + value.length * 3;
      if (most > bytes.length)
        bytes = Buffer.from(
          concatBytes([bytes.subarray(0, end)], () => new Uint8Array(most * 2)).buffer as ArrayBuffer,
        );
      let done = 0;
      if (typeof value !== 'string') bytes.set(value, end);
      // Short ASCII is copied by hand, which saves a call into Node for each value.
      else if (value.length < 48)
        for (; done < value.length && value.charCodeAt(done) < 128; done++) bytes[end + done] = value.charCodeAt(done);
      const encoded = typeof value === 'string' && done < value.length;
      // Half of a surrogate pair would be written as U+FFFD.
      if (encoded && /\p{Surrogate}/u.test(value)) return false;
      sizes[row] = encoded ? bytes.write(value, end) : value.length;
      end += sizes[row]!;
      return true;
    },
    parts: () => ({ offsets: offsetsOf(sizes), values: bytesOf(bytes).subarray(0, end) }),
  };
}

function listCollector(type: DataType, length: number, name: string): Collector {
  const sizes = new Int32Array(length);
  const items: unknown[] = [];
  return {
    put(value, row) {
      const entries = value instanceof Map ? [...value] : isRecord(value) ? Object.entries(value) : undefined;
      if (type.kind === 'map' && entries?.some(([key]) => key === null || key === undefined)) return false;
      const list = type.kind === 'map' ? entries?.map(([key, value]) => ({ key, value })) : value;
      if (!isList(list)) return false;
      for (let i = 0; i < list.length; i++) items.push(list[i]);
      sizes[row] = list.length;
      return true;
    },
    parts: () => ({ offsets: offsetsOf(sizes), children: [columnFromValues(items, childTypes(type)[0]!, name, true)] }),
  };
}

function collectorFor(type: DataType, length: number, name: string): Collector {
  const layout = layoutOf(type);
  if (layout === 'bytes') return bytesCollector(type, length);
  if (layout === 'list') return listCollector(type, length, name);
  if (type.kind === 'struct') {
    const records = new Array<Record<string, unknown> | null>(length).fill(null);
    const known = new Set(type.fields.map((field) => field.name));
    return {
      put(value, row) {
        records[row] = isRecord(value) && Object.keys(value).every((key) => known.has(key)) ? value : null;
        return records[row] !== null;
      },
      parts: () => ({
        children: type.fields.map((field) => columnFromValues(pluck(records, field.name), field.type, name, true)),
      }),
    };
  }
  const values = layout === 'bits' ? newBits(length) : new Uint8Array(length * widthOf(type));
  const store =
    layout === 'bits' ? (value: unknown) => (typeof value === 'boolean' ? Number(value) : undefined) : storerFor(type);
  const write =
    layout === 'bits' ? (row: number, bit: Stored) => bit && setBit(values, row) : storedWriter(type, values);
  return {
    put(value, row) {
      const stored = store(value);
      if (stored !== undefined) write(row, stored);
      return stored !== undefined;
    },
    parts: () => ({ values }),
  };
}

/** Null and undefined are null. The column shares the memory of a typed array of its own type. */
export function columnFromValues(values: Values, type: DataType, name: string, nested = false): Column {
  const { length } = values;
  const given = typedArrayType(values);
  if (given) return convertColumn(makeColumn(given, length, { values: bytesOf(values as Uint8Array) }), type, name);
  const collector = collectorFor(type, length, name);
  const validity = newBits(length);
  let nulls = 0;
  for (let row = 0; row < length; row++) {
    const value = values[row];
    if (value === null || value === undefined) nulls++;
    else if (collector.put(value, row)) setBit(validity, row);
    else {
      const where = nested ? '' : ` in row ${grouped(row)}`;
      throw new DdfError(
        'TYPE_MISMATCH',
        `Column ${quoted(name)} holds ${shown(value)}${where}, which ${typeName(type)} cannot hold exactly.`,
        { column: name },
      );
    }
  }
  return makeColumn(type, length, { ...collector.parts(), validity: nulls > 0 ? validity : null });
}
