// What must hold before rows are added to a stored dataset.
import type { Destination } from '../dataset/destination.js';
import { hiveKeys } from '../dataset/hive.js';
import { DdfError } from '../errors.js';
import type { InputFile } from '../store/types.js';
import {
  childTypes,
  type DataType,
  isBlank,
  isNested,
  namesOf,
  type Schema,
  sameType,
  typeName,
} from '../table/types.js';
import { listed, printable, quoted } from '../wording.js';
import { inspectParquet, type ParquetTable } from './inspect.js';

export interface Appended extends ParquetTable {
  /** What the added rows are stored as: the dataset's columns, and the frame's type for one that has had no values. */
  readonly schema: Schema;
}

/** The same type, but for parts of `added` that have no values. */
function fits(added: DataType, stored: DataType): boolean {
  if (isBlank(added)) return true;
  if (!isNested(added) || added.kind !== stored.kind) return sameType(added, stored);
  const [own, theirs] = [added, stored].map((type) => JSON.stringify(type.kind === 'struct' && namesOf(type.fields)));
  return own === theirs && childTypes(added).every((child, i) => fits(child, childTypes(stored)[i]!));
}

/** The columns must be the same, by name and type, and so must the hive folders. */
export async function checkAppend(
  { name, mode }: Destination,
  files: readonly InputFile[],
  schema: Schema,
  partitionBy: readonly string[],
): Promise<Appended> {
  const table = await inspectParquet(files);
  const typesIn = (fields: Schema): Map<string, DataType> => new Map(fields.map((field) => [field.name, field.type]));
  const [stored, added] = [typesIn(table.schema), typesIn(schema)];
  const differences = [...new Set([...stored.keys(), ...added.keys()])].flatMap((column) => {
    const [there, here] = [stored.get(column), added.get(column)];
    if (there && here && (isBlank(there) || fits(here, there))) return [];
    return `${quoted(column)} is ${there ? typeName(there) : 'absent'} there and ${here ? typeName(here) : 'absent'} here`;
  });
  const action = mode === 'replace' ? 'replace folders of' : 'append to';
  const refuse = (problem: string, remedy: DdfError['message'] | { library: string; cli: string }): DdfError =>
    new DdfError('SCHEMA_MISMATCH', `Cannot ${action} ${printable(name)}: ${problem}.`, { file: name, remedy });
  if (differences.length > 0) {
    throw refuse(differences.slice(0, 5).join('; '), {
      library: 'Make the schemas agree with select, assign or cast.',
      cli: 'Make the schemas agree with --types, --select or --assign.',
    });
  }
  const keysOf = (file: InputFile): string[] => hiveKeys(file, file.depth ?? 0).map(([key]) => key);
  const odd = table.files.find(
    ({ file, footer }) => footer.rowGroups.length > 0 && JSON.stringify(keysOf(file)) !== JSON.stringify(partitionBy),
  );
  const filled = table.schema.map((field) =>
    isBlank(field.type) ? { ...field, type: added.get(field.name)! } : field,
  );
  if (!odd) return { files: table.files, schema: filled };
  throw refuse(`it is partitioned by ${listed(keysOf(odd.file)) || 'nothing'}`, {
    library: 'Pass the same partitionBy.',
    cli: 'Pass the same --partition-by.',
  });
}
