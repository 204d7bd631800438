// JSON Lines as records, with every digit of their numbers.
import { isUtf8 } from 'node:buffer';
import { MAX_ROW_BYTES } from '../csv/limits.js';
import { DdfError, messageOf } from '../errors.js';
import type { ByteSource } from '../store/store.js';
import { isRecord } from '../table/js-types.js';
import { parseKeepingDigits } from '../table/json-values.js';
import { printable } from '../wording.js';

export interface Line {
  readonly text: string;
  readonly number: number;
  /** Undefined if the line is not a JSON object, and `problem` says why. */
  readonly record?: Record<string, unknown>;
  readonly problem?: string;
}

function parseLine(text: string, number: number): Line {
  try {
    const record: unknown = parseKeepingDigits(text);
    return isRecord(record) ? { text, number, record } : { text, number, problem: 'it is not a JSON object' };
  } catch (error) {
    return {
      text,
      number,
      problem: `it is not valid JSON (${printable(
        messageOf(error)
          .replace(/,? ".*/s, '')
          .slice(0, 80),
      )})`,
    };
  }
}

function parseLines(bytes: Buffer, first: number): Line[] {
  const valid = isUtf8(bytes);
  return bytes
    .toString(valid ? 'utf8' : 'latin1')
    .split('\n')
    .flatMap((raw, i) => {
      const own = valid ? undefined : Buffer.from(raw, 'latin1');
      const text = (own?.toString() ?? raw).replace(/^\ufeff|\r$/g, '');
      if (own && !isUtf8(own)) return { text, number: first + i, problem: 'it is not valid UTF-8' };
      return /^\s*$/.test(text) ? [] : parseLine(text, first + i);
    });
}

const WINDOW = 2 ** 18;

/**
 * Gives `visit` the lines that are not blank, a window at a time, as a function that parses them. It returns true to
 * stop. If the source is a `fragment`, its unfinished last line is left out.
 */
export async function walkLines(
  name: string,
  source: ByteSource,
  firstLine: number,
  visit: (parse: () => Line[], bytes: number) => boolean,
  fragment = false,
): Promise<void> {
  let window = Buffer.allocUnsafe(WINDOW);
  for (let [filled, line] = [0, firstLine]; ; ) {
    filled += await source(window.subarray(filled));
    const last = filled < window.length;
    const end = last && !fragment ? filled : window.subarray(0, filled).lastIndexOf(10) + 1;
    const [whole, first] = [window.subarray(0, end), line];
    if ((end > 0 && visit(() => parseLines(whole, first), end)) || last) return;
    for (let at = whole.indexOf(10); at >= 0; at = whole.indexOf(10, at + 1)) line++;
    if (end === 0 && filled >= MAX_ROW_BYTES) {
      throw new DdfError(
        'LIMIT_EXCEEDED',
        `${printable(name)}, line ${line}: it is longer than ${MAX_ROW_BYTES / 2 ** 20} MiB, the limit for a row.`,
        {
          file: name,
          line,
          remedy: 'JSON Lines has one object on each line.',
        },
      );
    }
    if (end === 0) window = Buffer.concat([window], Math.min(filled * 4, MAX_ROW_BYTES));
    else filled = window.copy(window, 0, end, filled);
  }
}
