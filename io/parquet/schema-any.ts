// The types of any Parquet file's columns, as parquet-wasm reads them.
import * as parquet from 'parquet-wasm/node';
import { schemaFromIpc } from '../table/arrow.js';
import { concatBytes } from '../table/rearrange.js';
import { type DataType, mapLeaves, type Schema } from '../table/types.js';
import { ARROW_KEY, type Footer, MAGIC, writeFooter } from './footer.js';
import { withoutOldTypes } from './legacy.js';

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

export const anySchema = (footer: Footer): Schema => withZones(schemaFrom(footer, new Map()), footer);
