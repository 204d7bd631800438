// A command's inputs as a frame, whatever their format.
import { invalid } from '../../io/errors.js';
import { printable } from '../../io/wording.js';
import type { DataFrame } from '../frame/dataframe.js';
import type { CsvReadOptions } from '../frame/readers.js';
import { type Found, findInputs } from '../job/formats.js';
import { readJsonFile } from '../job/json.js';
import { type CommandLine, type Flags, splitPair } from './command.js';
import type { Session } from './session.js';
import { withWidening } from './widening.js';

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

export interface Input extends Found {
  readonly frame: DataFrame;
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

export async function withInput<T>(
  paths: readonly string[],
  line: CommandLine,
  session: Session,
  job: (input: Input) => Promise<T>,
): Promise<T> {
  const found = await findInputs(paths);
  const flag = found.format === 'csv' ? undefined : Object.keys(CSV_FLAGS).find((name) => line.has(name));
  if (flag) throw invalid(`--${flag} is for CSV, and ${printable(found.files[0]!.name)} is not.`);
  const options = found.format === 'csv' ? await csvOptions(line) : { blockSize: line.text('block-size') };
  return withWidening(session, async (read) => job({ ...found, frame: await read(found, options) }));
}
