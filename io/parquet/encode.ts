// A batch to Parquet pages and their footer.
import { type Allocate, type Batch, bufferOf, emptyBatch, schemaOf } from '../table/column.js';
import { conform } from '../table/convert.js';
import { childTypes, type DataType, mapLeaves, type Schema, sameType, typeName } from '../table/types.js';
import { VERSION } from '../version.js';
import { fileColumn } from './encoding/elements.js';
import { encodeRowGroups } from './encoding/row-groups.js';
import { fixedWidth } from './fixed.js';
import { ARROW_KEY } from './footer.js';
import type { Pages } from './join.js';
import { withNotes } from './notes.js';
import type { EncodeOptions } from './options.js';

/** Parquet has no unit of seconds, and other readers would see bare integers. */
function storable(type: DataType): DataType {
  return mapLeaves(type, (leaf) => ('unit' in leaf && leaf.unit === 's' ? { ...leaf, unit: 'ms' } : leaf));
}

const hasZone = (type: DataType): boolean =>
  type.kind === 'timestamp' ? (type.zone ?? 'UTC') !== 'UTC' : childTypes(type).some(hasZone);

/** Parquet knows only UTC. Readers find any other zone in an Arrow schema, which is the first message of a stream. */
async function zoneMetadata(schema: Schema): Promise<Map<string, string>> {
  if (!schema.some(({ type }) => hasZone(type))) return new Map();
  const stream = bufferOf((await import('../table/arrow.js')).toIpc(emptyBatch(schema), fixedWidth));
  return new Map([[ARROW_KEY, stream.toString('base64', 0, 8 + stream.readUInt32LE(4))]]);
}

export async function encodeParquet(batch: Batch, options: EncodeOptions, allocate: Allocate): Promise<Pages> {
  const schema = schemaOf(batch);
  const stored = conform(
    batch,
    schema.map(({ name, type }) => ({ name, type: storable(type) })),
  );
  const changed = schema.filter(({ type }, i) => !sameType(type, stored.columns[i]!.type));
  const types = changed.length > 0 ? changed.map(({ name, type }) => [name, typeName(type)] as const) : undefined;
  const columns = schemaOf(stored).map(({ name, type }) => fileColumn(name, type));
  const metadata = await zoneMetadata(schemaOf(stored));
  const { bytes, rowGroups } = await encodeRowGroups(stored, options, allocate);
  return { bytes, footer: withNotes({ columns, rowGroups, metadata, createdBy: `ddf version ${VERSION}` }, { types }) };
}
