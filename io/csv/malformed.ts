// What to say of a row that cannot be read.
import { DdfError, type Warning } from '../errors.js';
import { placeText, plural, quoted } from '../wording.js';
import { decodeText, type Encoding } from './encoding.js';
import type { Dialect } from './kernel.js';
import { MAX_COLUMNS, MAX_ROW_BYTES } from './limits.js';
import { countLines, readRecord } from './records.js';
import type { BadRow } from './walk.js';

interface Context {
  readonly name: string;
  readonly dialect: Dialect;
  /** How many fields a row should have. */
  readonly width: number;
  readonly encoding: Encoding;
}

function diagnose({ dialect, width }: Context, row: BadRow): { line: number; reason: string; at: number } {
  if (row.kind === 'ragged') {
    return { line: row.line, reason: `expected ${plural(width, 'field')} but found ${row.fields}`, at: 0 };
  }
  const text = row.bytes.toString('latin1');
  const { badQuote } = readRecord(text, 0, dialect, MAX_COLUMNS);
  const at = Math.max(0, badQuote);
  const limit = `${MAX_ROW_BYTES / 2 ** 20} MiB, the limit for a row`;
  const reasons = {
    unclosed: 'a quote opens here and never closes',
    junk: 'a quote opens here and is unclosed, or has text after its closing quote',
    long: badQuote < 0 ? `the row is longer than ${limit}` : `a quote opens here and does not close within ${limit}`,
  };
  return { line: row.line + countLines(text, dialect.newline, at), reason: reasons[row.kind], at };
}

function rowText(bytes: Buffer, encoding: Encoding): string {
  return decodeText(bytes, encoding).replace(/\r?\n$|\r$/, '');
}

export function malformedRow(context: Context, row: BadRow): DdfError {
  const { line, reason, at } = diagnose(context, row);
  const place = { file: context.name, line };
  const problem = `${placeText(place)}: ${reason}: ${quoted(rowText(row.bytes.subarray(at, at + 400), context.encoding), 60)}`;
  if (row.kind === 'ragged') {
    const mend = `Fields were split at ${quoted(context.dialect.delimiter)}. Mend the row, or pass`;
    const remedy = {
      library: `${mend} onBadRow: 'skip' to leave such rows out, or delimiter or skipRows if the header was misread.`,
      cli: `${mend} --rejects FILE to set such rows aside, or --delimiter or --skip-rows if the header was misread.`,
    };
    return new DdfError('CSV_RAGGED_ROW', problem, { ...place, remedy });
  }
  const mend =
    'Close the quote and double any inside it, or check that the file is complete. If quotes are plain text here, pass';
  const remedy = { library: `${mend} quote: null.`, cli: `${mend} --quote none.` };
  return new DdfError(row.kind === 'long' ? 'LIMIT_EXCEEDED' : 'CSV_QUOTE', problem, { ...place, remedy });
}

export function skippedRow(context: Context, row: BadRow): Warning {
  const { reason } = diagnose(context, row);
  const place = { file: context.name, line: row.line };
  const text = rowText(row.bytes, context.encoding);
  return { code: 'BAD_ROW', message: `${placeText(place)}: skipped a row: ${reason}.`, ...place, reason, text };
}
