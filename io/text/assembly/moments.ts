// Dates and times in ISO 8601, as ../../table/scalars.ts spells them.
import { day, floorDivide, month, split, year } from '../../table/assembly/calendar';
import { eightDigits, putPadded, putWhole, ZEROS } from '../../table/assembly/digits';
import { putCell, putQuote } from './cells';

function putNewDate(start: usize, days: i64): usize {
  split(days);
  const digits = eightDigits(<u32>(<u64>abs(year) % 10000) * 10000 + month * 100 + day) | ZEROS;
  let at = start;
  if (<u64>year > 9999) {
    const myriads = <u64>abs(year) / 10000;
    store<u8>(at, year < 0 ? 45 : 43);
    at = myriads < 100 ? putPadded(at + 1, myriads, 2) : putWhole(at + 1, myriads);
  }
  store<u64>(at, (digits & 0xffffffff) | ((digits & 0xffff00000000) << 8) | 0x2d00002d00000000);
  store<u16>(at, <u16>(digits >> 48), 8);
  return at + 10;
}

/** A table's dates are few. For each remainder of a day, this has ten bytes of text and at 12 the day, inverted. */
const KNOWN_DAYS = 4096;
const KNOWN = memory.data(KNOWN_DAYS * 16, 16);
const YEAR_0: i64 = -719528;
const DAYS_TO_10000: u64 = 3652425;

function putDate(at: usize, days: i64): usize {
  const since = <u64>(days - YEAR_0);
  if (since >= DAYS_TO_10000) return putNewDate(at, days);
  const known = KNOWN + 16 * <usize>(since & (KNOWN_DAYS - 1));
  if (load<u32>(known, 12) === ~(<u32>since)) v128.store(at, v128.load(known));
  else {
    putNewDate(known, days);
    store<u32>(known, ~(<u32>since), 12);
    store<u64>(at, load<u64>(known));
    store<u16>(at, load<u16>(known, 8), 8);
  }
  return at + 10;
}

/** For under 100 hours. A fraction has three, six or nine places. */
function putClock(at: usize, seconds: u32, nanos: u32): usize {
  const minutes = seconds / 60;
  const hours = minutes / 60;
  const twos = <u64>hours | ((<u64>(minutes - hours * 60)) << 24) | ((<u64>(seconds - minutes * 60)) << 48);
  const tens = ((twos * 103) >> 10) & 0x000f00000f00000f;
  store<u64>(at, tens | ((twos - 10 * tens) << 8) | 0x30303a30303a3030);
  if (nanos === 0) return at + 8;
  const first = nanos / 100000000;
  const rest = inline.always(eightDigits(nanos - first * 100000000));
  store<u16>(at, <u16>(0x302e | (first << 8)), 8);
  store<u64>(at, rest | ZEROS, 10);
  return at + 12 + 3 * (<usize>(rest >> 16 !== 0) + <usize>(rest >> 40 !== 0));
}

export function printDates(values: usize, count: usize, isQuoted: bool, text: usize, to: usize): void {
  let at = text;
  for (let i: usize = 0; i < count; i++) {
    const start = at;
    at = putQuote(inline.always(putDate(putQuote(at, isQuoted), load<i64>(values + i * 8))), isQuoted);
    putCell(to, i, start, at);
  }
}

/** Returns false if some value is no time of day. */
export function printTimes(values: usize, count: usize, perSecond: u32, isQuoted: bool, text: usize, to: usize): bool {
  const tick = 1000000000 / perSecond;
  let at = text;
  for (let i: usize = 0; i < count; i++) {
    const value = load<u64>(values + i * 8);
    const seconds = value / perSecond;
    if (seconds > 86400) return false;
    const start = at;
    at = inline.always(putClock(putQuote(at, isQuoted), <u32>seconds, <u32>(value - seconds * perSecond) * tick));
    at = putQuote(at, isQuoted);
    putCell(to, i, start, at);
  }
  return true;
}

export function printTimestamps(
  values: usize,
  count: usize,
  perSecond: u32,
  isZoned: bool,
  isQuoted: bool,
  text: usize,
  to: usize,
): void {
  const tick = 1000000000 / perSecond;
  let at = text;
  for (let i: usize = 0; i < count; i++) {
    const value = load<i64>(values + i * 8);
    const seconds = inline.always(floorDivide(value, perSecond));
    const days = inline.always(floorDivide(seconds, 86400));
    const start = at;
    at = inline.always(putDate(putQuote(at, isQuoted), days));
    store<u8>(at, 84);
    at = inline.always(putClock(at + 1, <u32>(seconds - days * 86400), <u32>(value - seconds * perSecond) * tick));
    store<u8>(at, 90);
    at = putQuote(at + <usize>isZoned, isQuoted);
    putCell(to, i, start, at);
  }
}
