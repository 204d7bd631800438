// The options under which a file that is refused would read, found by trying them.
import { spelled } from '../text/doubts.js';
import { printable } from '../wording.js';
import { type Dialect, WHITESPACE } from './dialect.js';
import { MAX_COLUMNS } from './limits.js';
import type { CsvOptions } from './options.js';
import { readRecord } from './records.js';
import { bestTrial, type Head, isClean, type Trial } from './trials.js';

export type Cure = Partial<Pick<CsvOptions, 'comment' | 'delimiter' | 'escape' | 'quote'>>;

const RARE_DELIMITERS = ['::', '||', '~|~', '|~|', '~', '^', '\x1f', ':'];

/** `##` comes above a header that starts with one `#`, as in VCF. */
const commentIn = (line: string): string | undefined =>
  /^(##(?=[a-z])|#|\/\/|--(?= |$)|%|!|\\\.)/im.exec(line.slice(0, 3))?.[0];

function quotingsOf(text: string, dialect: Dialect): Cure[] {
  return [
    ...(!dialect.escape && text.includes('\\') ? [{ escape: '\\' }, { escape: '\\', quote: null }] : []),
    ...(dialect.quote === '"' && text.includes("'") ? [{ quote: "'" }] : []),
  ];
}

/** What would make every one of a file's first rows read, if they do not under the `trial` that was chosen. */
export function cureOfHead(head: Head, options: CsvOptions, trial: Trial): Cure | undefined {
  const { text, start } = head;
  const comment = options.comment ? undefined : commentIn(text.slice(start, start + 3));
  if (text.length > 2 ** 20 || (isClean(trial) && !comment)) return undefined;
  const first = text.slice(trial.records[trial.header]!.start, trial.records[trial.header]!.end);
  // Names have spaces and colons too, so those are suspected only where no delimiter has split the first row.
  const isSplit = !comment && trial.width > 1;
  const delimiters = [...RARE_DELIMITERS.filter((mark) => (comment ? text : first).includes(mark)), WHITESPACE]
    .filter((mark) => !isSplit || (mark.length > 1 && mark !== WHITESPACE))
    .map((delimiter) => ({ delimiter }));
  const others = [...quotingsOf(text, trial.dialect), ...delimiters];
  const cures: Cure[] = comment ? [{ comment }, ...others.map((cure) => ({ comment, ...cure }))] : others;
  const found = cures.find((cure) => {
    const tried = bestTrial(head, { ...options, ...cure });
    return tried.width > 1 && tried.records.length > tried.header + 1 && isClean(tried);
  });
  // The comments may go on past the head.
  return (
    found ?? (comment && !trial.records.some(({ start }) => !text.startsWith(comment, start)) ? { comment } : undefined)
  );
}

/** What would make one malformed row read. `text` has one character for each byte. */
export function cureOfRow(text: string, dialect: Dialect, width: number): Cure | undefined {
  const comment = dialect.comment ? undefined : commentIn(text);
  // A row of data may start with #1 or #N/A.
  if (comment && !/^#(\d|N\/A)/.test(text)) return { comment };
  return quotingsOf(text, dialect).find((cure) => {
    const { fields, badQuote, ended } = readRecord(text, 0, { ...dialect, ...cure }, MAX_COLUMNS);
    // An escaped quote or line end hides the rest of the row from the dialect that found it.
    const isCut = cure.escape && !ended && /\\["'\r\n]/.test(text);
    return isCut || (badQuote < 0 && fields.length === width);
  });
}

function literal(value: string | null, form: 'library' | 'cli'): string {
  if (value === null) return form === 'cli' ? 'none' : 'null';
  if (value === "'") return `"'"`;
  if (form === 'library') return `'${printable(value.replaceAll('\\', '\\\\'))}'`;
  return value === WHITESPACE ? value : `'${printable(value)}'`;
}

/** `comment: '#' and escape: '\\'`, and the same as flags. */
export function cureText(cure: Cure): { library: string; cli: string } {
  return spelled((form) =>
    Object.entries(cure)
      .map(
        ([name, value]) =>
          `${form === 'cli' ? `--${name}${value?.startsWith('-') ? '=' : ' '}` : `${name}: `}${literal(value, form)}`,
      )
      .join(' and '),
  );
}
