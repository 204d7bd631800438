// Choosing the reader for a set of files.
import { type FileKind, listInputs } from '../../io/dataset/inputs.js';
import { invalid } from '../../io/errors.js';
import { signatureOf } from '../../io/store/format.js';
import { type InputFile, readRange, withFile } from '../../io/store/store.js';
import { printable } from '../../io/wording.js';
import type { DataFrame } from '../frame/dataframe.js';
import { PARQUET_FILES } from '../frame/parquet-plan.js';
import { CSV_FILES, readCsv, readParquet } from '../frame/readers.js';

export type Format = 'csv' | 'parquet';

export interface Found {
  readonly paths: readonly string[];
  readonly format: Format;
  readonly files: readonly InputFile[];
}

const FORMATS: Record<
  Format,
  { kind: FileKind; read: (paths: readonly string[], options: object) => Promise<DataFrame> }
> = {
  csv: { kind: CSV_FILES, read: readCsv },
  parquet: { kind: PARQUET_FILES, read: readParquet },
};
const NAMES = Object.keys(FORMATS) as Format[];

const ANY_FILES: FileKind = {
  label: 'data',
  patterns: [0, 1].map(
    (tier) => new RegExp(NAMES.flatMap((name) => FORMATS[name].kind.patterns[tier]?.source ?? []).join('|'), 'i'),
  ),
};

/** By the first file's contents, or else by the files' extensions. */
export async function findInputs(paths: readonly string[]): Promise<Found> {
  const files = await listInputs(paths, ANY_FILES);
  const named = NAMES.flatMap((format) => {
    const file = files.find(({ name }) => FORMATS[format].kind.patterns[0]!.test(name));
    return file ? [{ format, file }] : [];
  });
  if (named.length > 1)
    throw invalid(
      `The inputs mix formats: ${named.map(({ file }) => printable(file.name)).join(' and ')}.`,
      'Name files of one format.',
    );
  const first = files[0]!;
  const signature = signatureOf(await withFile(first, (open) => readRange(open, 0, Math.min(16, first.size))));
  return { paths, files, format: signature === 'Parquet' ? 'parquet' : (named[0]?.format ?? 'csv') };
}

export function readFound({ paths, format }: Found, options: object): Promise<DataFrame> {
  return FORMATS[format].read(paths, options);
}
