// The CSV reader's options, once checked.
import { invalid } from '../errors.js';
import type { DataType } from '../table/types.js';
import { quoted } from '../wording.js';
import { MAX_MARK_BYTES } from './dialect.js';
import type { Encoding } from './encoding.js';

export interface CsvOptions {
  readonly types: ReadonlyMap<string, DataType>;
  readonly names?: readonly string[];
  readonly delimiter?: string;
  readonly comment?: string;
  readonly escape?: string;
  readonly shortRows?: 'error' | 'pad';
  readonly quote: string | null;
  /** Whether the user chose `quote`, and so needs no warning of what it does. */
  readonly quoteGiven: boolean;
  /** `first` means in the first file only. Undefined leaves it to each file's first row. */
  readonly header?: boolean | 'first';
  /** Lines to pass over. Giving it turns off the search for titles. */
  readonly skipRows?: number;
  readonly encoding?: Encoding;
  readonly decimal?: '.' | ',';
  /** One format for every column that it fits, or one for each of some columns. */
  readonly dateFormat?: string | ReadonlyMap<string, string>;
  readonly nullValues?: readonly string[];
  readonly infer: 'sample' | 'all';
  /** See io/text/haste.ts. */
  readonly hasty?: boolean;
  readonly onBadRow: 'error' | 'skip';
  readonly pathColumn?: string;
  readonly hive: boolean;
}

const SYNONYMS: Record<string, string> = {
  F: '%Y-%m-%d',
  T: '%H:%M:%S',
  R: '%H:%M',
  D: '%m/%d/%y',
  e: '%d',
  I: '%H',
  B: '%b',
  h: '%b',
  A: '%a',
  Z: '%z',
  g: '%f',
};

export const isEpochFormat = (format: string): boolean => format.replaceAll('%%', '').includes('%s');

/** Rewrites a strftime format with only the codes that the decoder has. */
export function checkDateFormat(format: string): string {
  const remedy =
    'Use strftime codes, as in %d/%m/%Y %H:%M:%S. ddf reads %Y %y %m %b %B %d %a %A %H %I %p %M %S %f %z %s.';
  const plain = format.replace(/%-?(.?)/gs, (_, code: string) => {
    if (code && 'YymbdaHMSpfzs%'.includes(code)) return `%${code}`;
    if (Object.hasOwn(SYNONYMS, code)) return SYNONYMS[code]!;
    throw invalid(`The date format ${quoted(format)} has the unknown code ${quoted(`%${code}`)}.`, remedy);
  });
  if (isEpochFormat(plain) && /%[^sf]/.test(plain.replaceAll('%%', '')))
    throw invalid(`The date format ${quoted(format)} has other codes beside %s.`, 'Use %s alone, or %s.%f.');
  if (!/%[Yys]/.test(plain) || plain.includes('\0'))
    throw invalid(`The date format ${quoted(format)} has no year.`, remedy);
  return plain;
}

export function checkEncoding(label: string): Encoding {
  try {
    return new TextDecoder(label.replace(/^latin-1$/i, 'latin1').replace(/^utf-?16-?(le|be)$/i, 'utf-16$1')).encoding;
  } catch {
    throw invalid(`${quoted(label)} is not a known encoding.`, 'Use a name such as utf-8, utf-16le or windows-1250.');
  }
}

export function checkMark(option: string, mark: string): string {
  if (mark.length === 1 && mark < '\x80' && !'\0\r\n'.includes(mark)) return mark;
  throw invalid(`The ${option} must be one ASCII character, other than a line end. It is ${quoted(mark)}.`);
}

/** For a delimiter, or the mark of a comment. */
export function checkLongMark(option: string, mark: string): string {
  if (mark !== '' && Buffer.byteLength(mark) <= MAX_MARK_BYTES && !/[\0\r\n]/.test(mark)) return mark;
  throw invalid(`The ${option} must be 1 to ${MAX_MARK_BYTES} bytes of text, with no line end. It is ${quoted(mark)}.`);
}
