// How a file's text falls into rows and fields.
import { decodeText, type Encoding } from './encoding.js';

/** The delimiter of aligned columns: any run of spaces and tabs. */
export const WHITESPACE = 'whitespace';
/** The longest delimiter, and the longest mark of a comment. */
export const MAX_MARK_BYTES = 16;

export interface Dialect {
  readonly delimiter: string;
  /** One ASCII character, as `escape` is. */
  readonly quote: string | null;
  readonly newline: '\n' | '\r';
  readonly escape?: string;
  readonly comment?: string;
  /** Spaces at the start of a field are no part of it. */
  readonly padded?: boolean;
  /** A delimiter at the end of a row begins no field. */
  readonly trailing?: boolean;
  /** The fields that a row lacks at its end are null. */
  readonly padsRows?: boolean;
  /** The single-byte encoding in which the file has its delimiter and comments, if not UTF-8. */
  readonly codePage?: Encoding;
  /** For JSON whose rows are not lines: objects one after another, or an array of objects or of any values. */
  readonly json?: 'objects' | 'array' | 'values';
}

export const isAsciiText = (text: string): boolean => Buffer.byteLength(text) === text.length;

/** A delimiter or a comment's mark as the file has it, with one character for each byte. */
export function markIn({ codePage }: Dialect, mark: string): string {
  if (isAsciiText(mark)) return mark;
  const high = codePage ? decodeText(Buffer.from(Array.from({ length: 128 }, (_, i) => 128 + i)), codePage) : '';
  const bytes = [...mark].map((char) =>
    high.includes(char) ? Buffer.of(128 + high.indexOf(char)) : Buffer.from(char),
  );
  return Buffer.concat(bytes).toString('latin1');
}

/** Whether the quick scanner can read it. The fields of any other are first rewritten as plain CSV. */
export function isPlain({ delimiter, escape: escapes, comment, trailing, padsRows }: Dialect): boolean {
  return Buffer.byteLength(delimiter) === 1 && !escapes && !comment && !trailing && !padsRows;
}

const Liberty = { padded: 1, aligned: 2, trailing: 4, shortRows: 8 } as const;

export const libertiesOf = ({ padded, delimiter, trailing, padsRows }: Dialect): number =>
  (padded ? Liberty.padded : 0) |
  (delimiter === WHITESPACE ? Liberty.aligned : 0) |
  (trailing ? Liberty.trailing : 0) |
  (padsRows ? Liberty.shortRows : 0);
