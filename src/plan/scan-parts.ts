// What a scan reads of nested columns.
import type { ParquetFile } from '../../io/parquet/inspect.js';
import { type Part, withParts } from '../../io/parquet/parts.js';
import { typeAt } from '../../io/table/fields.js';
import { childTypes, type DataType, isNested, type Schema } from '../../io/table/types.js';
import type { ParquetScan, Scan } from './nodes.js';

const placeOf = (fields: ParquetScan['fields'], name: string): Omit<Part, 'type'> =>
  fields?.find((field) => field.name === name) ?? { name, column: name, path: [] };

/** The files, in which each field that the scan gives is a column, and a nested column has only the wanted leaves. */
export function filesAsRead({ files, schema, fields = [] }: ParquetScan): readonly ParquetFile[] {
  if (fields.length === 0 && !schema.some(({ type }) => isNested(type))) return files;
  const parts = schema.map(({ name, type }) => ({ ...placeOf(fields, name), type }));
  return files.map((file) => withParts(file, parts));
}

function leavesIn(type: DataType | undefined): number {
  return !type ? 0 : isNested(type) ? childTypes(type).reduce((sum, child) => sum + leavesIn(child), 0) : 1;
}

/** The columns of which some file has fields that the scan leaves out. */
export function columnsCut(scan: Scan): Schema {
  if (scan.kind !== 'parquet' && scan.kind !== 'jsonl') return [];
  const stored = scan.kind === 'jsonl' ? [scan.table.format.all] : scan.files.map(({ schema }) => schema);
  return scan.schema.filter(({ name, type }) => {
    if (!isNested(type)) return false;
    const { column, path } = placeOf(scan.kind === 'parquet' ? scan.fields : [], name);
    return stored.some((all) => leavesIn(typeAt({ kind: 'struct', fields: all }, [column, ...path])) > leavesIn(type));
  });
}
