// Batches as CSV and as JSON, spelled so that they read back to the same values.
import { type Batch, type Column, isValid } from '../table/column.js';
import { valueReader } from '../table/rows.js';
import { floatText, objectSpeller, type Speller } from '../table/to-json.js';
import { isFloat } from '../table/types.js';
import { defused, type Formula, isFormula } from './formulas.js';

export type TextFormat = { readonly gzip: boolean } & (
  | { readonly kind: 'csv'; readonly delimiter: string; readonly header: boolean; readonly spreadsheet?: boolean }
  | { readonly kind: 'jsonl' | 'json' }
);

const ROWS_AT_ONCE = 2048;

/** Quoted if it has any delimiter that a reader might detect, or padding that one might take off. */
function csvField(text: string, delimiter: string): string {
  return /^$|[",;|\t\r\n]|^[\s\ufeff]|\s$|^sep=/.test(text) || text.includes(delimiter)
    ? `"${text.replaceAll('"', '""')}"`
    : text;
}

/** A name that could be a value is quoted, or the header would look like a row. */
const headerField = (name: string, delimiter: string): string =>
  /^[-+.\d]|^(true|false)$/i.test(name) ? `"${name.replaceAll('"', '""')}"` : csvField(name, delimiter);

/** `guard` sees each value of a column of text. */
function csvSpeller(
  column: Column,
  name: string,
  delimiter: string,
  guard: (text: string, name: string) => string,
): Speller {
  const read = valueReader(column, name, 'exact');
  if (column.type.kind === 'string')
    return (row) => (isValid(column, row) ? csvField(guard(read(row) as string, name), delimiter) : '');
  const spell = isFloat(column.type) ? (floatText as (value: unknown) => string) : String;
  const plain = ',;|\t'.includes(delimiter);
  return (row) => (!isValid(column, row) ? '' : plain ? spell(read(row)) : csvField(spell(read(row)), delimiter));
}

/**
 * `first` says that it begins a file. The rows of a JSON array have commas between them, and nothing around them.
 * `onFormula` hears of the first text, if any, that is written so that a spreadsheet would run it.
 */
export function encodeText(
  { names, columns, length }: Batch,
  format: TextFormat,
  first: boolean,
  onFormula?: (formula: Formula) => void,
): Uint8Array[] {
  const parts: Uint8Array[] = [];
  const lineEnd = format.kind === 'json' ? ',\n' : format.kind === 'csv' && format.spreadsheet ? '\r\n' : '\n';
  let line: Speller;
  if (format.kind !== 'csv') line = objectSpeller(names, columns);
  else {
    const { delimiter, spreadsheet } = format;
    let tell = spreadsheet === false ? undefined : onFormula;
    const watched = (text: string, column: string): string => {
      if (tell && isFormula(text)) {
        tell({ column, text });
        tell = undefined;
      }
      return text;
    };
    const guard: typeof watched = spreadsheet ? defused : watched;
    const fields = columns.map((column, i) => csvSpeller(column, names[i]!, delimiter, guard));
    line = (row) => fields.map((spell) => spell(row)).join(delimiter);
    if (first && spreadsheet) parts.push(Buffer.from('\ufeff'));
    if (first && format.header)
      parts.push(
        Buffer.from(`${names.map((name) => headerField(guard(name, name), delimiter)).join(delimiter)}${lineEnd}`),
      );
  }
  for (let start = 0; start < length; start += ROWS_AT_ONCE) {
    let text = '';
    for (let row = start; row < Math.min(start + ROWS_AT_ONCE, length); row++) text += line(row) + lineEnd;
    const endsArray = format.kind === 'json' && start + ROWS_AT_ONCE >= length;
    parts.push(Buffer.from(endsArray ? text.slice(0, -lineEnd.length) : text));
  }
  return parts;
}
