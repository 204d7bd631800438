// What must hold before rows are added to a stored dataset.
import { hiveKeys } from '../dataset/hive.js';
import { DdfError } from '../errors.js';
import type { InputFile } from '../store/types.js';
import { namesOf, type Schema, typeName } from '../table/types.js';
import { listed, printable, quoted } from '../wording.js';
import { inspectParquet, type ParquetTable } from './inspect.js';

/** The columns must be the same, by name and type, and so must the hive folders. */
export async function checkAppend(
  name: string,
  files: readonly InputFile[],
  schema: Schema,
  partitionBy: readonly string[],
): Promise<ParquetTable> {
  const table = await inspectParquet(files);
  const [stored, added] = [table.schema, schema].map(
    (fields) => new Map(fields.map((field) => [field.name, typeName(field.type)])),
  );
  const differences = [...new Set([...namesOf(table.schema), ...namesOf(schema)])]
    .filter((column) => stored!.get(column) !== added!.get(column))
    .map(
      (column) =>
        `${quoted(column)} is ${stored!.get(column) ?? 'absent'} there and ${added!.get(column) ?? 'absent'} here`,
    );
  const refuse = (problem: string, remedy: DdfError['message'] | { library: string; cli: string }): DdfError =>
    new DdfError('SCHEMA_MISMATCH', `Cannot append to ${printable(name)}: ${problem}.`, { file: name, remedy });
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
  if (!odd) return table;
  throw refuse(`it is partitioned by ${listed(keysOf(odd.file)) || 'nothing'}`, {
    library: 'Pass the same partitionBy.',
    cli: 'Pass the same --partition-by.',
  });
}
