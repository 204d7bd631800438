// Inference: which readings fit the values of a column. The bits match `Fits` and `Seen` in ../kernel.ts.
import { nullsGiven, openValue, parseBool, spellsNull, valueEnd, valueStart } from './cell';
import {
  DAY_FIRST,
  days,
  hasTime,
  hasZone,
  MONTH_FIRST,
  nanos,
  needsOrder,
  parseFormatted,
  parseMoment,
} from './datetime';
import { byteAt, padded, pastPadding } from './dialect';
import { float, parseNonFinite, printsBack, roundNumber } from './float';
import { openAmount } from './money';
import {
  COMMA,
  DECIMAL_COMMA,
  DOT,
  digitsEnd,
  GIVEN,
  GROUPS,
  integral,
  isInt64,
  lastPlace,
  mantissa,
  negative,
  SHORTEST,
  scanNumber,
  separator,
  shortInteger,
  ZERO,
} from './number';
import {
  BARE_POWER,
  COMMA_MARKS,
  FRACTION,
  GREATEST,
  GROUPED,
  isRespelled,
  LONGHAND,
  note,
  ORDER,
  openTally,
  PLACES,
  POINT_MARKS,
  ROUNDED,
  setRow,
  setSlot,
  slot,
  THOUSANDS,
  TWIN,
  TWO_WAY,
  VALUE,
} from './tally';

const FITS_BOOL = 1;
const FITS_INT = 2;
const FITS_FLOAT = 4;
/** The same two with a decimal comma are this many bits further up. */
const COMMA_SHIFT = 2;
const FITS_NUMBER = 30;
const FITS_DAY_FIRST = 32;
const FITS_MONTH_FIRST = 64;
const FITS_FORMAT = 128;

const SEEN_INTEGER = 1;
const SEEN_DIGITS = 2;
const SEEN_CODE = 4;
const SEEN_UNEVEN = 8;
const SEEN_COMMA_UNEVEN = 16;
const SEEN_TIME = 32;
const SEEN_ZONE = 64;
const SEEN_NO_ZONE = 128;
const SEEN_NULL_WORD = 256;
const SEEN_NANOS = 512;
const SEEN_NO_ADDRESS = 1024;
const SEEN_AFTER_1972 = 2048;

/** As `AMOUNT_PLACES` in ../../text/digits.ts. */
const AMOUNT_PLACES = 9;
/** A reading is given up once it has missed more values than this, and more than a tenth of them. */
const PATIENCE = 128;

/** What the values of the last `classify` showed. */
export let seen = 0;

/** 192.168.100.101 would pass for a number with thousands separators. */
function isAddress(start: usize, end: usize): bool {
  let dots = 0;
  let part = 0;
  for (let at = start; at < end && part < 256; at++) {
    const byte = <i32>load<u8>(at);
    if (byte !== 46 && <u32>(byte - 48) > 9) return false;
    if (byte === 46) dots++;
    part = byte === 46 ? 0 : part * 10 + byte - 48;
  }
  return dots === 3 && part < 256;
}

/** Of a thousands separator: whether it is neither a point nor an apostrophe, straight or curly. */
function isCommaOrSpace(at: usize): bool {
  return byteAt(at) !== DOT && byteAt(at) !== 39 && (load<u32>(at) & 0xffffff) !== 0x9980e2;
}

function noteGroups(start: usize, marks: i32, comma: bool): void {
  note(marks + GROUPED);
  if (separator === (comma ? DOT : COMMA)) note(marks + (integral && mantissa < 1000000 ? TWO_WAY : THOUSANDS));
  const listLike = integral && byteAt(start + 3) === separator && isCommaOrSpace(start + 3);
  if (!listLike || byteAt(start) - ZERO > 9) seen |= comma ? SEEN_COMMA_UNEVEN : SEEN_UNEVEN;
}

/** 3.1 and 3.10 may be two codes. Codes are short. */
function noteSpelling(marks: i32, places: i32): void {
  if (places < 1 || places > 4 || mantissa >= 10000000 || negative || slot(marks + TWIN)) return;
  let number = mantissa;
  for (let i = places; i < 4; i++) number *= 10;
  if (isRespelled(number * 2 + <u64>(marks === COMMA_MARKS), places)) note(marks + TWIN);
}

/** Tallies the number last scanned and rounded. */
function noteDigits(start: usize, end: usize, options: i32, marks: i32): void {
  const places = digitsEnd < end ? -1 : -lastPlace;
  const before = slot(marks + PLACES);
  const fixed = places >= 0 && (before === 0 || before === places + 1);
  setSlot(marks + PLACES, fixed ? places + 1 : -1);
  if (fixed) setSlot(marks + GREATEST, max(slot(marks + GREATEST), abs(float)));
  if (integral) return;
  let digits = start;
  if (places < 0) while (byteAt(digits) - ZERO < 10) digits++;
  if (digits === digitsEnd && byteAt(digitsEnd + 1) - ZERO < 10) note(marks + BARE_POWER);
  else if (digits !== digitsEnd) note(marks + FRACTION);
  noteSpelling(marks, places);
  if (options & GIVEN || slot(marks + ROUNDED)) return;
  if (!printsBack(start, end, options)) note(marks + ROUNDED);
  else if (fixed && places <= AMOUNT_PLACES && !slot(marks + LONGHAND) && !printsBack(start, end, options | SHORTEST)) {
    note(marks + LONGHAND);
  }
}

function numberFits(start: usize, end: usize, options: i32): i32 {
  const comma = (options & DECIMAL_COMMA) !== 0;
  const marks = comma ? COMMA_MARKS : POINT_MARKS;
  if (!scanNumber(start, end, options | GROUPS)) {
    if (!parseNonFinite(start, end)) return 0;
    setSlot(marks + PLACES, -1);
    return FITS_FLOAT;
  }
  seen |= SEEN_DIGITS;
  if (separator !== DOT || !isAddress(start, end)) seen |= SEEN_NO_ADDRESS;
  if (separator) noteGroups(start, marks, comma);
  else seen |= (integral ? SEEN_INTEGER : 0) | (comma ? SEEN_COMMA_UNEVEN : SEEN_UNEVEN);
  const fits = isInt64() ? FITS_INT : 0;
  if (!roundNumber(start, end, options)) return fits;
  noteDigits(start, end, options, marks);
  return fits | FITS_FLOAT;
}

function noteMoment(fit: i32): i32 {
  seen |= hasZone ? SEEN_ZONE : SEEN_NO_ZONE;
  if (hasTime) seen |= SEEN_TIME;
  if (days >= 1096) seen |= SEEN_AFTER_1972;
  if (needsOrder) note(ORDER);
  if (nanos % 1000) seen |= SEEN_NANOS;
  return fit;
}

function valueFits(start: usize, end: usize, open: i32, options: i32, format: usize): i32 {
  let fits = 0;
  if (open & FITS_FORMAT && parseFormatted(start, end, format)) fits = noteMoment(FITS_FORMAT);
  if (open & FITS_NUMBER) {
    if (shortInteger(start, end - start) >= 0) {
      seen |= SEEN_DIGITS | SEEN_NO_ADDRESS | SEEN_INTEGER | (end - start === 3 ? 0 : SEEN_UNEVEN | SEEN_COMMA_UNEVEN);
      return fits | FITS_NUMBER;
    }
    if (open & (FITS_INT | FITS_FLOAT)) fits |= numberFits(start, end, options);
    if (open & ((FITS_INT | FITS_FLOAT) << COMMA_SHIFT)) {
      fits |= numberFits(start, end, options | DECIMAL_COMMA) << COMMA_SHIFT;
    }
  }
  if (open & FITS_BOOL && parseBool(start, end) >= 0) return FITS_BOOL;
  if (open & FITS_DAY_FIRST && parseMoment(start, end, DAY_FIRST)) {
    fits |= noteMoment(FITS_DAY_FIRST);
    if (!needsOrder) return fits | FITS_MONTH_FIRST;
  }
  if (open & FITS_MONTH_FIRST && parseMoment(start, end, MONTH_FIRST)) fits |= noteMoment(FITS_MONTH_FIRST);
  return fits;
}

/** Adds these rows to the column's `tally`, and returns the `candidates` that are still worth trying. */
export function classify(
  cells: usize,
  stride: usize,
  rows: i32,
  candidates: i32,
  options: i32,
  format: usize,
  tally: usize,
): i32 {
  let open = candidates;
  seen = 0;
  openTally(tally);
  for (let row = 0, cell = cells; row < rows && open; row++, cell += stride) {
    const start = <usize>load<u32>(cell) + 1;
    const end = <usize>load<u32>(cell, 4);
    if (!openValue(start, end)) {
      if ((padded ? pastPadding(start, end) : start) < end && !(nullsGiven && spellsNull(start, end)))
        seen |= SEEN_NULL_WORD;
      continue;
    }
    setRow(row);
    if (options & GIVEN && open & FITS_NUMBER) openAmount(true);
    const fits = valueFits(valueStart, valueEnd, open, options, format);
    if (!fits && spellsNull(valueStart, valueEnd)) {
      seen |= SEEN_NULL_WORD;
      continue;
    }
    const values = note(VALUE);
    if (open & FITS_NUMBER && !(fits & FITS_NUMBER) && scanNumber(valueStart, valueEnd, GIVEN)) seen |= SEEN_CODE;
    for (let missed = open & ~fits; missed; missed &= missed - 1) {
      const misses = note(ctz(missed));
      if (misses > PATIENCE && misses * 10 > values) open ^= missed & -missed;
    }
  }
  return open;
}
