// Which format goes where, from the output's name and --to.
import { invalid } from '../../io/errors.js';
import { quoted } from '../../io/wording.js';
import { checkChoice } from '../runtime/arguments.js';
import type { Flags } from './command.js';
import type { CommandLine } from './line.js';

interface Writable {
  readonly label: string;
  readonly extensions: readonly string[];
  readonly isText: boolean;
}

export const WRITABLE = {
  parquet: { label: 'Parquet', extensions: ['parquet', 'parq', 'pq'], isText: false },
  csv: { label: 'CSV', extensions: ['csv', 'psv'], isText: true },
  tsv: { label: 'TSV', extensions: ['tsv', 'tab'], isText: true },
  jsonl: { label: 'JSON Lines', extensions: ['jsonl', 'ndjson'], isText: true },
  json: { label: 'JSON', extensions: ['json'], isText: true },
  arrow: { label: 'Arrow', extensions: ['arrow', 'arrows', 'feather', 'ipc'], isText: false },
} as const satisfies Record<string, Writable>;

export type OutputFormat = keyof typeof WRITABLE;
export const OUTPUT_FORMATS = Object.keys(WRITABLE) as OutputFormat[];

/** Names that promise what ddf cannot write. */
const PACKED = /^(zstd?|xz|lzma|bz2|lz4|zip|7z|rar|tar|tgz)$/;
const FOREIGN = /^(xls[xmb]?|ods|orc|avro|xml|html?|pdf|ya?ml|geojson|sqlite3?|duckdb|dta|sav|sas7bdat|h5|hdf5|pkl)$/;

export interface Target {
  /** Undefined for stdout. */
  readonly path: string | undefined;
  readonly format: OutputFormat;
  /** Of the one file, or of the parts in a folder, with its dot. It ends in .gz if the bytes are gzipped. */
  readonly extension: string;
  readonly isFolder: boolean;
}

export const toFlag = (help: string): Flags => ({ to: { value: 'FORMAT', choices: OUTPUT_FORMATS, help } });

function askedFormat(line: CommandLine): OutputFormat | undefined {
  const text = line.text('to');
  return text === undefined ? undefined : checkChoice('--to', text.toLowerCase(), OUTPUT_FORMATS);
}

/** Undefined unless --compression says. */
function asksForGzip(format: OutputFormat, line: CommandLine): boolean | undefined {
  const codec = line.text('compression');
  if (codec === undefined || !WRITABLE[format].isText) return undefined;
  return checkChoice(`--compression for ${WRITABLE[format].label}`, codec, ['gzip', 'none']) === 'gzip';
}

export function stdoutTarget(line: CommandLine, isTerminal: boolean): Target {
  const format = askedFormat(line);
  if (!format)
    throw invalid('Standard output has no name to tell the format by.', `Pass --to with ${OUTPUT_FORMATS.join(', ')}.`);
  const [{ label, isText }, gzip] = [WRITABLE[format], asksForGzip(format, line) ?? false];
  if (isTerminal && (gzip || !isText))
    throw invalid(
      `${gzip ? 'Gzip' : label} is binary, and standard output is a terminal.`,
      'Send it to a file or a pipe, or print plain text with --to csv.',
    );
  return { path: undefined, format, extension: gzip ? '.gz' : '', isFolder: false };
}

/** A name that implies no format, and has no --to, is a folder of Parquet. */
export function pathTarget(path: string, line: CommandLine): Target {
  const [ending, extension = '', gz] = /(?:\.(?!gz$)([a-z][a-z\d]*|7z))?(\.gz)?$/.exec(path.toLowerCase())!;
  const name = quoted(path);
  if (PACKED.test(extension))
    throw invalid(
      `The output is ${name}, and ddf cannot write .${extension}.`,
      'Text can be gzipped, as in out.csv.gz.',
    );
  if (FOREIGN.test(extension))
    throw invalid(
      `The output is ${name}, and ddf cannot write .${extension}.`,
      /^(xls|ods)/.test(extension)
        ? 'For a spreadsheet, write a .csv file with --spreadsheet.'
        : `It writes ${OUTPUT_FORMATS.map((format) => `.${format}`).join(', ')}. For a folder of this name, end it with a slash.`,
    );
  const named = OUTPUT_FORMATS.find((format) => (WRITABLE[format] as Writable).extensions.includes(extension));
  const asked = askedFormat(line);
  const format = asked ?? named ?? 'parquet';
  const { label, isText } = WRITABLE[format];
  // JSON Lines often goes by the name of .json.
  if (named && named !== format && !(named === 'json' && format === 'jsonl'))
    throw invalid(
      `--to asks for ${label}, but the name ${name} says ${WRITABLE[named].label}.`,
      `Leave out --to, or end the name with .${format}.`,
    );
  if (gz && !isText)
    throw invalid(
      `The output is ${name}, and only text can be gzipped.`,
      asked || named
        ? 'Leave out .gz. Parquet takes --compression.'
        : 'Name the format, as in out.csv.gz, or pass --to.',
    );
  if (format === 'parquet') return { path, format, extension: '.parquet', isFolder: ending !== '.parquet' };
  const gzip = asksForGzip(format, line) ?? gz !== undefined;
  if (ending === '') return { path, format, extension: `.${format}${gzip ? '.gz' : ''}`, isFolder: true };
  if (gzip !== (gz !== undefined))
    throw invalid(
      `--compression ${line.text('compression')} contradicts the name ${name}.`,
      'A file is gzipped if its name ends in .gz.',
    );
  return { path, format, extension: ending, isFolder: false };
}
