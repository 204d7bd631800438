// Batches as CSV and as JSON, spelled so that they read back to the same values.
import { type Batch, type Column, isValid } from '../table/column.js';
import { valueReader } from '../table/rows.js';
import { floatText, jsonSpeller, type Speller } from '../table/to-json.js';
import { isFloat } from '../table/types.js';
import { defused, type Formula, isFormula } from './formulas.js';
import { QUICK_BYTES, type QuickField, quickCsvText, quickJsonText, quickScalar } from './quick-fields.js';
import { Sheet } from './sheet.js';

export type TextFormat = { readonly gzip: boolean } & (
  | { readonly kind: 'csv'; readonly delimiter: string; readonly header: boolean; readonly spreadsheet?: boolean }
  | { readonly kind: 'jsonl' | 'json' }
);

/** Quoted if it has any delimiter that a reader might detect, or padding that one might take off. */
function csvField(text: string, delimiter: string): string {
  return /^$|[",;|\t\r\n]|^[\s\ufeff]|\s$|^sep=/.test(text) || text.includes(delimiter)
    ? `"${text.replaceAll('"', '""')}"`
    : text;
}

/** A name that could be a value is quoted, or the header would look like a row. */
const headerField = (name: string, delimiter: string): string =>
  /^[-+.\d]|^(true|false)$/i.test(name) ? `"${name.replaceAll('"', '""')}"` : csvField(name, delimiter);

const isUsual = (delimiter: string): boolean => delimiter.length === 1 && ',;|\t'.includes(delimiter);

/** It sees each text that may be a formula, and gives what to write. */
type Guard = (text: string, name: string) => string;

export function csvSpeller(column: Column, name: string, delimiter: string, guard: Guard): Speller {
  const read = valueReader(column, name, 'exact');
  if (column.type.kind === 'string') return (row) => csvField(guard(read(row) as string, name), delimiter);
  const spell = isFloat(column.type) ? (floatText as (value: unknown) => string) : String;
  const plain = isUsual(delimiter);
  return (row) => (plain ? spell(read(row)) : csvField(spell(read(row)), delimiter));
}

/** How a column is written. */
interface Field {
  readonly column: Column;
  /** The delimiter, or the key. */
  readonly before: Uint8Array;
  readonly quick: QuickField | undefined;
  /** Its speller is made only if some value needs it. */
  readonly speller: () => Speller;
  spell: Speller | undefined;
}

function jsonFields({ names, columns }: Batch, sheet: Sheet): Field[] {
  return columns.map((column, i) => ({
    column,
    before: Buffer.from(`${i === 0 ? '{' : ','}${JSON.stringify(names[i])}:`),
    quick: column.type.kind === 'string' ? quickJsonText(column, sheet) : quickScalar(column, sheet, true),
    speller: () => jsonSpeller(column, names[i]!),
    spell: undefined,
  }));
}

function csvFields({ names, columns }: Batch, sheet: Sheet, delimiter: string, guard: Guard): Field[] {
  const quickOf = (column: Column): QuickField | undefined =>
    column.type.kind === 'string' ? quickCsvText(column, sheet) : quickScalar(column, sheet, false);
  return columns.map((column, i) => ({
    column,
    before: Buffer.from(i === 0 ? '' : delimiter),
    quick: isUsual(delimiter) ? quickOf(column) : undefined,
    speller: () => csvSpeller(column, names[i]!, delimiter, guard),
    spell: undefined,
  }));
}

/** `marks` are the text of a null, of the end of a row, and of the end of the last. */
function writeRows(sheet: Sheet, fields: readonly Field[], length: number, marks: readonly string[]): Uint8Array[] {
  const [absent, end, lastEnd = end] = marks.map((mark) => Buffer.from(mark));
  for (let row = 0; row < length; row++) {
    for (const field of fields) {
      sheet.copy(field.before);
      sheet.reserve(QUICK_BYTES);
      if (!isValid(field.column, row)) sheet.copy(absent!);
      else if (!field.quick?.(row)) {
        field.spell ??= field.speller();
        sheet.text(field.spell(row));
      }
    }
    sheet.copy(row < length - 1 ? end! : lastEnd!);
  }
  return sheet.parts();
}

/**
 * `first` says that it begins a file. The rows of a JSON array have commas between them, and nothing around them.
 * `onFormula` hears of the first text, if any, that is written so that a spreadsheet would run it.
 */
export function encodeText(
  batch: Batch,
  format: TextFormat,
  first: boolean,
  onFormula?: (formula: Formula) => void,
): Uint8Array[] {
  const sheet = new Sheet();
  if (format.kind !== 'csv') {
    const ends = format.kind === 'json' ? ['},\n', '}'] : ['}\n'];
    return writeRows(sheet, jsonFields(batch, sheet), batch.length, ['null', ...ends]);
  }
  const { delimiter, spreadsheet } = format;
  const lineEnd = spreadsheet ? '\r\n' : '\n';
  let tell = spreadsheet === false ? undefined : onFormula;
  const watched: Guard = (text, column) => {
    if (tell && isFormula(text)) {
      tell({ column, text });
      tell = undefined;
    }
    return text;
  };
  const guard: Guard = spreadsheet ? defused : watched;
  if (first && spreadsheet) sheet.text('\ufeff');
  if (first && format.header)
    sheet.text(batch.names.map((name) => headerField(guard(name, name), delimiter)).join(delimiter) + lineEnd);
  return writeRows(sheet, csvFields(batch, sheet, delimiter, guard), batch.length, ['', lineEnd]);
}
