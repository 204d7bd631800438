// Whether a file's first row is its header, when the user has not said.
import { type Warning, withRemedy } from '../errors.js';
import { memorySource } from '../store/store.js';
import { filesText } from '../text/doubts.js';
import { printable, quoted } from '../wording.js';
import { WHITESPACE } from './dialect.js';
import { decodeText } from './encoding.js';
import { DATES } from './infer.js';
import { Fits, Seen, withKernel } from './kernel.js';
import { COMMA, POINT } from './numbers.js';
import { type CsvOptions, isEpochFormat } from './options.js';
import { plainNumber } from './rounding.js';
import type { Layout } from './sniff.js';
import { Spellings } from './spellings.js';
import { ANY_READING, hasValues, numberMark, type Profile, Tallies } from './tally.js';
import { RowWalker } from './walk.js';

/**
 * What a first row is taken for. `names` is beyond doubt. A `part` is data in a file that takes the first file's names,
 * and a `stranger` is a header that has nothing in common with that file's, above text. A row that is `kept` is
 * data under the names that the user gave.
 */
export type Verdict = 'names' | 'header' | 'data' | 'part' | 'stranger' | 'kept';

function profileRows({ dialect, header }: Layout, bytes: Uint8Array, options: CsvOptions): Promise<Profile[]> {
  const format =
    typeof options.dateFormat === 'string' && !isEpochFormat(options.dateFormat) ? options.dateFormat : undefined;
  const probe = { name: '', candidates: ANY_READING & ~(format ? 0 : Fits.format), reading: 0, format };
  return withKernel(dialect, async (kernel) => {
    kernel.setNullValues(options.nullValues);
    const walker = new RowWalker(kernel, dialect, header.length);
    const tallies = new Tallies(walker, Array(header.length).fill(probe), '', new Spellings(0, 1));
    await walker.walk(memorySource(bytes), 1, { rows: (count) => Boolean(tallies.add(count)), bad: () => false });
    return tallies.finish();
  });
}

type Kind = 'none' | 'number' | 'date' | 'bool' | 'clock' | 'text';

const isClock = (text: string): boolean => /^\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AP]M)?$/i.test(text);
const isYear = (text: string): boolean => /^(1[6-9]|2[01])\d\d$/.test(text);

/** 00501 above other postcodes. */
const isCodeAmong = (text: string, below: readonly string[]): boolean =>
  /^0\d{3,}$/.test(text) && below.every((other) => !other || (other.length === text.length && /^\d+$/.test(other)));

function kindOf(profile: Profile, texts: readonly string[]): Kind {
  const { fits } = profile;
  if (!hasValues(profile)) return 'none';
  if (fits & DATES) return 'date';
  if (fits & (POINT | COMMA)) return 'number';
  if (fits & Fits.bool) return 'bool';
  return texts.every((text) => !text || isClock(text)) ? 'clock' : 'text';
}

const stepsOf = (numbers: readonly number[]): number[] => numbers.slice(1).map((number, i) => number - numbers[i]!);

/** Years in order. Above other years they may be a birth and a death, unless they go in even steps. */
function isRunOfYears(cells: readonly string[], below: readonly string[]): boolean {
  if (cells.length < 2 || !cells.every(isYear)) return false;
  const steps = stepsOf(cells.map(Number));
  if (!steps.every((step) => step * steps[0]! > 0)) return false;
  const even = steps.every((step) => step === steps[0]) && (steps.length > 1 || Math.abs(steps[0]!) === 1);
  return even || !below.every((text) => !text || isYear(text));
}

/** Any two numbers rise half of the time, so two count only if they could be quantiles. */
function rise(numbers: readonly number[]): boolean {
  const several = numbers.length > 2 || (numbers.length === 2 && numbers[0]! > 0 && numbers[1]! < 1);
  return several && stepsOf(numbers).every((step) => step > 0);
}

/** What the first row says by itself. `text` means that no column has a type to go by. */
async function judgeAlone(layout: Layout, options: CsvOptions): Promise<'names' | 'header' | 'data' | 'text'> {
  const { head, records } = layout.top!;
  const { fields, quotedFields, start, end } = records[0]!;
  const body = records.slice(1).filter((record) => record.fields.length === fields.length);
  const below = (i: number): string[] => body.map((record) => record.fields[i]!);
  const first = await profileRows(layout, head.subarray(start, end), options);
  const rest = await profileRows(layout, head.subarray(end, records.at(-1)!.end), options);
  const typed: number[] = [];
  for (const [i, field] of fields.entries()) {
    const [own, column] = [kindOf(first[i]!, [field]), kindOf(rest[i]!, below(i))];
    if (isCodeAmong(field, below(i))) typed.push(i);
    if (own === 'none' || column === 'text' || (column === 'none' && own === 'text')) continue;
    // Such as 01 for a month above counts, or NaN.
    if (first[i]!.seen & Seen.code || (own === 'number' && !(first[i]!.seen & Seen.digits))) continue;
    if (own !== column && column !== 'none') return 'names';
    // A writer that quotes only text has said that this is a name.
    if (quotedFields.includes(i) && !fields[i]!.includes(layout.dialect.delimiter)) {
      if (!body.some((record) => record.quotedFields.includes(i))) return 'names';
    }
    typed.push(i);
  }
  // A number above empty fields is no sign by itself.
  if (!typed.some((i) => body.length === 0 || hasValues(rest[i]!))) return 'text';
  if (
    isRunOfYears(
      typed.map((i) => fields[i]!),
      typed.flatMap(below),
    )
  )
    return 'names';
  const numbers = typed.filter((i) => kindOf(first[i]!, []) === 'number');
  const isComma = (i: number): boolean => !(first[i]!.fits & POINT);
  const number = (i: number): number => (fields[i]![0] === '-' ? -1 : 1) * Number(plainNumber(fields[i]!, isComma(i)));
  const measured =
    numbers.some((i) => first[i]!.counts[numberMark(isComma(i), 'fraction')]! > 0) ||
    typed.some((i) => first[i]!.seen & Seen.time || isClock(fields[i]!));
  return measured && !rise(numbers.map(number)) ? 'data' : 'header';
}

/** `leader` is the first row of the first file, for a later one. */
export async function judgeFirstRow(
  layout: Layout,
  leader: { readonly cells: readonly Buffer[]; readonly isData: boolean } | undefined,
  options: CsvOptions,
): Promise<Verdict> {
  const textOf = (cell: Buffer): string => decodeText(cell, 'undecided');
  const cells = layout.header.map(textOf);
  const { names } = options;
  if (names) {
    // Only a row that is surely the header may go, since nothing of it would be left to see.
    const isNamed = cells.some((cell, i) => cell.toLowerCase() === names[i]?.toLowerCase());
    return isNamed || (await judgeAlone(layout, options)) === 'names' ? 'names' : 'kept';
  }
  const sameWidth = leader?.cells.length === cells.length;
  const known = new Set(leader && !leader.isData ? leader.cells.map(textOf) : []);
  if (known.size > 0 && cells.every((cell) => known.has(cell))) return 'names';
  const isNamed = (cell: string): boolean =>
    options.types.has(cell) || (typeof options.dateFormat === 'object' && options.dateFormat.has(cell));
  if (cells.some(isNamed)) return 'names';
  const follows = sameWidth && !cells.some((cell) => cell && known.has(cell));
  if (!follows && !cells.some((cell) => /\d|^(true|false)$/i.test(cell))) return 'names';
  const alone = await judgeAlone(layout, options);
  if (alone === 'names') return alone;
  if (alone === 'text') return !follows ? 'names' : leader.isData ? 'data' : 'stranger';
  if (follows) return leader.isData ? 'data' : 'part';
  return alone === 'data' && sameWidth && !leader.isData ? 'part' : alone;
}

const EITHER = {
  library: 'Pass header: true if it is the header, or header: false if it is data.',
  cli: 'Pass --header if it is the header, or --no-header if it is data.',
};
const WHICH_FILES = {
  library: "Pass header: 'first' if only the first file has a header, or header: true if each has one.",
  cli: 'Pass --header-first if only the first file has a header, or --header if each has one.',
};

/** `layout` is that of the first of `count` files with this verdict. */
export function headerGuessed(
  verdict: Exclude<Verdict, 'names'>,
  { file, layout, count }: { file: string; layout: Layout; count: number },
  leader: string,
): Warning {
  const { delimiter } = layout.dialect;
  const row = quoted(
    layout.header.map((cell) => decodeText(cell, 'undecided')).join(delimiter === WHITESPACE ? ' ' : delimiter),
    60,
  );
  const outcome = {
    header: 'fits the types below it and may be data, but is read as the header',
    data: 'looks like data and not a header, so the columns are column_1, column_2 and so on',
    part: `looks like data and not a header, so the columns take the names of ${printable(leader)}`,
    kept: 'may be a header, but is read as data under the names that were given',
    stranger: `has none of the names of ${printable(leader)} and may be data, but is read as a header`,
  }[verdict];
  const problem = `${filesText(file, count)}: the first row, ${row}, ${outcome}.`;
  const remedy = verdict === 'part' || verdict === 'stranger' ? WHICH_FILES : EITHER;
  return { code: 'HEADER_GUESSED', file, line: layout.top!.start.line, ...withRemedy(problem, remedy) };
}
