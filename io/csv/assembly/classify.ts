// Inference: which readings fit every value of a column. The bits match `Fits` and `Seen` in ../kernel.ts.
import { openValue, parseBool, spellsNull, valueEnd, valueStart } from './cell';
import { DAY_FIRST, hasTime, hasZone, MONTH_FIRST, nanos, needsOrder, parseFormatted, parseMoment } from './datetime';
import { parseNonFinite, roundNumber } from './float';
import { DECIMAL_COMMA, GROUPS, isInt64, scanNumber, separator, shortInteger } from './number';

const FITS_BOOL = 1;
const FITS_INT = 2;
const FITS_FLOAT = 4;
/** The same two with a decimal comma are this many bits further up. */
const COMMA_SHIFT = 2;
const FITS_NUMBER = 30;
const FITS_DAY_FIRST = 32;
const FITS_MONTH_FIRST = 64;
const FITS_FORMAT = 128;

const SEEN_VALUE = 1;
const SEEN_DIGITS = 2;
const SEEN_GROUPS = 4;
const SEEN_DOT = 8;
const SEEN_COMMA = 16;
const SEEN_TIME = 32;
const SEEN_ZONE = 64;
const SEEN_NO_ZONE = 128;
const SEEN_ORDER = 256;
const SEEN_NANOS = 512;
const SEEN_NO_ADDRESS = 1024;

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

function numberFits(start: usize, end: usize, options: i32): i32 {
  if (!scanNumber(start, end, options | GROUPS)) return parseNonFinite(start, end) ? FITS_FLOAT : 0;
  seen |= SEEN_DIGITS;
  if (separator !== 46 || !isAddress(start, end)) seen |= SEEN_NO_ADDRESS;
  if (separator) seen |= SEEN_GROUPS;
  if (separator === 46) seen |= SEEN_DOT;
  if (separator === 44) seen |= SEEN_COMMA;
  if (isInt64()) return roundNumber(start, end, options) ? FITS_INT | FITS_FLOAT : FITS_INT;
  return roundNumber(start, end, options) ? FITS_FLOAT : 0;
}

function noteMoment(fit: i32): i32 {
  seen |= hasZone ? SEEN_ZONE : SEEN_NO_ZONE;
  if (hasTime) seen |= SEEN_TIME;
  if (needsOrder) seen |= SEEN_ORDER;
  if (nanos % 1000) seen |= SEEN_NANOS;
  return fit;
}

function valueFits(start: usize, end: usize, open: i32, options: i32, format: usize): i32 {
  let fits = 0;
  if (open & FITS_FORMAT && parseFormatted(start, end, format)) fits = noteMoment(FITS_FORMAT);
  if (open & FITS_NUMBER) {
    if (shortInteger(start, end - start) >= 0) {
      seen |= SEEN_DIGITS | SEEN_NO_ADDRESS;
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

/** Narrows `candidates` to the readings that these rows allow. */
export function classify(cells: usize, stride: usize, rows: i32, candidates: i32, options: i32, format: usize): i32 {
  let open = candidates;
  seen = 0;
  for (let row = 0, cell = cells; row < rows && open; row++, cell += stride) {
    if (!openValue(load<u32>(cell) + 1, load<u32>(cell, 4))) continue;
    const fits = valueFits(valueStart, valueEnd, open, options, format);
    if (!fits && spellsNull(valueStart, valueEnd)) continue;
    seen |= SEEN_VALUE;
    open &= fits;
  }
  return open;
}
