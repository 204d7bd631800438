// One record, from its text to its values, with every digit of its numbers.
import { isUtf8 } from 'node:buffer';
import { MAX_ROW_BYTES } from '../csv/limits.js';
import { DdfError, messageOf, type Place, type Remedy } from '../errors.js';
import { isRecord } from '../table/js-types.js';
import { parseKeepingDigits } from '../table/json-values.js';
import { placeText, printable } from '../wording.js';
import { type Sieve, VALUE_COLUMN } from './sieve.js';

export const NOT_OBJECT = 'it is not a JSON object';

export interface JsonRecord {
  readonly text: string;
  /** 0 if it is not known. */
  readonly line: number;
  /** From 1 in each file. JSON Lines has only lines. */
  readonly number?: number;
  /** Undefined if the text is not a JSON object, and `problem` says why. */
  readonly fields?: Record<string, unknown>;
  readonly problem?: string;
  /** How many records of its window a sieve took before it. */
  after?: number;
}

/** Some whole records, which are parsed only if they are wanted. It is good until the visit returns. */
export interface Window {
  readonly bytes: number;
  /** Those that the sieve does not take. */
  parse(sieve?: Sieve): JsonRecord[];
}

export const placeOf = (
  file: string,
  { line, number }: Pick<JsonRecord, 'line' | 'number'>,
): Place & { file: string } => ({
  file,
  line: line || undefined,
  ...(number && { record: number }),
});

/** With `isValue`, any JSON is taken, as the one field of a record. */
export function parseRecord(text: string, line: number, number?: number, isValue = false): JsonRecord {
  try {
    const value: unknown = parseKeepingDigits(text);
    if (isValue) return { text, line, number, fields: { [VALUE_COLUMN]: value } };
    return isRecord(value) ? { text, line, number, fields: value } : { text, line, number, problem: NOT_OBJECT };
  } catch (error) {
    const reason = messageOf(error).replace(/,? (\.\.\.)?".*| \(line \d.*/s, '');
    return { text, line, number, problem: `it is not valid JSON (${printable(reason.slice(0, 80))})` };
  }
}

/** Undefined if the bytes are sound. */
export function misencoded(bytes: Buffer, line: number, number?: number): JsonRecord | undefined {
  return isUtf8(bytes) ? undefined : { text: bytes.toString().trim(), line, number, problem: 'it is not valid UTF-8' };
}

export function tooLong(place: Place, remedy: Remedy): DdfError {
  const problem = `${placeText(place)}: it is longer than ${MAX_ROW_BYTES / 2 ** 20} MiB, the limit for a row.`;
  return new DdfError('LIMIT_EXCEEDED', problem, { ...place, remedy });
}
