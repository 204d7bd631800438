// Frames from files. A reader looks at the files to learn their schema, and decodes nothing yet.
import { inspectCsv } from '../../io/csv/inspect.js';
import { type CsvOptions, checkDateFormat, checkEncoding, checkMark } from '../../io/csv/options.js';
import { type FileKind, listInputs } from '../../io/dataset/inputs.js';
import { invalid, type Warning } from '../../io/errors.js';
import type { InputFile } from '../../io/store/store.js';
import { parseType } from '../../io/table/types.js';
import {
  type ByName,
  checkChoice,
  checkCount,
  checkFlag,
  checkOptions,
  checkSize,
  checkText,
  checkTexts,
  entriesOf,
  optional,
  type Size,
} from '../runtime/arguments.js';
import { engineFor } from '../runtime/engine.js';
import { DataFrame } from './dataframe.js';
import { PARQUET_FILES, parquetPlan } from './parquet-plan.js';

/** A file, folder or glob, or a list of them. */
export type Paths = string | URL | readonly (string | URL)[];

export interface ReadOptions {
  /** About how many bytes make a partition. */
  readonly blockSize?: Size;
  readonly onWarning?: (warning: Warning) => void;
}

export interface CsvReadOptions extends ReadOptions {
  /** Types for some columns, in place of inferred ones. */
  readonly types?: ByName<string>;
  readonly delimiter?: string;
  /** `null` makes quotes ordinary characters. */
  readonly quote?: string | null;
  /** With `false`, the columns are `column_1`, `column_2`, … */
  readonly header?: boolean;
  /** Lines to pass over before the header. */
  readonly skipRows?: number;
  readonly encoding?: string;
  /** The mark that begins a fraction. */
  readonly decimal?: '.' | ',';
  /** A strftime format, for every column that it fits or by column. */
  readonly dateFormat?: string | ByName<string>;
  /** What spells null in every column, in place of NA, N/A, NULL, null and \N outside text. */
  readonly nullValues?: readonly string[];
  /** `all` infers types from every row, even of a large input. */
  readonly infer?: 'sample' | 'all';
  /** `skip` leaves out malformed rows, with a warning for each. */
  readonly onBadRow?: 'error' | 'skip';
  /** Adds a column of this name with each row's file. */
  readonly pathColumn?: string;
}

export interface ParquetReadOptions extends ReadOptions {
  readonly columns?: readonly string[];
  /** A column to make the index. By default, the one that ddf wrote the data with. */
  readonly index?: string;
}

export const CSV_FILES: FileKind = { label: 'CSV', patterns: [/\.(csv|tsv|tab|psv)$/i, /\.txt$/i] };

const CSV_OPTIONS = [
  'types',
  'blockSize',
  'delimiter',
  'quote',
  'header',
  'skipRows',
  'encoding',
  'decimal',
  'dateFormat',
  'nullValues',
  'infer',
  'onBadRow',
  'pathColumn',
  'onWarning',
] as const;

function listPaths(method: string, paths: Paths, kind: FileKind): Promise<InputFile[]> {
  const list = [paths].flat().map((path) => (path instanceof URL ? path : checkText(`${method}: a path`, path)));
  if (list.length === 0) throw invalid(`${method}: the list of paths is empty.`);
  return listInputs(list, kind);
}

function mapByName<T>(option: string, map: ByName<string>, check: (text: string) => T): Map<string, T> {
  return new Map(entriesOf(option, map).map(([name, text]) => [name, check(checkText(option, text))]));
}

function csvOptions(options: CsvReadOptions): CsvOptions {
  checkOptions('readCsv', options, CSV_OPTIONS);
  const { types = {}, quote = '"', header = true, infer = 'sample', onBadRow = 'error' } = options;
  const delimiter = optional(options.delimiter, (mark) => checkMark('delimiter', checkText('delimiter', mark)));
  if (delimiter === quote) throw invalid('The delimiter and the quote must differ.');
  return {
    types: mapByName('types', types, parseType),
    delimiter,
    quote: quote ? checkMark('quote', checkText('quote', quote)) : null,
    header: checkFlag('header', header),
    skipRows: optional(options.skipRows, (count) => checkCount('skipRows', count)),
    encoding: optional(options.encoding, (label) => checkEncoding(checkText('encoding', label))),
    decimal: optional(options.decimal, (mark) => checkChoice('decimal', mark, ['.', ','] as const)),
    dateFormat: optional(options.dateFormat, (format) =>
      typeof format === 'string' ? checkDateFormat(format) : mapByName('dateFormat', format, checkDateFormat),
    ),
    nullValues: optional(options.nullValues, (values) => checkTexts('nullValues', values)),
    infer: checkChoice('infer', infer, ['sample', 'all'] as const),
    onBadRow: checkChoice('onBadRow', onBadRow, ['error', 'skip'] as const),
    pathColumn: optional(options.pathColumn, (name) => checkText('pathColumn', name)),
  };
}

const blockSizeOf = (options: ReadOptions): number | undefined =>
  optional(options.blockSize, (size) => checkSize('blockSize', size));

export async function readCsv<Row extends object = Record<string, unknown>>(
  paths: Paths,
  options: CsvReadOptions = {},
): Promise<DataFrame<Row>> {
  const checked = csvOptions(options);
  const blockSize = blockSizeOf(options);
  const table = await inspectCsv(
    await listPaths('readCsv', paths, CSV_FILES),
    checked,
    options.onWarning ?? engineFor().warn,
  );
  return new DataFrame({
    kind: 'csv',
    inputs: [],
    table,
    blockSize,
    schema: table.format.columns.map(({ name, type }) => ({ name, type })),
  });
}

export async function readParquet<Row extends object = Record<string, unknown>>(
  paths: Paths,
  options: ParquetReadOptions = {},
): Promise<DataFrame<Row>> {
  checkOptions('readParquet', options, ['columns', 'index', 'blockSize', 'onWarning']);
  const columns = optional(options.columns, (names) => [...new Set(checkTexts('columns', names))]);
  const blockSize = blockSizeOf(options);
  const index = optional(options.index, (name) => checkText('index', name));
  return new DataFrame(
    await parquetPlan(await listPaths('readParquet', paths, PARQUET_FILES), { columns, blockSize, index }),
  );
}
