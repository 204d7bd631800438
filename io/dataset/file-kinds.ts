// Which of a folder's files are read, and which of the rest might have been meant.
import { basename } from 'node:path';
import { type Warn, withRemedy } from '../errors.js';
import { COMPRESSED } from '../store/format.js';
import type { InputFile } from '../store/types.js';
import { plural, printable } from '../wording.js';

export interface FileKind {
  readonly label: string;
  /** The first that matches any file decides, so that a notes.txt beside .csv files is not data. */
  readonly patterns: readonly RegExp[];
}

export interface Listed {
  readonly files: InputFile[];
  /** What the folders hold besides. */
  readonly others: InputFile[];
}

/** Hive, Impala and Hadoop write files with no extension, such as 000000_0 and part-00000.gz. */
export const NUMBERED: RegExp = new RegExp(String.raw`[\\/](?=[^.\\/]*\d)[^.\\/]+${COMPRESSED}$`, 'i');

const DOCUMENT = /^((readme|licen[sc]e|copying|changelog)(\.(txt|rst))?|thumbs\.db|desktop\.ini)$|_\$folder\$$/i;
const NO_TABLE = /\.(md|pdf|html?|docx?|png|jpe?g|gif|svg|crc|md5|sha\d*|ya?ml|toml|[cm]?js|ts|py|r|sh|sql|ipynb)$/i;
const SOME_FORMAT = new RegExp(
  String.raw`\.(csv|tsv|tab|psv|txt|jsonl?|ndjson|parquet|parq|pq|arrows?|feather|ipc)${COMPRESSED}$`,
  'i',
);

export const namesFormat = (name: string): boolean => SOME_FORMAT.test(name);

/** Whether its name leaves open that it is a table. */
export const mayBeData = ({ name }: InputFile): boolean => !DOCUMENT.test(basename(name)) && !NO_TABLE.test(name);

export function chooseFiles(all: readonly InputFile[], { patterns }: FileKind): Listed {
  const takes = (tier: number, { name }: InputFile): boolean =>
    patterns[tier]!.test(name) && (tier === 0 || !DOCUMENT.test(basename(name)));
  const tier = patterns.findIndex((_, i) => all.some((file) => takes(i, file)));
  const files = tier < 0 ? [] : all.filter((file) => takes(tier, file));
  return { files, others: tier < 0 ? [...all] : all.filter((file) => !takes(tier, file)) };
}

/** Says nothing of a file that is empty, or whose name shows it to be a document or data of another format. */
export function warnOfSkipped(others: readonly InputFile[], { label, patterns }: FileKind, warn: Warn): void {
  const isForeign = (name: string): boolean => SOME_FORMAT.test(name) && !patterns.some((own) => own.test(name));
  const names = others
    .filter((file) => file.size > 0 && mayBeData(file) && !isForeign(file.name))
    .map(({ name }) => name);
  if (names.length === 0) return;
  const shown = names.slice(0, 3).map(printable).join(', ') + (names.length > 3 ? ' and others' : '');
  const problem = `Passed over ${plural(names.length, 'file')} not named like the folder's ${label} files: ${shown}.`;
  const remedy = 'To choose the files yourself, name them or give a pattern in place of the folder.';
  warn({ code: 'FILES_SKIPPED', file: names[0], ...withRemedy(problem, remedy) });
}
