// What to say of a row that cannot be read.
import { DdfError, type Remedy, type Warning } from '../errors.js';
import { spelled } from '../text/doubts.js';
import { placeText, plural, printable, quoted } from '../wording.js';
import { type Cure, cureOfRow, cureText } from './cures.js';
import { type Dialect, WHITESPACE } from './dialect.js';
import { decodeText, type Encoding } from './encoding.js';
import { MAX_COLUMNS, MAX_ROW_BYTES } from './limits.js';
import { type CsvRecord, countLines, readRecord } from './records.js';
import { isBlank } from './titles.js';
import type { BadRow } from './walk.js';

interface Context {
  readonly name: string;
  readonly dialect: Dialect;
  /** How many fields a row should have. */
  readonly width: number;
  readonly encoding: Encoding;
  /** What the file's first rows call for. */
  readonly cure?: Cure;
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
    unclosed: badQuote < 0 && dialect.escape ? 'the file ends in an escape' : 'a quote opens here and never closes',
    junk: 'a quote opens here and is unclosed, or has text after its closing quote',
    long: badQuote < 0 ? `the row is longer than ${limit}` : `a quote opens here and does not close within ${limit}`,
  };
  return { line: row.line + countLines(text, dialect.newline, at), reason: reasons[row.kind], at };
}

function rowText(bytes: Buffer, encoding: Encoding): string {
  return decodeText(bytes, encoding).replace(/\r?\n$|\r$/, '');
}

const PAD = { library: "shortRows: 'pad'", cli: '--short-rows pad' };
const SKIP = { library: "onBadRow: 'skip'", cli: '--rejects FILE' };

/** The likeliest cure comes first. */
function remedyFor({ dialect, width, cure: ofFile }: Context, row: BadRow): Remedy {
  const text = row.bytes.toString('latin1', 0, 2 ** 20);
  const cure = ofFile ?? cureOfRow(text, dialect, width);
  return spelled((form) => {
    const likeliest = cure ? `The file seems to need ${cureText(cure)[form]}. ` : '';
    if (row.kind !== 'ragged') {
      const mend = 'lose the quote and double any inside it, or check that the file is complete';
      return `${likeliest}${cure ? 'If not, c' : 'C'}${mend}. If quotes are plain text here, pass ${cureText({ quote: null })[form]}.`;
    }
    const ways = [`${SKIP[form]} to ${form === 'cli' ? 'set such rows aside' : 'leave such rows out'}`];
    // A line of words with no delimiter is more often a footer than a row.
    const isNote = (row.fields === 1 && /\S[ :]\S|: |^\W*$/.test(text)) || /^\W*(grand |sub)?totals?\b/i.test(text);
    if (row.fields < width) ways.splice(isNote ? 1 : 0, 0, `${PAD[form]} to fill the missing fields with nulls`);
    const header = form === 'cli' ? '--delimiter, --skip-rows or --names' : 'delimiter, skipRows or names';
    const at = dialect.delimiter === WHITESPACE ? 'runs of spaces' : quoted(dialect.delimiter);
    return `${likeliest}Fields were split at ${at}. Mend the row, or pass ${ways.join(', ')}, or ${header} if the header was misread.`;
  });
}

export function malformedRow(context: Context, row: BadRow): DdfError {
  const { line, reason, at } = diagnose(context, row);
  const place = { file: context.name, line };
  const problem = `${placeText(place)}: ${reason}: ${quoted(rowText(row.bytes.subarray(at, at + 400), context.encoding), 60)}`;
  const code = (
    { ragged: 'CSV_RAGGED_ROW', long: 'LIMIT_EXCEEDED', junk: 'CSV_QUOTE', unclosed: 'CSV_QUOTE' } as const
  )[row.kind];
  return new DdfError(code, problem, { ...place, remedy: remedyFor(context, row) });
}

/** Names for another number of columns than any of the first rows has are a mistake in the call, and not in a row. */
export function checkNames(
  file: string,
  { dialect, records, cure }: Pick<Context, 'dialect' | 'cure'> & { records: readonly CsvRecord[] },
  names: readonly string[],
): void {
  const widths = records.filter((record) => !isBlank(record)).map(({ fields }) => fields.length);
  if (widths.some((width) => width === names.length || (dialect.padsRows && width < names.length))) return;
  const problem = `${printable(file)} has ${plural(widths[0]!, 'field')} in its first row, but ${plural(names.length, 'name')} ${names.length === 1 ? 'was' : 'were'} given.`;
  const remedy = spelled((form) => {
    const flag = form === 'cli' ? '--' : '';
    if (cure) return `Pass ${cureText(cure)[form]}.`;
    const short = widths[0]! < names.length ? `, or ${PAD[form]} to fill the other columns with nulls` : '';
    return `Pass ${flag}names with one for each field${short}. If the fields were misread, pass ${flag}delimiter.`;
  });
  throw new DdfError('INVALID_ARGUMENT', problem, { file, remedy });
}

export function skippedRow(context: Context, row: BadRow): Warning {
  const { reason } = diagnose(context, row);
  const place = { file: context.name, line: row.line };
  const text = rowText(row.bytes, context.encoding);
  return { code: 'BAD_ROW', message: `${placeText(place)}: skipped a row: ${reason}.`, ...place, reason, text };
}
