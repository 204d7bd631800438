// Tells title lines from the header. Passing over a real header would misread the file, so doubt means no title.
import type { CsvRecord } from './records.js';

const MAX_TITLE_LINES = 30;

const filled = (record: CsvRecord): number => record.fields.filter(Boolean).length;
const isValue = (field: string): boolean => /^[-+]?[.,]?\d[\d\s.,:/TZeE+-]*$|^(true|false)$/i.test(field);
const isNullish = (field: string): boolean => /^(|NA|N\/A|null|\\N|nan|-?inf(inity)?)$/i.test(field);

export const isBlank = (record: CsvRecord): boolean => record.fields.length === 1 && record.fields[0] === '';

/** Whether some column has a word in `header` and only numbers or dates below it. */
function standsOut(header: CsvRecord, body: readonly CsvRecord[]): boolean {
  return header.fields.some((name, i) => {
    const below = body.map((record) => record.fields[i] ?? '').filter((field) => !isNullish(field));
    return !isNullish(name) && !isValue(name) && below.length > 0 && below.every(isValue);
  });
}

/** Whether `header` could be names: all different, and not like the values below (years aside). */
function couldBeNames(header: CsvRecord): boolean {
  const names = header.fields.filter(Boolean);
  const words = names.filter((name) => !isValue(name));
  const plausible = names.every((name) => !isValue(name) || /^(1[89]|20)\d\d$/.test(name));
  return words.length > 0 && plausible && new Set(names).size === names.length;
}

/** The index of the header among a file's first records, most of which have `width` fields. */
export function findHeader(records: readonly CsvRecord[], width: number, text: string): number {
  const first = Math.max(
    0,
    records.findIndex((record) => !isBlank(record)),
  );
  const raw = (record: CsvRecord): string => text.slice(record.start, record.end);
  // "Sales, first quarter" has two fields by accident: the rows below have no space after their delimiters.
  const isProse = (record: CsvRecord): boolean => /[,;] /.test(raw(record));
  const isFull = (record: CsvRecord, i: number): boolean =>
    record.fields.length === width &&
    (filled(record) > 1 || (filled(record) === 1 && !record.fields[0])) &&
    !(isProse(record) && records[i + 2] && filled(records[i + 1]!) === 0 && !isProse(records[i + 2]!));
  const candidate = records.findIndex(isFull);
  if (width < 2 || candidate <= first || candidate > MAX_TITLE_LINES) return first;

  const header = records[candidate]!;
  const titles = records.slice(first, candidate).filter((record) => filled(record) > 0);
  if (titles.length === 0) return couldBeNames(header) && width > 2 ? candidate : first;
  const body = records.slice(candidate + 1).filter((record) => record.fields.length === width);
  const setApart =
    filled(records[candidate - 1]!) === 0 && !(records[candidate + 1] && isBlank(records[candidate + 1]!));
  const lone = titles.every((title) => filled(title) === 1 && title.fields[0]);
  if (!couldBeNames(header)) return setApart && lone && standsOut(header, body) ? candidate : first;
  if (setApart || (standsOut(header, body) && (lone || body.length > 1))) return candidate;
  // A one-word line over lines that split in two may as well be the header of a single column.
  return lone &&
    !isProse(header) &&
    (width > 2 || titles.some((title) => title.fields[0]!.includes(' '))) &&
    body.length > 0
    ? candidate
    : first;
}
