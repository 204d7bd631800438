// JavaScript values as the results of tasks. A large one is a body, so that it is shared, counted and spilled.
import { randomUUID } from 'node:crypto';
import { types } from 'node:util';
import { DdfError } from '../../io/errors.js';
import { isPlainObject } from '../../io/plain-object.js';
import { type Allocate, type Batch, schemaOf } from '../../io/table/column.js';
import { deserializeWithDates, serializeWith, spareNanos } from '../../io/table/fine-dates.js';
import { copyBatch, packBatch, unpackBatch } from '../../io/table/pack.js';
import { concatBytes } from '../../io/table/rearrange.js';
import { fromArrowTable, isArrowTable } from '../../io/table/tabular.js';
import type { Schema } from '../../io/table/types.js';
import { shown } from '../../io/wording.js';
import type { Parcel } from '../graph/task.js';
import { bodyOf } from '../runtime/body.js';
import { filled, mapNested, type Path } from '../runtime/nesting.js';
import { type BlockHeader, PackableBlock, viewOf } from './blocks.js';
import { prepared } from './cache.js';

/** A parcel's `value`: the value itself, or what its body is: serialized, a packed partition, or a block. */
export type Box = { readonly plain: unknown } | { readonly id: string } | { readonly schema: Schema } | BlockHeader;

export interface Weight {
  /** Too much to copy into every message, or of a kind that a message would change, such as a Buffer. */
  readonly heavy: boolean;
  readonly hasTables: boolean;
  /** Those that remember digits, which a message would drop. */
  readonly dates: readonly Date[];
  /** What would not arrive on another thread as it left. An instance of a class would lose its methods. */
  readonly obstacle?: string;
}

const HEAVY_BYTES = 2 ** 14;

export function weigh(root: unknown): Weight {
  let [bytes, hasTables] = [0, false];
  const open = new Set<object>();
  const dates: Date[] = [];
  let obstacle: unknown;
  const note = (value: unknown): void => {
    bytes += typeof value === 'string' ? value.length + 16 : 16;
    if (typeof value === 'function' || typeof value === 'symbol') obstacle ??= value;
    else if (typeof value === 'object' && value !== null) open.add(value);
  };
  note(root);
  for (const value of open) {
    if (Array.isArray(value) || types.isSet(value)) for (const item of value) note(item);
    else if (isPlainObject(value)) for (const key in value) note(value[key]);
    else if (types.isMap(value)) for (const entry of value) entry.forEach(note);
    else if (isArrowTable(value)) hasTables = true;
    else if (types.isDate(value) && spareNanos(value) > 0) dates.push(value);
    else if (ArrayBuffer.isView(value) || types.isArrayBuffer(value)) bytes = Infinity;
    else if (![types.isDate, types.isRegExp, types.isNativeError, types.isSharedArrayBuffer].some((is) => is(value)))
      obstacle ??= value;
  }
  const heavy = hasTables || dates.length > 0 || bytes > HEAVY_BYTES;
  return { heavy, hasTables, dates, obstacle: obstacle === undefined ? undefined : shown(obstacle).slice(0, 80) };
}

export const kept = (value: unknown): Parcel => ({ value: { plain: value } satisfies Box });

export function boxBatch(batch: Batch, allocate: Allocate): Parcel {
  const body = packBatch(batch, allocate);
  return { body, size: body.length, rows: batch.length, value: { schema: schemaOf(batch) } satisfies Box };
}

type PackedTable = [path: Path, schema: Schema, bytes: Uint8Array];

/** Readies the result of `label` to go to another thread. */
export function box(value: unknown, allocate: Allocate, label: string): Parcel {
  if (value === undefined || typeof value === 'number') return kept(value);
  if (value instanceof PackableBlock) {
    const { header, body } = value.pack(allocate);
    return { body, size: body.length, largest: body.length, value: header satisfies Box };
  }
  const { heavy, hasTables, dates, obstacle } = weigh(value);
  if (obstacle) {
    throw new DdfError('USER_FUNCTION', `${label}: its result holds ${obstacle}, which cannot go between threads.`, {
      remedy: 'Return plain data, or pass local: true to it and to the tasks that use it.',
    });
  }
  if (!heavy) return kept(value);
  const tables: PackedTable[] = [];
  const takeTable = (leaf: unknown, path: Path): unknown => {
    if (!isArrowTable(leaf)) return leaf;
    const { columns, length } = fromArrowTable(leaf);
    const batch = { names: [...columns.keys()], columns: [...columns.values()], length } as Batch;
    tables.push([[...path], schemaOf(batch), packBatch(batch)]);
    return null;
  };
  const body = concatBytes(serializeWith([hasTables ? mapNested(value, takeTable) : value, tables], dates), allocate);
  return { body, size: body.length, largest: body.length, value: { id: randomUUID() } satisfies Box };
}

async function tableOf(bytes: Uint8Array, schema: Schema): Promise<unknown> {
  return (await import('../../io/table/arrow.js')).toArrow([copyBatch(unpackBatch(bytes, schema))]);
}

async function unpack(parcel: Parcel): Promise<unknown> {
  const body = await bodyOf(parcel);
  // Typed arrays come back as views of what they are read from, and that must be this thread's own.
  const [value, tables] = deserializeWithDates(parcel.body ? Buffer.from(body) : body) as [unknown, PackedTable[]];
  const made = await Promise.all(tables.map(([, schema, bytes]) => tableOf(bytes, schema)));
  return filled(
    value,
    tables.map(([path]) => path),
    made,
  );
}

const MAX_SEEN = 1000;
const seen = new Set<string>();

/** With `shared`, a value that this thread is asked for again is kept for the tasks after. */
export async function unbox(parcel: Parcel, shared = false): Promise<unknown> {
  const contents = parcel.value as Box;
  if ('plain' in contents) return contents.plain;
  if ('schema' in contents) return tableOf(await bodyOf(parcel), contents.schema);
  if ('shape' in contents) return { data: viewOf(await bodyOf(parcel), contents.kind), shape: contents.shape };
  if (shared && seen.has(contents.id)) return prepared(contents.id, () => unpack(parcel));
  if (seen.size > MAX_SEEN) seen.clear();
  if (shared) seen.add(contents.id);
  return unpack(parcel);
}
