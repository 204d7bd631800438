// Which stored files a write with mode 'replace' removes. Keys are compared as values, so a folder's spelling does not
// matter, and null is not the empty string although they share a folder.
import { dirname } from 'node:path';
import { type HiveKey, hiveKeys, keyOf } from '../../../io/dataset/hive.js';
import type { StagedFile } from '../../../io/dataset/journal.js';
import { DdfError } from '../../../io/errors.js';
import type { Appended } from '../../../io/parquet/append.js';
import { readNotes } from '../../../io/parquet/notes.js';
import { keysFromTexts, keyTexts } from '../../../io/table/divisions.js';
import { type DataType, isFloat, typeName } from '../../../io/table/types.js';
import { printable, quoted } from '../../../io/wording.js';

/** The same for all texts of one value. It throws if the text is no value of the type. */
function usualText(text: string, type: DataType): string | null {
  if (type.kind === 'string') return text;
  // DuckDB has written null so.
  if (text === 'NULL' && type.kind !== 'binary') return null;
  const usual = keyTexts(keysFromTexts([text], type))[0]!;
  return isFloat(type) && Number(usual) === 0 ? '0' : usual;
}

/** Given the new files, it tells of a stored one, by its path within the dataset, whether they replace it. */
export type Replacement = (staged: readonly StagedFile[]) => (path: string) => boolean;

export function replacementIn({ files, schema }: Appended, partitionBy: readonly string[]): Replacement {
  const types = new Map(schema.map(({ name, type }) => [name, type]));
  function identity(keys: readonly HiveKey[], emptyKeys: readonly string[] = [], file = ''): string {
    const values = keys.map(([column, folder]) => {
      const [text, type] = [folder ?? (emptyKeys.includes(column) ? '' : null), types.get(column)!];
      try {
        return text === null ? null : usualText(text, type);
      } catch (cause) {
        const problem = `its folder gives ${quoted(text!)} for column ${quoted(column)}, which is ${typeName(type)}`;
        throw new DdfError('SCHEMA_MISMATCH', `Cannot tell whether to replace ${printable(file)}: ${problem}.`, {
          file,
          column,
          cause,
          remedy: 'Write the whole dataset anew first, so that its folders are named for their values.',
        });
      }
    });
    return JSON.stringify(values);
  }
  // A file outside the keys' folders has no rows, and only stood for the schema.
  const stored = files.map(({ file, footer }) => {
    const depth = file.depth ?? 0;
    const keys = hiveKeys(file, depth);
    const isKeyed = keys.length === partitionBy.length && keys.every(([name], i) => name === partitionBy[i]);
    const key = isKeyed ? identity(keys, readNotes(footer.metadata, file.name).emptyKeys, file.name) : undefined;
    return {
      key,
      path: file.path
        .split(/[\\/]/)
        .slice(-1 - depth)
        .join('/'),
    };
  });
  return (staged) => {
    const keys = new Set(staged.map(({ folder, emptyKeys }) => identity(folder.split(/[\\/]/).map(keyOf), emptyKeys)));
    const goes = new Map(stored.map(({ path, key }) => [path, key === undefined ? keys.size > 0 : keys.has(key)]));
    const folders = new Set(stored.flatMap(({ path, key }) => (key && keys.has(key) ? dirname(path) : [])));
    // A file that readers pass over, such as one of no bytes, goes with its folder.
    return (path) => goes.get(path) ?? folders.has(dirname(path));
  };
}
