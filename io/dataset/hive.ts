// Hive folders, named column=value.
import { DdfError } from '../errors.js';
import type { InputFile } from '../store/types.js';
import { parseMoment } from '../table/stored.js';
import { DATE, type DataType, INT64, STRING } from '../table/types.js';
import { quoted } from '../wording.js';

const NULL_KEY = '__HIVE_DEFAULT_PARTITION__';
const MAX_NAME_BYTES = 255;

const percent = (char: string): string => `%${char.charCodeAt(0).toString(16).toUpperCase()}`;

/** Leaves only letters, digits and -_.~ as they are, and no last dot, which Windows drops. */
const encode = (text: string): string => encodeURIComponent(text).replace(/[!'()*]|\.$/g, percent);

export function hiveFolder(name: string, value: string | null): string {
  // Text that other readers would take for null gets its first letter encoded.
  const spelled =
    value === null
      ? NULL_KEY
      : value === NULL_KEY || /^null$/i.test(value)
        ? percent(value) + value.slice(1)
        : encode(value);
  const folder = `${encode(name)}=${spelled}`;
  if (folder.length <= MAX_NAME_BYTES) return folder;
  throw new DdfError(
    'LIMIT_EXCEEDED',
    `partitionBy: the value ${quoted(value ?? '')} of column ${quoted(name)} makes a folder name of more than ${MAX_NAME_BYTES} bytes.`,
    {
      column: name,
      remedy: 'Partition by a shorter key.',
    },
  );
}

function decode(text: string): string {
  return text.replace(/(%[\da-f]{2})+/gi, (run) => {
    const bytes = Buffer.from(run.replaceAll('%', ''), 'hex');
    return bytes.toString().includes('\ufffd') && !run.toUpperCase().includes('%EF%BF%BD') ? run : bytes.toString();
  });
}

/** The keys in the names of the file's nearest `depth` folders, outermost first. */
export function hiveKeys({ path }: InputFile, depth: number): [name: string, value: string | null][] {
  const folders = path.split(/[\\/]/).slice(0, -1);
  const keyed = folders.slice(
    Math.max(folders.findLastIndex((folder) => !folder.includes('=')) + 1, folders.length - depth),
  );
  return keyed.map((folder) => {
    const [name, value] = [folder.slice(0, folder.indexOf('=')), folder.slice(folder.indexOf('=') + 1)];
    return [decode(name), value === NULL_KEY ? null : decode(value)];
  });
}

/** For folders that another tool wrote. As in CSV, 007 is text. */
export function inferKeyType(values: readonly (string | null)[]): DataType {
  const texts = values.filter((value) => value !== null);
  if (texts.length === 0) return STRING;
  if (texts.every((text) => /^(0|-?[1-9]\d{0,17})$/.test(text))) return INT64;
  return texts.every((text) => text.length === 10 && parseMoment(text) !== undefined) ? DATE : STRING;
}
