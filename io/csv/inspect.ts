// Everything that must be known of a set of CSV files before any is decoded.
import { DdfError, invalid, type Warn, withRemedy } from '../errors.js';
import type { InputFile } from '../store/types.js';
import { STRING } from '../table/types.js';
import { Sampler } from '../text/sampling.js';
import type { TextFile } from '../text/split.js';
import { type Coding, detectCoding, readHead } from '../text/stream.js';
import { plural, printable, quoted, unknownColumn } from '../wording.js';
import { decodeText, type Encoding, LEGACY } from './encoding.js';
import { type CsvColumn, inferColumn, probeFor, showsDecimalComma } from './infer.js';
import { MAX_ROW_BYTES } from './limits.js';
import type { CsvOptions } from './options.js';
import { mergeProfiles, type Profile, profileFile } from './profile.js';
import { columnNames, type Layout, sniff } from './sniff.js';

export interface CsvFile extends TextFile {
  readonly encoding: Encoding;
  /** Its own columns, in its own order. */
  readonly names: readonly string[];
}

/** How to decode any range of the files. */
export interface CsvFormat extends Pick<CsvOptions, 'nullValues' | 'onBadRow' | 'pathColumn'> {
  /** Every column, whether or not it is being read. */
  readonly columns: readonly CsvColumn[];
  /** For a second look at rows whose warnings the first gives. */
  readonly quiet?: boolean;
}

export interface CsvTable {
  readonly files: readonly CsvFile[];
  readonly format: CsvFormat;
  /** Whether the types came from samples, so that a later value may not fit. */
  readonly sampled: boolean;
}

async function readLayout(file: InputFile, coding: Coding, options: CsvOptions): Promise<Layout> {
  for (let size = 2 ** 16; ; size = Math.min(size * 16, MAX_ROW_BYTES)) {
    const head = await readHead(file, coding, size);
    const layout = sniff(file.name, head, head.length < size, options);
    if (layout) return layout;
    if (size < MAX_ROW_BYTES) continue;
    const problem = `${printable(file.name)}: the first row is longer than ${MAX_ROW_BYTES / 2 ** 20} MiB, the limit for a row.`;
    throw new DdfError('LIMIT_EXCEEDED', problem, {
      file: file.name,
      remedy: 'Check that the file is CSV, and that every quote in its header closes.',
    });
  }
}

/** The files that have a title, are in a code page, or have empty rows. */
type Guesses = Record<'titled' | 'legacy' | 'gapped', string[]>;

function warnOfGuesses({ titled, legacy, gapped }: Guesses, warn: Warn): void {
  const subject = (names: readonly string[]): string =>
    printable(names[0]!) + (names.length > 1 ? ` and ${plural(names.length - 1, 'more file')}` : '');
  if (titled.length > 0) {
    const remedy = {
      library: 'Pass skipRows to say where the header is.',
      cli: 'Pass --skip-rows to say where the header is.',
    };
    warn({
      code: 'TITLE_SKIPPED',
      file: titled[0],
      ...withRemedy(`${subject(titled)}: passed over a title above the header.`, remedy),
    });
  }
  if (gapped.length > 0) {
    const remedy = {
      library: 'dropNulls or filter leaves them out.',
      cli: "--where 'COLUMN is not null' leaves them out.",
    };
    const problem = `${subject(gapped)}: empty rows, with only delimiters, are read as rows of nulls.`;
    warn({ code: 'EMPTY_ROWS', file: gapped[0], ...withRemedy(problem, remedy) });
  }
  if (legacy.length > 0) warn(encodingGuessed(legacy[0]!, subject(legacy)));
}

export function encodingGuessed(file: string, subject = printable(file)): Parameters<Warn>[0] {
  const remedy = { library: 'Pass encoding if it is another.', cli: 'Pass --encoding if it is another.' };
  return { code: 'ENCODING_GUESSED', file, ...withRemedy(`${subject}: not UTF-8, so read as Windows-1252.`, remedy) };
}

export async function inspectCsv(inputs: readonly InputFile[], options: CsvOptions, warn: Warn): Promise<CsvTable> {
  const sampler = new Sampler(inputs, options.infer === 'all');
  const files: CsvFile[] = [];
  const profiles = new Map<string, Profile>();
  const guesses: Guesses = { titled: [], legacy: [], gapped: [] };
  for (const file of inputs) {
    const coding = await detectCoding(file, options.encoding);
    const layout = await readLayout(file, coding, options);
    if (layout.header.length === 0) continue;
    const known = layout.hasBom || coding.wideEncoding ? 'utf-8' : options.encoding;
    const namesIn = (encoding: Encoding): string[] =>
      columnNames(layout.header.map((name) => decodeText(name, encoding)));
    const probes = namesIn(known ?? 'undecided').map((name) => probeFor(name, options));
    const found = await profileFile({ file, coding, layout }, probes, options, sampler);
    const encoding = known ?? found.votes.result;
    const names = namesIn(known ?? (encoding === LEGACY ? LEGACY : 'undecided'));
    names.forEach((name, i) => {
      profiles.set(name, mergeProfiles(profiles.get(name) ?? found.profiles[i]!, found.profiles[i]!));
    });
    if (layout.titleLines > 0) guesses.titled.push(file.name);
    if (layout.hasEmptyRows) guesses.gapped.push(file.name);
    if (!known && encoding === LEGACY) guesses.legacy.push(file.name);
    files.push({ file, coding, size: found.size, dialect: layout.dialect, encoding, names, data: layout.data });
  }
  if (files.length === 0) {
    const { name } = inputs[0]!;
    throw new DdfError('INPUT_INVALID', `${printable(name)} is empty: it has no header and no rows.`, {
      file: name,
      remedy: 'Check the path, and that whatever wrote the file finished.',
    });
  }

  const { nullValues, onBadRow, pathColumn, types, dateFormat } = options;
  const named = { types, dateFormat: typeof dateFormat === 'object' ? dateFormat : new Map<string, string>() };
  for (const [option, map] of Object.entries(named)) {
    for (const name of map.keys()) if (!profiles.has(name)) throw unknownColumn(name, [...profiles.keys()], option);
  }
  if (pathColumn !== undefined && profiles.has(pathColumn)) {
    throw invalid(`pathColumn: the files already have a column ${quoted(pathColumn)}.`, 'Choose another name.');
  }
  warnOfGuesses(guesses, warn);
  const decimalComma = options.decimal ? options.decimal === ',' : [...profiles.values()].some(showsDecimalComma);
  const columns = [...profiles].map(([name, profile]) => inferColumn(name, profile, decimalComma, options, warn));
  if (pathColumn !== undefined) columns.push({ name: pathColumn, type: STRING, reading: 0 });
  return { files, format: { columns, nullValues, onBadRow, pathColumn }, sampled: sampler.sampled };
}
