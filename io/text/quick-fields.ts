// Usual values, written as the bytes that their spellers would give. Whatever is unusual is left to those.
import { isUtf8 } from 'node:buffer';
import { bitAt, type Column, viewOf, widthOf } from '../table/column.js';
import { type NumberArray, numberArrayOf } from '../table/scalars.js';
import { isFloat, isInteger, isUnsigned, TICKS_PER_SECOND } from '../table/types.js';
import type { Sheet } from './sheet.js';

/** Writes a value that is not null, or writes nothing and returns false. There is room for `QUICK_BYTES`. */
export type QuickField = (row: number) => boolean;

export const QUICK_BYTES = 40;

const codeOf = (character: string): number => character.charCodeAt(0);
const SPACE = codeOf(' ');
const QUOTE = codeOf('"');
const MINUS = codeOf('-');
const POINT = codeOf('.');
const COLON = codeOf(':');
const EQUALS = codeOf('=');
const T = codeOf('T');
const Z = codeOf('Z');
const [TRUE, FALSE] = [Buffer.from('true'), Buffer.from('false')];
const DAYS = { first: -719_528, last: 2_932_896 };

/** The stored number, or NaN if it is an integer that a double might round. */
function numberReader({ type, values }: Column): (row: number) => number {
  const View = numberArrayOf(type);
  if (View) {
    const numbers = viewOf<NumberArray>(values, View);
    return (row) => numbers[row]!;
  }
  const [words, step, least] = [viewOf(values, Int32Array), widthOf(type) / 4, isUnsigned(type) ? 0 : 1 - 2 ** 21];
  return (row) => {
    const high = words[row * step + 1]!;
    if (high < least || high >= 2 ** 21) return Number.NaN;
    for (let word = 2; word < step; word++) if (words[row * step + word] !== high >> 31) return Number.NaN;
    return high * 2 ** 32 + (words[row * step]! >>> 0);
  };
}

function writeFixed(sheet: Sheet, unscaled: number, places: number, one: number): void {
  if (unscaled < 0) sheet.byte(MINUS);
  const size = Math.abs(unscaled);
  const fraction = places === 0 ? 0 : size % one;
  sheet.whole((size - fraction) / one);
  if (places === 0) return;
  sheet.byte(POINT);
  sheet.digits(fraction, places);
}

/** No two numbers of up to 15 digits have the same double, so digits that give this one are its shortest. */
function writeFloat(sheet: Sheet, value: number): boolean {
  const size = Math.abs(value);
  const millionths = Math.round(size * 1e6);
  if (!(size < 1e9) || millionths / 1e6 !== size) return false;
  if (value < 0 || Object.is(value, -0)) sheet.byte(MINUS);
  const whole = Math.floor(size);
  let fraction = (millionths - whole * 1e6) | 0;
  let places = 6;
  for (; places > 1 && fraction % 10 === 0; places--) fraction = (fraction / 10) | 0;
  sheet.whole(whole);
  sheet.byte(POINT);
  sheet.digits(fraction, places);
  return true;
}

/** For the years 0 to 9999. Years are counted from March, so that a leap day is the last of its year. */
function writeDate(sheet: Sheet, days: number): void {
  const quarters = 4 * (days + 719_468 + 146_097) + 3;
  const inCentury = (quarters % 146_097) | 3;
  const inYear = (inCentury % 1461) >> 2;
  const month = ((5 * inYear + 2) / 153) | 0;
  const year = 100 * ((quarters / 146_097) | 0) + ((inCentury / 1461) | 0) - 400;
  sheet.digits(month < 10 ? year : year + 1, 4);
  sheet.byte(MINUS);
  sheet.digits(month < 10 ? month + 3 : month - 9, 2);
  sheet.byte(MINUS);
  sheet.digits(inYear - (((153 * month + 2) / 5) | 0) + 1, 2);
}

function writeClock(sheet: Sheet, ticks: number, perSecond: number): void {
  const seconds = Math.floor(ticks / perSecond) | 0;
  sheet.digits(seconds / 3600, 2);
  sheet.byte(COLON);
  sheet.digits((seconds / 60) % 60, 2);
  sheet.byte(COLON);
  sheet.digits(seconds % 60, 2);
  let fraction = ((ticks - seconds * perSecond) * (1e9 / perSecond)) | 0;
  let places = 9;
  if (fraction === 0) return;
  for (; fraction % 1000 === 0; places -= 3) fraction /= 1000;
  sheet.byte(POINT);
  sheet.digits(fraction, places);
}

/** For all but text. JSON has decimals and moments in quotes. */
export function quickScalar(column: Column, sheet: Sheet, isJson: boolean): QuickField | undefined {
  const { type, values } = column;
  if (type.kind === 'bool') {
    return (row) => {
      sheet.copy(bitAt(values, row) ? TRUE : FALSE);
      return true;
    };
  }
  if (widthOf(type) === 0 || type.kind === 'float16' || type.kind === 'time') return undefined;
  const read = numberReader(column);
  if (isFloat(type)) return (row) => writeFloat(sheet, read(row));
  if (isInteger(type) || type.kind === 'decimal') {
    const [places, isQuoted] = type.kind === 'decimal' ? [type.scale, isJson] : [0, false];
    if (places > 9) return undefined;
    const one = 10 ** places;
    return (row) => {
      const value = read(row);
      if (Number.isNaN(value)) return false;
      if (isQuoted) sheet.byte(QUOTE);
      writeFixed(sheet, value, places, one);
      if (isQuoted) sheet.byte(QUOTE);
      return true;
    };
  }
  const perSecond = type.kind === 'timestamp' ? TICKS_PER_SECOND[type.unit] : 0;
  const [perDay, isZoned] = [perSecond * 86_400, type.kind === 'timestamp' && type.zone !== null];
  return (row) => {
    const value = read(row);
    const ticks = perDay && ((value % perDay) + perDay) % perDay;
    const days = perDay ? Math.round((value - ticks) / perDay) : value;
    if (!(days >= DAYS.first && days <= DAYS.last)) return false;
    if (isJson) sheet.byte(QUOTE);
    writeDate(sheet, days | 0);
    if (perDay) {
      sheet.byte(T);
      writeClock(sheet, ticks, perSecond);
      if (isZoned) sheet.byte(Z);
    }
    if (isJson) sheet.byte(QUOTE);
    return true;
  };
}

const bytesMatching = (pattern: RegExp): Uint8Array =>
  Uint8Array.from({ length: 256 }, (_, code) => Number(pattern.test(String.fromCharCode(code))));

const ESCAPED_IN_JSON = bytesMatching(/["\\]|[^ -\xff]/);
const QUOTED_IN_CSV = bytesMatching(/[",;|\t\r\n]/);
/** These may be, or be part of, a space of some other kind or the sign of a formula. */
const ODD_LAST = bytesMatching(/[^ -~]/);
const ODD_FIRST = bytesMatching(/[^ -~]|[=+\-@]/);

export function quickJsonText({ values, offsets }: Column, sheet: Sheet): QuickField | undefined {
  if (!isUtf8(values)) return undefined;
  return (row) => {
    const start = offsets![row]!;
    const end = offsets![row + 1]!;
    sheet.reserve(end - start + 2);
    const { bytes } = sheet;
    let { at } = sheet;
    bytes[at++] = QUOTE;
    for (let i = start; i < end; i++) {
      const code = values[i]!;
      if (ESCAPED_IN_JSON[code]) return false;
      bytes[at++] = code;
    }
    bytes[at++] = QUOTE;
    sheet.at = at;
    return true;
  };
}

/** For the delimiters that are always quoted. */
export function quickCsvText({ values, offsets }: Column, sheet: Sheet): QuickField | undefined {
  if (!isUtf8(values)) return undefined;
  return (row) => {
    const start = offsets![row]!;
    const end = offsets![row + 1]!;
    let first = start;
    while (first < end && values[first] === SPACE) first++;
    if (first === end || ODD_FIRST[values[first]!] || ODD_LAST[values[end - 1]!]) return false;
    // As in "sep=".
    if (end - start > 3 && values[start + 3] === EQUALS) return false;
    sheet.reserve(2 * (end - start) + 2);
    const { bytes } = sheet;
    let { at } = sheet;
    let marks = 0;
    for (let i = start; i < end; i++) {
      const code = values[i]!;
      marks |= QUOTED_IN_CSV[code]!;
      bytes[at++] = code;
    }
    if (marks || first > start || values[end - 1] === SPACE) {
      at = sheet.at;
      bytes[at++] = QUOTE;
      for (let i = start; i < end; i++) {
        if (values[i] === QUOTE) bytes[at++] = QUOTE;
        bytes[at++] = values[i]!;
      }
      bytes[at++] = QUOTE;
    }
    sheet.at = at;
    return true;
  };
}
