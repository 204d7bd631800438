// Text that a spreadsheet would run when it opens a CSV file, whether or not the field is quoted.
import { type Warning, withRemedy } from '../errors.js';
import { printable, quoted } from '../wording.js';

/** Some spreadsheets trim a cell first, and East Asian ones take the full-width signs too. */
const SIGN = /^\s*[=+\-@＝＋－＠]/;
const NUMBER = /^\s*[+-](\d[\d,.]*|\.\d+)(e[+-]?\d+)?%?\s*$/i;

const startsFormula = (text: string): boolean => SIGN.test(text) && !NUMBER.test(text);

/** Signs alone, such as a dash for "none", compute nothing. */
export const isFormula = (text: string): boolean => startsFormula(text) && /[\p{L}\p{N}]/u.test(text);

/** With a `'` before it wherever there is doubt. */
export const defused = (text: string): string => (startsFormula(text) || /^[\t\r]/.test(text) ? `'${text}` : text);

export interface Formula {
  readonly column: string;
  readonly text: string;
}

/** A stream has no `file`. */
export function formulaWarning(file: string | undefined, { column, text }: Formula): Warning {
  const problem = `${printable(file ?? 'toStream')}: column ${quoted(column)} has the text ${quoted(text)}, which a spreadsheet would run as a formula.`;
  const remedy = {
    library: 'If the file is for a spreadsheet, pass spreadsheet: true. If it is not, pass spreadsheet: false.',
    cli: 'If the file is for a spreadsheet, add "spreadsheet": true to the "write" of the job. If it is not, add false.',
  };
  return { code: 'SPREADSHEET_FORMULA', file, column, ...withRemedy(problem, remedy) };
}
