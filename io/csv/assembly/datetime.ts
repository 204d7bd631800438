// The grammar of dates and times. Inference and decoding both use it, so they cannot disagree.
import { isWord } from './cell';
import { byteAt, SPACE } from './dialect';
import { COMMA, DOT, MINUS, PLUS, ZERO } from './number';

// Options. They match `Reading` in ../kernel.ts.
export const DAY_FIRST = 8;
export const MONTH_FIRST = 16;

// The moment last parsed. `seconds` counts from midnight and has the zone's offset taken off.
export let days: i32 = 0;
export let seconds: i32 = 0;
export let nanos: i32 = 0;
export let hasTime: bool = false;
export let hasZone: bool = false;
/** Its day and month are both numbers before the year, so their order matters. */
export let needsOrder: bool = false;

const COLON: u32 = 58;
const SLASH: u32 = 47;

let epochSeconds: i64 = 0;
let isBeforeEpoch: bool = false;

let at: usize = 0;
let end: usize = 0;

function begin(start: usize, stop: usize): void {
  at = start;
  end = stop;
  days = seconds = nanos = 0;
  hasTime = hasZone = needsOrder = false;
}

function peek(): u32 {
  return at < end ? byteAt(at) : 0;
}

function skip(byte: u32): bool {
  if (peek() !== byte) return false;
  at++;
  return true;
}

/** A number of `least` to `most` digits, or -1. */
function digits(least: i32, most: i32): i32 {
  let value = 0;
  let count = 0;
  for (; count < most && peek() - ZERO < 10; count++) value = value * 10 + <i32>(byteAt(at++) - ZERO);
  return count < least ? -1 : value;
}

function letters(): usize {
  const start = at;
  while ((peek() | 32) - 97 < 26) at++;
  return start;
}

const MONTHS: StaticArray<string> = [
  'january',
  'february',
  'march',
  'april',
  'may',
  'june',
  'july',
  'august',
  'september',
  'october',
  'november',
  'december',
];

/** An English month, whole or in three letters (or Sept), or -1. */
function monthName(): i32 {
  const start = letters();
  const length = <i32>(at - start);
  for (let month = 0; month < 12; month++) {
    const name = unchecked(MONTHS[month]);
    if (length !== 3 && length !== name.length && !(length === 4 && month === 8)) continue;
    let same = 0;
    while (same < length && <i32>(byteAt(start + same) | 32) === name.charCodeAt(same)) same++;
    if (same === length) return month + 1;
  }
  return -1;
}

function setDate(year: i32, month: i32, day: i32): bool {
  if (year < 1 || month < 1 || month > 12 || day < 1) return false;
  if (day > 28) {
    const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
    if (day > (month === 2 ? 28 + <i32>leap : 30 + ((month + (month >> 3)) & 1))) return false;
  }
  // Counting years from March puts the leap day last.
  const y = <u32>(year - <i32>(month <= 2));
  const m = <u32>(month <= 2 ? month + 9 : month - 3);
  days = <i32>(y * 365 + y / 4 - y / 100 + y / 400 + (153 * m + 2) / 5) + day - 719469;
  return true;
}

function setClock(hour: i32, minute: i32, second: i32): bool {
  seconds += hour * 3600 + minute * 60 + second;
  return <u32>hour < 24 && <u32>minute < 60 && <u32>second < 60;
}

function fraction(): bool {
  const start = at;
  nanos = digits(1, 9);
  for (let length = at - start; length < 9; length++) nanos *= 10;
  while (peek() === ZERO) at++;
  return at > start;
}

/** 0 for AM, 12 for PM, or -1 with nothing consumed. */
function meridiem(): i32 {
  const start = letters();
  if (isWord(start, at, 'am')) return 0;
  if (isWord(start, at, 'pm')) return 12;
  at = start;
  return -1;
}

function hourOfDay(hour: i32, half: i32): i32 {
  if (half < 0) return hour;
  return hour < 1 || hour > 12 ? -1 : (hour % 12) + half;
}

function zone(): bool {
  hasZone = true;
  const start = letters();
  if (isWord(start, at, 'z')) return true;
  if (at > start && !isWord(start, at, 'utc') && !isWord(start, at, 'gmt')) return false;
  const sign = peek();
  if (sign !== PLUS && sign !== MINUS) return at > start;
  at++;
  const hour = digits(2, 2);
  const minute = skip(COLON) || peek() - ZERO < 10 ? digits(2, 2) : 0;
  seconds -= (sign === PLUS ? 60 : -60) * (hour * 60 + minute);
  return <u32>hour < 24 && <u32>minute < 60;
}

/** The rest of the value as a time of day, perhaps with AM or PM and a zone. */
function clock(): bool {
  hasTime = true;
  let hour = digits(1, 2);
  if (!skip(COLON)) return false;
  const minute = digits(2, 2);
  let second = 0;
  if (skip(COLON)) {
    second = digits(2, 2);
    if ((skip(DOT) || skip(COMMA)) && !fraction()) return false;
  }
  if (at < end) {
    skip(SPACE);
    hour = hourOfDay(hour, meridiem());
    skip(SPACE);
    if (at < end && !zone()) return false;
  }
  return setClock(hour, minute, second) && at === end;
}

function yearAfterName(mark: u32): i32 {
  if (mark === SPACE) skip(COMMA);
  return skip(mark) ? digits(4, 4) : -1;
}

function anyDate(options: i32): bool {
  const start = at;
  const first = digits(1, 4);
  const width = at - start;
  const named = first < 0 ? monthName() : 0;
  const mark = peek();
  if (mark !== MINUS && mark !== SLASH && mark !== DOT && mark !== SPACE) return false;
  at++;
  const gap = mark === DOT && skip(SPACE) ? SPACE : mark;
  if (named) {
    const day = digits(1, 2);
    return setDate(yearAfterName(gap), named, day);
  }
  if (width === 3) return false;
  const numeric = peek() - ZERO < 10;
  if (numeric && gap === SPACE) return false;
  const second = numeric ? digits(1, 2) : monthName();
  if (width === 4) return skip(gap) && setDate(first, second, digits(1, 2));
  const year = yearAfterName(gap);
  if (!numeric) return setDate(year, second, first);
  needsOrder = true;
  if (options & DAY_FIRST) return setDate(year, second, first);
  return (options & MONTH_FIRST) !== 0 && setDate(year, first, second);
}

/** Two digits at a fixed place, or a number too large for any part of a date. */
function pair(place: usize): i32 {
  const tens = byteAt(place) - ZERO;
  const ones = byteAt(place + 1) - ZERO;
  return tens < 10 && ones < 10 ? <i32>(tens * 10 + ones) : 100;
}

/** Whether it is a valid 2024-01-31, or 2024-01-31 23:59:59 with a space or a T. It sets `days` and `seconds` alone. */
export function isPlainMoment(start: usize, length: usize): bool {
  if (length !== 10 && length !== 19) return false;
  const zero = i8x16.splat(<i8>ZERO);
  const head = v128.load(start);
  const tail = v128.load(start, 3);
  const all = i8x16.sub(i8x16.shuffle(head, tail, 0, 1, 2, 3, 5, 6, 8, 9, 11, 12, 14, 15, 30, 31, 0, 0), zero);
  const others = i8x16.bitmask(i8x16.add_sat_u(all, i8x16.splat(0x76)));
  const pairs = i16x8.shr_u(i16x8.mul(all, i16x8.splat(0x0a01)), 8);
  if (others & (length === 10 ? 0xff : 0xffff) || byteAt(start + 4) !== MINUS || byteAt(start + 7) !== MINUS)
    return false;
  seconds = 0;
  if (length === 19) {
    const hasMarks = byteAt(start + 13) === COLON && byteAt(start + 16) === COLON;
    if (!hasMarks || (byteAt(start + 10) !== SPACE && byteAt(start + 10) !== 84)) return false;
    const hour = <i32>i16x8.extract_lane_u(pairs, 4);
    if (!inline.always(setClock(hour, i16x8.extract_lane_u(pairs, 5), i16x8.extract_lane_u(pairs, 6)))) return false;
  }
  const year = <i32>i16x8.extract_lane_u(pairs, 0) * 100 + <i32>i16x8.extract_lane_u(pairs, 1);
  return inline.always(setDate(year, i16x8.extract_lane_u(pairs, 2), i16x8.extract_lane_u(pairs, 3)));
}

/** A date in any spelling that needs no format, with or without a time. */
export function parseMoment(start: usize, stop: usize, options: i32): bool {
  begin(start, stop);
  const century = pair(start);
  const year = pair(start + 2);
  const month = pair(start + 5);
  const day = pair(start + 8);
  const dashes = byteAt(start + 4) === MINUS && byteAt(start + 7) === MINUS;
  if (stop - start >= 10 && dashes && max(max(century, year), max(month, day)) < 100) {
    if (!setDate(century * 100 + year, month, day)) return false;
    at += 10;
  } else if (!anyDate(options)) return false;
  if (at === end) return true;
  if (!skip(84)) {
    skip(COMMA);
    if (!skip(SPACE)) return false;
  }
  if (end - at === 8 && byteAt(at + 2) === COLON && byteAt(at + 5) === COLON) {
    hasTime = true;
    return setClock(pair(at), pair(at + 3), pair(at + 6));
  }
  return clock();
}

function isoZone(): bool {
  hasZone = true;
  if (end - at === 1 ? byteAt(at) === 90 : end - at === 3 && (load<u32>(at) & 0xffffff) === 0x435455) return true;
  return (peek() === PLUS || peek() === MINUS) && zone() && at === end;
}

/** Just what `parseMoment` in io/table/stored.ts takes with a year of four digits. */
export function parseIso(start: usize, stop: usize): bool {
  begin(start + 10, stop);
  if (stop - start < 10 || byteAt(start + 4) !== MINUS || byteAt(start + 7) !== MINUS) return false;
  const century = pair(start);
  const year = pair(start + 2);
  // The calendar repeats every 400 years, which lets the year 0 in.
  if (max(century, year) > 99 || !setDate(century * 100 + year + 400, pair(start + 5), pair(start + 8))) return false;
  days -= 146097;
  if (at === end) return true;
  if (!skip(84) && !skip(SPACE)) return false;
  hasTime = true;
  const hour = digits(1, 2);
  if (!skip(COLON)) return false;
  const minute = digits(2, 2);
  let second = 0;
  if (skip(COLON)) {
    second = digits(2, 2);
    const point = at;
    if (skip(DOT) && (!fraction() || at - point > 10)) return false;
  }
  skip(SPACE);
  return setClock(hour, minute, second) && (at === end || isoZone());
}

export function parseTime(start: usize, stop: usize): bool {
  begin(start, stop);
  return clock() && !hasZone;
}

/** Seconds since 1970, within the years 1 to 9999. `takesFraction` is false where the format spells that out. */
function epoch(takesFraction: bool): bool {
  isBeforeEpoch = skip(MINUS);
  const start = at;
  let count: i64 = 0;
  while (at - start < 12 && peek() - ZERO < 10) count = count * 10 + <i64>(byteAt(at++) - ZERO);
  epochSeconds = isBeforeEpoch ? -count : count;
  if (at === start || epochSeconds <= -62135596800 || epochSeconds > 253402300799) return false;
  return !takesFraction || !skip(DOT) || fraction();
}

function setEpoch(): void {
  const borrows = isBeforeEpoch && nanos > 0;
  if (borrows) nanos = 1000000000 - nanos;
  const whole = epochSeconds - <i64>borrows;
  seconds = <i32>(((whole % 86400) + 86400) % 86400);
  days = <i32>((whole - seconds) / 86400);
}

/** A moment in a strftime format: a zero-terminated string that ../options.ts has checked. */
export function parseFormatted(start: usize, stop: usize, format: usize): bool {
  begin(start, stop);
  let year = 1970;
  let month = 1;
  let day = 1;
  let hour = 0;
  let minute = 0;
  let second = 0;
  let half = -1;
  let isEpoch = false;
  for (let f = format; byteAt(f); f++) {
    if (byteAt(f) !== 37 || byteAt(++f) === 37) {
      if (!skip(byteAt(f))) return false;
      continue;
    }
    const code = <i32>byteAt(f);
    if (code === 'Y'.charCodeAt(0)) year = digits(4, 4);
    else if (code === 'y'.charCodeAt(0)) {
      year = digits(2, 2);
      if (year >= 0) year += year < 69 ? 2000 : 1900;
    } else if (code === 'm'.charCodeAt(0)) month = digits(1, 2);
    else if (code === 'b'.charCodeAt(0)) month = monthName();
    else if (code === 'd'.charCodeAt(0)) day = digits(1, 2);
    else if (code === 'a'.charCodeAt(0)) {
      if (letters() === at) return false;
    } else {
      hasTime = true;
      if (code === 'H'.charCodeAt(0)) hour = digits(1, 2);
      else if (code === 'M'.charCodeAt(0)) minute = digits(1, 2);
      else if (code === 'S'.charCodeAt(0)) second = digits(1, 2);
      else if (code === 's'.charCodeAt(0)) {
        isEpoch = true;
        if (!epoch(byteAt(f + 1) !== DOT)) return false;
      } else if (code === 'p'.charCodeAt(0)) {
        half = meridiem();
        if (half < 0) return false;
      } else if (!(code === 'f'.charCodeAt(0) ? fraction() : zone())) return false;
    }
  }
  if (isEpoch) setEpoch();
  return at === end && (isEpoch || (setDate(year, month, day) && setClock(hourOfDay(hour, half), minute, second)));
}
