// Everything that must be known of a set of Parquet files before any page is read.
import { DdfError } from '../errors.js';
import type { InputFile } from '../store/store.js';
import { namesOf, type Schema, typeName } from '../table/types.js';
import { mergeSchemas } from '../table/unify.js';
import { printable, quoted, unknownColumn } from '../wording.js';
import { damaged, type Footer, readFooter } from './footer.js';
import { parquetSchema } from './schema.js';

export interface ParquetFile {
  readonly file: InputFile;
  readonly footer: Footer;
  /** Its own, in the order of `footer.columns`. */
  readonly schema: Schema;
}

export interface ParquetTable {
  readonly files: readonly ParquetFile[];
  readonly schema: Schema;
}

export async function inspectParquet(inputs: readonly InputFile[], columns?: readonly string[]): Promise<ParquetTable> {
  const cache = new Map<string, Schema>();
  const files: ParquetFile[] = [];
  for (const file of inputs) {
    const footer = await readFooter(file);
    const schema = parquetSchema(file, footer, cache);
    const repeated = namesOf(schema).find((name, i, names) => names.indexOf(name) < i);
    if (repeated !== undefined) throw damaged(file, `it has two columns named ${quoted(repeated)}`);
    files.push({ file, footer, schema });
  }
  const wanted = columns && new Set(columns);
  const merged = mergeSchemas(files.map(({ schema }) => schema.filter(({ name }) => wanted?.has(name) ?? true)));
  if ('clash' in merged) {
    const [a, b] = merged.at.map((at, i) => `${typeName(merged.types[i]!)} in ${printable(files[at]!.file.name)}`);
    throw new DdfError('SCHEMA_MISMATCH', `Column ${quoted(merged.clash)} is ${a} but ${b}.`, {
      column: merged.clash,
      remedy: 'Leave the column out, or read the files apart and cast it.',
    });
  }
  const fields = new Map(merged.map((field) => [field.name, field]));
  const missing = columns?.find((name) => !fields.has(name));
  if (missing !== undefined) throw unknownColumn(missing, namesOf(files[0]!.schema), 'readParquet');
  return { files, schema: columns?.map((name) => fields.get(name)!) ?? merged };
}
