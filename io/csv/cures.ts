// The options under which a file that is refused would read, found by trying them.
import { spelled } from '../text/doubts.js';
import { printable } from '../wording.js';
import { type Dialect, WHITESPACE } from './dialect.js';
import { decodeText } from './encoding.js';
import { MAX_COLUMNS } from './limits.js';
import type { CsvOptions } from './options.js';
import { countLines, readRecord } from './records.js';
import { bestTrial, DELIMITERS, type Head, isClean, rowsOf, type Trial } from './trials.js';

export type Cure = Partial<
  Pick<CsvOptions, 'comment' | 'delimiter' | 'escape' | 'quote' | 'skipRows' | 'names' | 'header'>
>;

const RARE_DELIMITERS = ['::', '||', '~|~', '|~|', '~', '^', '\x1f', ':'];

/** `##` comes above a header that starts with one `#`, as in VCF. */
const commentIn = (line: string): string | undefined =>
  /^(##(?=[a-z])|#|\/\/|--(?=\s|$)|%|!|\\\.)/i.exec(line.slice(0, 3))?.[0];

function quotingsOf(text: string, dialect: Dialect): Cure[] {
  return [
    ...(!dialect.escape && text.includes('\\') ? [{ escape: '\\' }, { escape: '\\', quote: null }] : []),
    ...(dialect.quote === '"' && text.includes("'") ? [{ quote: "'" }] : []),
  ];
}

/** A table that starts below more lines, or other lines, than pass for a title. */
function skipToTable(head: Head, options: CsvOptions): Cure | undefined {
  for (const delimiter of options.delimiter ? [options.delimiter] : DELIMITERS) {
    const rows = rowsOf(bestTrial(head, { ...options, delimiter, skipRows: 0 }));
    const width = rows.at(-1)?.fields.length ?? 0;
    const at = rows.findIndex(({ fields }) => fields.length >= width);
    const table = rows.slice(at);
    const isTable = table.length > 1 && table.every(({ fields }) => fields.length === width);
    if (at > 1 && isTable && table[0]!.fields.every((name) => /^\D/.test(name)))
      return { skipRows: countLines(head.text, head.newline, table[0]!.start) };
  }
}

/** R writes no name above its rows' names. */
function nameFirstColumn(trial: Trial): Cure | undefined {
  const [header, ...body] = rowsOf(trial);
  if (trial.width < 2 || trial.width > 20 || body.length < 2) return undefined;
  if (!body.every(({ fields }) => fields.length === trial.width + 1)) return undefined;
  const names = ['column_1', ...header!.fields.map((name) => decodeText(Buffer.from(name, 'latin1'), 'undecided'))];
  const arePlain = new Set(names).size === names.length && names.every((name) => /^[\p{L}\d_. -]+$/u.test(name));
  return arePlain && body.every(({ fields }) => fields[0]) ? { names, header: true } : undefined;
}

/** What would make every one of a file's first rows read, if they do not under the `trial` that was chosen. */
export function cureOfHead(head: Head, options: CsvOptions, trial: Trial): Cure | undefined {
  const { text, start } = head;
  const comment = options.comment ? undefined : commentIn(text.slice(start, start + 3));
  if (text.length > 2 ** 20 || (isClean(trial) && (!comment || trial.width > 1))) return undefined;
  const first = text.slice(trial.records[trial.header]!.start, trial.records[trial.header]!.end);
  // Names have spaces and colons too, so those are suspected only where no delimiter has split the first row.
  const isSplit = !comment && trial.records[trial.header]!.fields.length > 1;
  const delimiters = [...RARE_DELIMITERS.filter((mark) => (comment ? text : first).includes(mark)), WHITESPACE]
    .filter((mark) => !isSplit || (mark.length > 1 && mark !== WHITESPACE))
    .map((delimiter) => ({ delimiter }));
  const others = [...quotingsOf(text, trial.dialect), ...delimiters];
  const cures: Cure[] = comment ? [{ comment }, ...others.map((cure) => ({ comment, ...cure }))] : others;
  const found = cures.find((cure) => {
    const tried = bestTrial(head, { ...options, ...cure });
    return tried.width > 1 && tried.records.length > tried.header + (options.names ? 0 : 1) && isClean(tried);
  });
  if (found || options.names) return found;
  // The comments may go on past the head.
  if (comment && trial.records.every(({ start }) => text.startsWith(comment, start))) return { comment };
  return options.header === false ? undefined : (skipToTable(head, options) ?? nameFirstColumn(trial));
}

/** What would make one malformed row read. `text` has one character for each byte. */
export function cureOfRow(text: string, dialect: Dialect, width: number): Cure | undefined {
  const comment = dialect.comment ? undefined : commentIn(text);
  // A row of data may start with #1 or #N/A too.
  const isWords = /^(\S{1,2}\s|##)/.test(text) || readRecord(text, 0, dialect, 2).fields.length === 1;
  if (comment && isWords) return { comment };
  return quotingsOf(text, dialect).find((cure) => {
    const { fields, badQuote, ended } = readRecord(text, 0, { ...dialect, ...cure }, MAX_COLUMNS);
    // An escaped quote or line end hides the rest of the row from the dialect that found it.
    const isCut = cure.escape && !ended && /\\["'\r\n]/.test(text);
    return isCut || (badQuote < 0 && fields.length === width);
  });
}

type Value = Cure[keyof Cure];

function optionText(name: string, value: Value): string {
  const literal = (text: string): string => (text === "'" ? `"'"` : `'${printable(text.replaceAll('\\', '\\\\'))}'`);
  if (Array.isArray(value)) return `${name}: [${value.map(literal).join(', ')}]`;
  return `${name}: ${typeof value === 'string' ? literal(value) : value}`;
}

function flagText(name: string, value: Value): string {
  const flag = `--${name.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)}`;
  if (value === true) return flag;
  const text = printable(String(value ?? 'none'));
  return `${flag}${text.startsWith('-') ? '=' : ' '}${/^\w+$/.test(text) ? text : text === "'" ? `"'"` : `'${text}'`}`;
}

/** `comment: '#' and escape: '\\'`, and the same as flags. */
export function cureText(cure: Cure): { library: string; cli: string } {
  const parts = Object.entries(cure);
  return spelled((form) =>
    parts.map(([name, value]) => (form === 'cli' ? flagText : optionText)(name, value)).join(' and '),
  );
}
