// Finds fields and rows, 64 bytes at a time. Bit i of a mask stands for byte i.
import { byteAt, CR, delimiter, isBlank, newline, padded, quote, SPACE } from './dialect';

/** All ones when the bytes seen so far end inside quotes. */
let insideCarry: u64 = 0;
/** 1 when a quote at the next byte would open a field, or be the second of a doubled pair. */
let openCarry: u64 = 1;
/** 1 when a space at the next byte would be padding. */
let paddingCarry: u64 = 1;
/** The quotes of the last 64 bytes that open or close something. */
let liveQuotes: u64 = 0;

/** Line ends that `cut` has passed, quoted ones included. */
export let lines: f64 = 0;
/** Where `index` stopped: the start of the first row that it did not take. */
export let next: usize = 0;
/** Past the line end of a malformed row at `next`, or 0. */
export let badEnd: usize = 0;
/** How many fields that row has, or -1 if text follows a closing quote. */
export let badFields: i32 = 0;

export function resetScan(): void {
  insideCarry = 0;
  openCarry = 1;
  paddingCarry = 1;
  lines = 0;
}

export function addLines(count: i32): void {
  lines += <f64>count;
}

export function stopAt(rowStart: usize, badRowEnd: usize, fields: i32): void {
  next = rowStart;
  badEnd = badRowEnd;
  badFields = fields;
}

function find(at: usize, byte: v128): u64 {
  const a = <u64>i8x16.bitmask(i8x16.eq(v128.load(at), byte));
  const b = <u64>i8x16.bitmask(i8x16.eq(v128.load(at, 16), byte));
  const c = <u64>i8x16.bitmask(i8x16.eq(v128.load(at, 32), byte));
  const d = <u64>i8x16.bitmask(i8x16.eq(v128.load(at, 48), byte));
  return a | (b << 16) | (c << 32) | (d << 48);
}

function firstBits(count: usize): u64 {
  return count >= 64 ? ~(<u64>0) : ((<u64>1) << (<u64>count)) - 1;
}

/** The separators and the spaces that follow them. Adding a bit to the start of a run of spaces clears the run. */
function withPadding(at: usize, separators: u64): u64 {
  const spaces = find(at, i8x16.splat(<i8>SPACE));
  const all = separators | (spaces & ~(spaces + (spaces & ((separators << 1) | paddingCarry))));
  paddingCarry = all >> 63;
  return all;
}

/**
 * The bytes inside quotes. Quotes alternate between opening and closing, so a running XOR finds them, except that a
 * quote within a bare field (3" nail) is an ordinary character: those are dropped, first to last.
 */
function quotedBytes(allQuotes: u64, separators: u64): u64 {
  let quotes = allQuotes;
  let inside = insideCarry;
  while (quotes) {
    let parity = quotes ^ (quotes << 1);
    parity ^= parity << 2;
    parity ^= parity << 4;
    parity ^= parity << 8;
    parity ^= parity << 16;
    parity ^= parity << 32;
    parity ^= insideCarry;
    const stray = quotes & parity & ~(((separators | quotes) << 1) | openCarry);
    if (!stray) {
      inside = parity;
      break;
    }
    quotes ^= stray & (0 - stray);
  }
  liveQuotes = quotes;
  insideCarry = <u64>(<i64>inside >> 63);
  openCarry = (separators | quotes) >> 63;
  return inside;
}

/**
 * Continues a scan over [start, end) and returns the address after the first row end at or past `from`, or 0.
 * Every stretch but the last must be a multiple of 64 bytes long.
 */
export function cut(start: usize, end: usize, from: usize): usize {
  const delimiters = i8x16.splat(<i8>delimiter);
  const newlines = i8x16.splat(<i8>newline);
  const quotes = i8x16.splat(<i8>quote);
  const quoting: u64 = quote > 255 ? 0 : ~(<u64>0);
  const skips = padded;
  let count: u64 = 0;
  for (let at = start; at < end; at += 64) {
    const valid = firstBits(end - at);
    const lineEnds = inline.always(find(at, newlines)) & valid;
    const separators = inline.always(find(at, delimiters)) | lineEnds;
    const leads = skips ? withPadding(at, separators) : separators;
    const inside = inline.always(quotedBytes(inline.always(find(at, quotes)) & quoting & valid, leads));
    if (at + 64 > from) {
      const rowEnds = lineEnds & ~inside & ~firstBits(from > at ? from - at : 0);
      if (rowEnds) {
        const length = <usize>ctz(rowEnds) + 1;
        lines += <f64>(count + popcnt(lineEnds & firstBits(length)));
        return at + length;
      }
    }
    count += popcnt(lineEnds);
  }
  lines += <f64>count;
  return 0;
}

export function countLines(start: usize, end: usize): i32 {
  const newlines = i8x16.splat(<i8>newline);
  let count: u64 = 0;
  for (let at = start; at < end; at += 64) count += popcnt(inline.always(find(at, newlines)) & firstBits(end - at));
  return <i32>count;
}

/** Only padding may stand between a closing quote and the end of its field. */
function endsField(from: usize, end: usize): bool {
  for (let at = from; at < end; at++) {
    const byte = byteAt(at);
    if (byte === delimiter || byte === newline) break;
    if (!isBlank(byte) && byte !== CR) return false;
  }
  return true;
}

function isBlankLine(start: usize, end: usize): bool {
  for (let at = start; at < end; at++) if (!isBlank(byteAt(at)) && byteAt(at) !== CR) return false;
  return true;
}

/**
 * Indexes up to `maxRows` whole rows from `start` and returns their number. A row is `columns + 1` addresses in
 * `cells`: the byte before the row, then the end of each field. `cells` needs room for 64 more than that.
 */
export function index(start: usize, end: usize, columns: i32, cells: usize, maxRows: i32): i32 {
  const delimiters = i8x16.splat(<i8>delimiter);
  const newlines = i8x16.splat(<i8>newline);
  const quotes = i8x16.splat(<i8>quote);
  const quoting: u64 = quote > 255 ? 0 : ~(<u64>0);
  const stride = <usize>(columns + 1) * 4;
  const skips = padded;
  let rows = 0;
  let rowStart = start;
  let row = cells;
  let out = row + 4;
  let surplus: usize = 0;
  let closeCarry: u64 = 0;
  let junk = end;
  resetScan();
  badEnd = 0;
  store<u32>(row, start - 1);
  for (let at = start; at < end; at += 64) {
    const valid = firstBits(end - at);
    const lineEnds = inline.always(find(at, newlines)) & valid;
    const separators = (inline.always(find(at, delimiters)) & valid) | lineEnds;
    const leads = skips ? withPadding(at, separators) : separators;
    const inside = inline.always(quotedBytes(inline.always(find(at, quotes)) & quoting & valid, leads));
    const closing = liveQuotes & ~inside;
    for (let odd = ((closing << 1) | closeCarry) & ~(liveQuotes | separators); odd; odd &= odd - 1) {
      const after = at + <usize>ctz(odd);
      if (after < junk && !endsField(after, end)) junk = after;
    }
    closeCarry = closing >> 63;

    for (let ends = separators & ~inside; ends; ends &= ends - 1) {
      const bit = ctz(ends);
      const position = at + <usize>bit;
      store<u32>(out, position);
      out += 4;
      if (!((lineEnds >> bit) & 1)) continue;

      const size = out - row + surplus;
      if (size === stride && junk > position) {
        if (position > rowStart && byteAt(position - 1) === CR) store<u32>(out - 4, position - 1);
        row = out;
        if (++rows === maxRows) {
          next = position + 1;
          return rows;
        }
      } else if (size !== 8 || !isBlankLine(rowStart, position)) {
        next = rowStart;
        badEnd = position + 1;
        badFields = junk > position ? <i32>(size / 4) - 1 : -1;
        return rows;
      }
      rowStart = position + 1;
      store<u32>(row, position);
      out = row + 4;
    }
    // A row with too many fields is only counted, so that it cannot overrun `cells`.
    if (out > row + stride) {
      surplus += out - row - stride;
      out = row + stride;
    }
  }
  next = rowStart;
  return rows;
}
