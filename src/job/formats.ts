// Choosing the reader for a set of files.
import { type FileKind, listInputs } from '../../io/dataset/inputs.js';
import { invalid } from '../../io/errors.js';
import { signatureOf } from '../../io/store/format.js';
import type { InputFile } from '../../io/store/types.js';
import { detectCoding, readHead } from '../../io/text/stream.js';
import { printable } from '../../io/wording.js';
import { DataFrame } from '../frame/dataframe.js';
import { type Format, READERS } from '../frame/readers.js';

export interface Found {
  readonly format: Format;
  readonly files: readonly InputFile[];
}

const FORMATS = Object.keys(READERS) as Format[];

const ANY_FILES: FileKind = {
  label: 'data',
  patterns: [0, 1].map(
    (tier) => new RegExp(FORMATS.flatMap((format) => READERS[format].kind.patterns[tier]?.source ?? []).join('|'), 'i'),
  ),
};

/** Parquet and Arrow show in the first file's contents. Text goes by the files' extensions, or else by its first character. */
async function formatOf(files: readonly InputFile[]): Promise<Format> {
  const named = FORMATS.flatMap((format) => {
    const file = files.find(({ name }) => READERS[format].kind.patterns[0]!.test(name));
    return file ? [{ format, file }] : [];
  });
  if (named.length > 1)
    throw invalid(
      `The inputs mix formats: ${named.map(({ file }) => printable(file.name)).join(' and ')}.`,
      'Name files of one format.',
    );
  const first = files[0]!;
  const signature = signatureOf(await readHead(first, {}, 16));
  if (signature === 'Parquet') return 'parquet';
  if (signature?.startsWith('Arrow')) return 'arrow';
  if (named[0]) return named[0].format;
  const start = (await readHead(first, await detectCoding(first), 256)).toString();
  return /^\s*\{\s*["}]/.test(start) || READERS.jsonl.kind.patterns[1]!.test(first.name) ? 'jsonl' : 'csv';
}

export async function findInputs(paths: readonly (string | InputFile)[]): Promise<Found> {
  const files = await listInputs(paths, ANY_FILES);
  return { files, format: await formatOf(files) };
}

export async function readFound({ files, format }: Found, options: object): Promise<DataFrame> {
  return new DataFrame(await READERS[format].plan(async () => files, options));
}
