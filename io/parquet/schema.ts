// The ddf schema of a Parquet file.
import * as parquet from 'parquet-wasm/node';
import { DdfError, messageOf } from '../errors.js';
import type { InputFile } from '../store/store.js';
import { schemaFromIpc } from '../table/arrow.js';
import { concatBytes } from '../table/rearrange.js';
import { type DataType, mapLeaves, parseType, type Schema, type TimeUnit } from '../table/types.js';
import { withHolds } from './fixed.js';
import { damaged, type Footer, MAGIC, writeFooter } from './footer.js';
import { hasInt96, int96Unit } from './int96.js';
import { withoutOldTypes } from './legacy.js';
import { readNotes } from './notes.js';

const ARROW_KEY = 'ARROW:schema';

function schemaFrom(footer: Footer, metadata: Map<string, string>): Schema {
  const file = concatBytes([
    MAGIC,
    writeFooter({ columns: footer.columns.map(withoutOldTypes), rowGroups: [], metadata }),
  ]);
  return schemaFromIpc(parquet.readSchema(file).intoIPCStream());
}

/** Parquet knows only that a timestamp is an instant. Its zone is in the schema that Arrow writers leave beside it. */
function withZones(schema: Schema, footer: Footer): Schema {
  const hint = footer.metadata.get(ARROW_KEY);
  let hinted: Schema;
  try {
    hinted = hint ? schemaFrom(footer, new Map([[ARROW_KEY, hint]])) : schema;
  } catch {
    // The values are right without it.
    return schema;
  }
  return schema.map(({ name, type }, i) => {
    const leaves: DataType[] = [];
    mapLeaves(hinted[i]!.type, (leaf) => leaves[leaves.push(leaf) - 1]!);
    const zoned = mapLeaves(type, (leaf) => {
      const other = leaves.shift();
      return leaf.kind === 'timestamp' && other?.kind === 'timestamp' && other.zone
        ? { ...leaf, zone: other.zone }
        : leaf;
    });
    return { name, type: zoned };
  });
}

function withInt96(schema: Schema, footer: Footer, unit: TimeUnit): Schema {
  return schema.map(({ name, type }, i) => {
    const inUnit = (leaf: DataType): DataType =>
      leaf.kind === 'timestamp' && leaf.unit === 'ns' ? { ...leaf, unit } : leaf;
    return { name, type: hasInt96(footer.columns[i]!) ? mapLeaves(type, inUnit) : type };
  });
}

/** `cache` spares the files of one dataset from each working out the same schema. */
export function parquetSchema(
  file: InputFile,
  footer: Footer,
  cache: Map<string, Schema>,
  unit = int96Unit(footer),
): Schema {
  const { types } = readNotes(footer.metadata, file.name);
  const key = JSON.stringify([footer.columns, footer.metadata.get(ARROW_KEY), types, unit]);
  try {
    if (!cache.has(key)) {
      const noted = new Map(types);
      const schema = withInt96(withZones(schemaFrom(footer, new Map()), footer), footer, unit);
      cache.set(
        key,
        schema.map(({ name, type }, i) => ({
          name,
          type: noted.has(name) ? parseType(noted.get(name)!) : withHolds(type, footer.columns[i]!),
        })),
      );
    }
    return cache.get(key)!;
  } catch (error) {
    throw error instanceof DdfError ? error : damaged(file, messageOf(error), error);
  }
}
