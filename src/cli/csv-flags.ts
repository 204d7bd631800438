// The flags for reading text, and the options of readCsv that they stand for.
import { invalid } from '../../io/errors.js';
import type { CsvReadOptions } from '../frame/csv-options.js';
import type { Flags } from './command.js';
import { type CommandLine, splitPair } from './line.js';

export const TEXT_FLAGS: Flags = {
  types: { value: 'a=int64,b=string', help: 'Types for some columns, in place of inferred ones' },
  schema: { value: 'FILE', help: 'The same from a file, as "ddf schema --json" prints it' },
  infer: { value: 'sample|all', help: 'Infer the types of inputs over 64 MB from samples (default) or every row' },
  delimiter: { value: 'TEXT', help: 'The field separator, such as ; or ::, "tab" or "whitespace" (default: detected)' },
  quote: { value: 'CHAR', help: 'The quote character, or "none" (default: ")' },
  escape: { value: 'CHAR', help: 'The character that makes the next one part of a value, such as a backslash' },
  comment: { value: 'TEXT', help: 'Pass over the lines that start with this' },
  'short-rows': {
    value: 'error|pad',
    help: 'Refuse a row that lacks its last fields (default), or fill them with nulls',
  },
  names: { value: 'a,b', help: "A name for each column, in place of the header's" },
  header: { help: "Each file's first row is its header, even if it looks like data" },
  'header-first': { help: 'Only the first file has a header' },
  'no-header': { help: 'The first row is data; columns are column_1, column_2, …' },
  'skip-rows': { value: 'N', help: 'Lines to pass over before the header (default: titles are detected)' },
  encoding: { value: 'NAME', help: 'Such as utf-8 or windows-1250 (default: detected)' },
  decimal: { value: 'CHAR', help: 'The mark that begins a fraction, . or , (default: detected)' },
  'date-format': { value: 'FORMAT', help: 'A strftime format such as %d/%m/%Y, or column=FORMAT; repeatable' },
  null: { value: 'TEXT', help: 'What spells null, in every column; repeatable' },
  'no-hive': { help: 'Make no columns of the key=value folders above the files' },
  rejects: { value: 'FILE', help: 'Skip bad rows, and keep each in this file with its place and the reason' },
};

function dateFormatFrom(line: CommandLine): CsvReadOptions['dateFormat'] {
  const formats = line.all('date-format');
  if (!formats || (formats.length === 1 && !/^[^%]+=/.test(formats[0]!))) return formats?.[0];
  return new Map(formats.map((item) => splitPair('A repeated --date-format', item)));
}

/** Control characters are hard to type, so `\t`, `\x01` and `\u0001` stand for them. */
const withControls = (text: string): string =>
  text.replace(/\\t|\\(?:x|u00)([01][\da-f])/gi, (_, code?: string) =>
    String.fromCharCode(Number.parseInt(code ?? '9', 16)),
  );

const HEADER_FLAGS = { header: true, 'header-first': 'first', 'no-header': false } as const;

export function csvOptions(line: CommandLine): CsvReadOptions {
  const [delimiter, quote] = [line.text('delimiter'), line.text('quote')];
  const [header, other] = Object.entries(HEADER_FLAGS).filter(([flag]) => line.has(flag));
  if (other) throw invalid(`Pass --${header![0]} or --${other[0]}, not both.`);
  return {
    delimiter: delimiter === 'tab' ? '\t' : delimiter && withControls(delimiter),
    escape: line.text('escape'),
    comment: line.text('comment'),
    shortRows: line.text('short-rows') as CsvReadOptions['shortRows'],
    names: line.list('names'),
    quote: quote === 'none' ? null : quote,
    header: header?.[1],
    skipRows: line.count('skip-rows'),
    encoding: line.text('encoding'),
    decimal: line.text('decimal') as CsvReadOptions['decimal'],
    dateFormat: dateFormatFrom(line),
    nullValues: line.all('null'),
  };
}
