// What to say of a value that does not fit its column's type.
import { DdfError } from '../errors.js';
import { isInteger, isMoment, isNumeric, typeName } from '../table/types.js';
import { spelled, typesOption } from '../text/doubts.js';
import { placeText, quoted } from '../wording.js';
import type { CsvColumn } from './infer.js';
import { Reading } from './kernel.js';

export interface Misfit {
  readonly place: { readonly file: string; readonly line: number; readonly column: string };
  readonly value: string;
}

function signOf(currency: number): string {
  return String.fromCharCode(currency >>> 24, (currency >> 16) & 255, currency & 0xffff).replaceAll('\0', '');
}

export function misfitReason({ type, currency }: CsvColumn, value: string): string {
  const sign = currency && /\p{Sc}/u.test(value) ? ` in ${signOf(currency)}, the column's first currency sign` : '';
  return `${quoted(value)} is not ${type.kind.startsWith('int') ? 'an' : 'a'} ${typeName(type)}${sign}`;
}

/** Whether it has a currency sign where the sample showed none, so that it might fit had every row been seen. */
export const hasNewSign = ({ type, currency }: CsvColumn, value: string): boolean =>
  isNumeric(type) &&
  !currency &&
  /\p{Sc}/u.test(value) &&
  /^[\s(+-]*\d[\d\s.,']*\)?$/.test(value.replace(/[A-Z]{0,2}\p{Sc}/u, ''));

function givenMisfit({ name, type }: CsvColumn, { place, value }: Misfit, problem: string): DdfError {
  const remedy = spelled((form) => {
    const cli = form === 'cli';
    const ways = [
      `${cli ? `--null ${quoted(value)}` : `nullValues: [${quoted(value)}]`} to read it as null`,
      `${cli ? '--rejects FILE' : "onBadRow: 'skip'"} to leave such rows out`,
    ];
    const [option, flag] = /^-?\d{9,11}(\.\d+)?$/.test(value)
      ? [`dateFormat: { ${quoted(name, Infinity)}: '%s' }`, `--date-format ${quoted(`${name}=%s`, Infinity)}`]
      : ['dateFormat', '--date-format'];
    if (isMoment(type) && /\d/.test(value)) ways.unshift(`${cli ? flag : option} to say how it is written`);
    const text = `${typesOption(name, 'string')[form]} to keep the text`;
    const all = isNumeric(type) && /\d/.test(value) ? [text, ...ways] : [...ways, text];
    return `The type was given, so it is not widened. Mend the value, or pass ${all.slice(0, -1).join(', ')}, or ${all.at(-1)}.`;
  });
  return new DdfError('BAD_VALUE', problem, { ...place, remedy });
}

export function misfitError(column: CsvColumn, misfit: Misfit, sampled: boolean): DdfError {
  const [{ name, type, reading }, { place, value }] = [column, misfit];
  const problem = `${placeText(place)}: ${misfitReason(column, value)}.`;
  if (reading & Reading.given) {
    const hasNewGroups = isNumeric(type) && !(reading & Reading.groups) && /\d[,.' ]\d{3}[,.' ]\d/.test(value);
    if (!sampled || !(hasNewGroups || hasNewSign(column, value))) return givenMisfit(column, misfit, problem);
    const remedy = "How the column's numbers are written came from a sample. Pass infer: 'all'.";
    return new DdfError('TYPE_TOO_NARROW', problem, { ...place, remedy });
  }
  const fraction = isInteger(type) && /^-?(0|[1-9]\d*)?(\.\d*(e[-+]?\d+)?|e[-+]\d+)$/i.test(value);
  const timed = type.kind === 'date' && /\d:\d\d(:\d\d(\.\d{1,6})?)?$/.test(value);
  const wider = fraction ? 'float64' : timed ? 'timestamp' : 'string';
  return new DdfError('TYPE_TOO_NARROW', problem, {
    ...place,
    remedy: `The type came from a sample. Pass ${typesOption(name, wider).library}, or infer: 'all'.`,
  });
}
