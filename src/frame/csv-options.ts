// The options of readCsv, and their checks.
import { type CsvOptions, checkDateFormat, checkEncoding, checkMark } from '../../io/csv/options.js';
import { invalid } from '../../io/errors.js';
import {
  type ByName,
  checkChoice,
  checkCount,
  checkFlag,
  checkOptions,
  checkText,
  checkTexts,
  optional,
} from '../runtime/arguments.js';
import { mapByName, TEXT_OPTIONS, type TextReadOptions, textOptions } from './read-options.js';

export interface CsvReadOptions extends TextReadOptions {
  readonly delimiter?: string;
  /** `null` makes quotes ordinary characters. */
  readonly quote?: string | null;
  /**
   * With `false`, the columns are `column_1`, `column_2`, … With `'first'`, only the first file has a header. By
   * default a first row that looks like data gives a warning.
   */
  readonly header?: boolean | 'first';
  /** Lines to pass over before the header. */
  readonly skipRows?: number;
  readonly encoding?: string;
  /** The mark that begins a fraction. */
  readonly decimal?: '.' | ',';
  /** A strftime format, for every column that it fits or by column. */
  readonly dateFormat?: string | ByName<string>;
  /** What spells null in every column, in place of NA, N/A, NULL, null and \N outside text. */
  readonly nullValues?: readonly string[];
  /** Adds a column of this name with each row's file. */
  readonly pathColumn?: string;
}

const CSV_OPTIONS = [
  'delimiter',
  'quote',
  'header',
  'skipRows',
  'encoding',
  'decimal',
  'dateFormat',
  'nullValues',
  'pathColumn',
  ...TEXT_OPTIONS,
] as const;

export function csvOptions(options: CsvReadOptions): CsvOptions {
  checkOptions('readCsv', options, CSV_OPTIONS);
  const { quote = '"', header } = options;
  const delimiter = optional(options.delimiter, (mark) => checkMark('delimiter', checkText('delimiter', mark)));
  if (delimiter === quote) throw invalid('The delimiter and the quote must differ.');
  return {
    ...textOptions(options),
    delimiter,
    quote: quote ? checkMark('quote', checkText('quote', quote)) : null,
    quoteGiven: options.quote !== undefined,
    header: header === undefined || header === 'first' ? header : checkFlag('header', header),
    skipRows: optional(options.skipRows, (count) => checkCount('skipRows', count)),
    encoding: optional(options.encoding, (label) => checkEncoding(checkText('encoding', label))),
    decimal: optional(options.decimal, (mark) => checkChoice('decimal', mark, ['.', ','] as const)),
    dateFormat: optional(options.dateFormat, (format) =>
      typeof format === 'string' ? checkDateFormat(format) : mapByName('dateFormat', format, checkDateFormat),
    ),
    nullValues: optional(options.nullValues, (values) => checkTexts('nullValues', values)),
    pathColumn: optional(options.pathColumn, (name) => checkText('pathColumn', name)),
  };
}
