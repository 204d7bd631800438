// The warnings that CSV and JSON Lines share, and the parts that the others are made of.
import { DdfError, type Place, type Remedy, type Warning, withRemedy } from '../errors.js';
import { placeText, plural, printable, quoted } from '../wording.js';

/** A value, and where it is. */
export interface Example {
  readonly value: string;
  readonly file: string;
  readonly line?: number;
  readonly record?: number;
}

export function doubt(
  code: Warning['code'],
  { file, line, record, column }: Place,
  problem: string,
  remedy: Remedy,
): Warning {
  const place = { file, ...(line && { line }), ...(record && { record }), ...(column !== undefined && { column }) };
  return { code, ...place, ...withRemedy(`${placeText(place)}: ${problem}.`, remedy) };
}

/** `a.csv and 2 more files` */
export function filesText(first: string, count: number): string {
  return printable(first) + (count > 1 ? ` and ${plural(count - 1, 'more file')}` : '');
}

/** The option that gives a column a type, and its flag. */
export function typesOption(column: string, type: string): { library: string; cli: string } {
  const key = /^[a-z_]\w*$/i.test(column) ? column : quoted(column, Infinity);
  const pair = printable(`${column}=${type}`);
  return {
    library: `types: { ${key}: '${type}' }`,
    cli: `--types ${/^[\w=.-]+$/.test(pair) ? pair : `'${pair.replaceAll("'", "'\\''")}'`}`,
  };
}

/** A remedy that differs only in how its options are spelled. */
export function spelled(text: (form: 'library' | 'cli') => string): { library: string; cli: string } {
  return { library: text('library'), cli: text('cli') };
}

/** `type` is the column's. A nested one has no simple text form. */
export function numberRounded(column: string, example: Example, type = 'float64'): Warning {
  const problem = `${quoted(example.value)} has more digits than a float64 keeps, so it is rounded`;
  const remedy = spelled(
    (form) =>
      `Pass ${typesOption(column, type)[form]} to accept that, or give a decimal type or string to keep every digit.`,
  );
  return { ...doubt('NUMBER_ROUNDED', { ...example, column }, problem, remedy), once: `rounded ${column}` };
}

/** For a column that would have been a decimal, had the sample held this value. */
export function amountTooLong(column: string, { value, file, line, record }: Example, places: number): DdfError {
  const place = { file, line, ...(record && { record }), column };
  return new DdfError(
    'TYPE_TOO_NARROW',
    `${placeText(place)}: ${quoted(value)} has more digits than a float64 keeps.`,
    {
      ...place,
      remedy: `The type came from a sample. Pass ${typesOption(column, `decimal(38,${places})`).library}, or infer: 'all'.`,
    },
  );
}

/** What stands for a missing value in spreadsheets and statistics. */
export const isMarker = (value: string): boolean =>
  /^(#[A-Z/0_]+[!?]?|n\.?\/?a\.?|n\.?d\.?|<NA>|NaN|NaT|null|nil|none|missing|unknown|[-–—?.*]+|)$/i.test(value);

/** Whether `strays` of a column's `values`, of which this is the first, are few enough to be a mishap. */
export function areFew(strays: number, values: number, first: string): boolean {
  const hasUnit = /^[-+]?\d[\d.,]*( ?[%°€]| [a-zµ]{1,3}$)|^[<>~$€£] ?\d[\d.,]*$/i.test(first);
  if (isMarker(first) || hasUnit || /^(grand |sub)?totals?:?$|^sum:?$/i.test(first))
    return strays * 2 <= values && values > 2;
  return strays * 20 <= values || (strays === 1 && values >= 10);
}

/** `"#N/A" and 2 more values keep the column from being numbers, so it is text` */
export function straysText(value: string, count: number, others: string): string {
  const subject = count > 1 ? `and ${plural(count - 1, 'more value')} stand` : 'stands';
  return `${quoted(value)} ${subject} among ${others}, so the column is text`;
}
