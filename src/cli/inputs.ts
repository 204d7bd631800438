// A command's inputs as a frame, whatever their format.
import { type FileKind, listInputs } from '../../io/dataset/inputs.js';
import { codeOf, type DdfError, invalid } from '../../io/errors.js';
import { signatureOf } from '../../io/store/format.js';
import { type InputFile, readRange, withFile } from '../../io/store/store.js';
import { typeName } from '../../io/table/types.js';
import { printable, quoted } from '../../io/wording.js';
import type { DataFrame } from '../frame/dataframe.js';
import { CSV_FILES, type CsvReadOptions, PARQUET_FILES, readCsv, readParquet } from '../frame/readers.js';
import { type CommandLine, type Flags, splitPair } from './command.js';
import { readJsonFile } from './json.js';
import type { Session } from './session.js';

const CSV_FLAGS: Flags = {
  types: { value: 'a=int64,b=string', help: 'Types for some columns, in place of inferred ones' },
  schema: { value: 'FILE', help: 'The same from a file, as "ddf schema --json" prints it' },
  infer: { value: 'sample|all', help: 'Infer the types of inputs over 64 MB from samples (default) or every row' },
  delimiter: { value: 'CHAR', help: 'The field separator, or "tab" (default: detected)' },
  quote: { value: 'CHAR', help: 'The quote character, or "none" (default: ")' },
  'no-header': { help: 'The first row is data; columns are column_1, column_2, …' },
  'skip-rows': { value: 'N', help: 'Lines to pass over before the header (default: titles are detected)' },
  encoding: { value: 'NAME', help: 'Such as utf-8 or windows-1250 (default: detected)' },
  decimal: { value: 'CHAR', help: 'The mark that begins a fraction, . or , (default: detected)' },
  'date-format': { value: 'FORMAT', help: 'A strftime format such as %d/%m/%Y, or column=FORMAT; repeatable' },
  null: { value: 'TEXT', help: 'What spells null, in every column; repeatable' },
};

export const INPUT_FLAGS: Flags = {
  ...CSV_FLAGS,
  'block-size': { value: 'SIZE', help: 'The size of a partition, such as 64MB' },
};

export const INPUT_DETAILS = 'An input is a CSV, TSV or Parquet file, a folder of them, or a glob.';

const ANY_FILES: FileKind = {
  label: 'CSV or Parquet',
  patterns: CSV_FILES.patterns.map((csv, i) => new RegExp(`${csv.source}|${PARQUET_FILES.patterns[i]!.source}`, 'i')),
};

export type Format = 'csv' | 'parquet';

export interface Input {
  readonly frame: DataFrame;
  readonly format: Format;
  readonly files: readonly InputFile[];
}

async function formatOf(files: readonly InputFile[]): Promise<Format> {
  const named = (file: InputFile): boolean => PARQUET_FILES.patterns[0]!.test(file.name);
  const [parquet, other] = [files.find(named), files.find((file) => CSV_FILES.patterns[0]!.test(file.name))];
  if (parquet && other) {
    throw invalid(
      `The inputs mix formats: ${printable(other.name)} and ${printable(parquet.name)}.`,
      'Name files of one format.',
    );
  }
  const first = files[0]!;
  const head = await withFile(first, (open) => readRange(open, 0, Math.min(16, first.size)));
  return parquet || signatureOf(head) === 'Parquet' ? 'parquet' : 'csv';
}

async function typesFrom(line: CommandLine): Promise<Map<string, string>> {
  const file = line.text('schema');
  const stored = file === undefined ? {} : await readJsonFile(file);
  if (typeof stored !== 'object' || stored === null || Object.values(stored).some((type) => typeof type !== 'string')) {
    throw invalid(`${printable(file!)} is not a schema.`, 'It must be a JSON object of column names and types.');
  }
  return new Map([...Object.entries(stored), ...(line.list('types') ?? []).map((item) => splitPair('--types', item))]);
}

function dateFormatFrom(line: CommandLine): CsvReadOptions['dateFormat'] {
  const formats = line.all('date-format');
  if (!formats || (formats.length === 1 && !/^[^%]+=/.test(formats[0]!))) return formats?.[0];
  return new Map(formats.map((item) => splitPair('A repeated --date-format', item)));
}

async function csvOptions(line: CommandLine): Promise<CsvReadOptions> {
  const [delimiter, quote] = [line.text('delimiter'), line.text('quote')];
  return {
    types: await typesFrom(line),
    infer: line.text('infer') as CsvReadOptions['infer'],
    delimiter: delimiter === 'tab' || delimiter === '\\t' ? '\t' : delimiter,
    quote: quote === 'none' ? null : quote,
    header: !line.has('no-header'),
    skipRows: line.count('skip-rows'),
    encoding: line.text('encoding'),
    decimal: line.text('decimal') as CsvReadOptions['decimal'],
    dateFormat: dateFormatFrom(line),
    nullValues: line.all('null'),
    blockSize: line.text('block-size'),
  };
}

/** Gives `job` the inputs. If a late value does not fit a type that came from samples, widens it and starts again. */
export async function withInput<T>(
  paths: readonly string[],
  line: CommandLine,
  session: Session,
  job: (input: Input) => Promise<T>,
): Promise<T> {
  const files = await listInputs(paths, ANY_FILES);
  const format = await formatOf(files);
  if (format === 'parquet') {
    const flag = Object.keys(CSV_FLAGS).find((name) => line.has(name));
    if (flag) throw invalid(`--${flag} is for CSV, and ${printable(files[0]!.name)} is Parquet.`);
    const frame = await session.unlessInterrupted(readParquet(paths, { blockSize: line.text('block-size') }));
    return job({ frame, format, files });
  }
  const options = await csvOptions(line);
  const frame = await session.unlessInterrupted(readCsv(paths, options));
  try {
    return await job({ frame, format, files });
  } catch (error) {
    if (codeOf(error) !== 'CSV_TYPE_TOO_NARROW') throw error;
    // Every row is looked at, so that one new start serves for all the columns.
    const wider = await session.unlessInterrupted(readCsv(paths, { ...options, infer: 'all' }));
    const changes = wider.plan.schema.flatMap(({ name, type }) =>
      typeName(type) === frame.schema[name] ? [] : [`${quoted(name)} from ${frame.schema[name]} to ${typeName(type)}`],
    );
    const action = changes.length > 0 ? `Widened ${changes.join(', ')}` : 'Inferred the types from every row';
    session.warn(`${(error as DdfError).message.split('\n')[0]}\n${action}, and started again.`);
    return job({ frame: wider, format, files });
  }
}
