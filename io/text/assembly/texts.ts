// Text, which must be valid UTF-8, with the quotes and escapes that it needs.
import { putCell, QUOTE } from './cells';

const BACKSLASH: u8 = 92;

function equal(bytes: v128, code: u8): v128 {
  return i8x16.eq(bytes, i8x16.splat(code));
}

function escapedIn(bytes: v128): u32 {
  const marks = v128.or(equal(bytes, QUOTE), equal(bytes, BACKSLASH));
  return i8x16.bitmask(v128.or(marks, i8x16.eq(i8x16.min_u(bytes, i8x16.splat(31)), bytes)));
}

/** At least as many as the bytes that JSON escapes. */
export function countEscaped(text: usize, size: usize): u32 {
  let count: u32 = 0;
  for (let i: usize = 0; i < size; i += 16) count += popcnt(inline.always(escapedIn(v128.load(text + i))));
  return count;
}

/** The letters of the codes from 8 to 13, where they have one: b, t, n, f and r. */
const LETTERS: u64 = 0x7266006e7462;

function putEscape(at: usize, code: u32): usize {
  const letter = code >= 32 ? code : code - 8 < 6 ? <u32>(LETTERS >> (8 * <u64>(code - 8))) & 255 : 0;
  store<u8>(at, BACKSLASH);
  store<u8>(at, letter, 1);
  if (letter) return at + 2;
  // "u00"
  store<u32>(at, 0x30303075 | ((code >> 4) << 24), 1);
  store<u8>(at, (code & 15) + ((code & 15) < 10 ? 48 : 87), 5);
  return at + 6;
}

export function escapeJson(cells: usize, count: usize, text: usize, to: usize): void {
  let at = text;
  for (let row: usize = 0; row < count; row++) {
    const start = at;
    let from = <usize>load<u32>(cells + row * 8);
    const end = from + <usize>load<u32>(cells + row * 8, 4);
    store<u8>(at++, QUOTE);
    while (true) {
      const first = v128.load(from);
      const second = v128.load(from, 16);
      v128.store(at, first);
      v128.store(at, second, 16);
      const plain = <usize>ctz(inline.always(escapedIn(first)) | (inline.always(escapedIn(second)) << 16));
      if (plain >= end - from) break;
      at += plain;
      from += plain;
      if (plain < 32) at = putEscape(at, load<u8>(from++));
    }
    at += end - from;
    store<u8>(at++, QUOTE);
    putCell(to, row, start, at);
  }
}

/** The bytes of the character at `at` if it is what a regular expression calls a space, and else 0. */
function spaceAt(at: usize): usize {
  const lead = <u32>load<u8>(at);
  if (lead < 0x80) return <usize>(lead === 32 || lead - 9 < 5);
  if (lead < 0xe0) return load<u16>(at) === 0xa0c2 ? 2 : 0;
  const code = threeBytesAt(at);
  const isGeneral = code - 0x2000 <= 10 || code - 0x2028 <= 1 || code === 0x202f || code === 0x205f;
  return isGeneral || code === 0x1680 || code === 0x3000 || code === 0xfeff ? 3 : 0;
}

/** The code of a character of three bytes, or 0 for any other. */
function threeBytesAt(at: usize): u32 {
  const bytes = load<u32>(at);
  return (bytes & 0xf0) === 0xe0 ? ((bytes & 15) << 12) | ((bytes >> 2) & 0xfc0) | ((bytes >> 16) & 63) : 0;
}

function isPadded(start: usize, end: usize): bool {
  let last = end - 1;
  while (last > start && (load<u8>(last) & 0xc0) === 0x80) last--;
  return spaceAt(start) > 0 || spaceAt(last) > 0;
}

function contains(start: usize, size: usize, part: usize, length: usize): bool {
  for (let i: usize = 0; i + length <= size; i++) if (memory.compare(start + i, part, length) === 0) return true;
  return false;
}

/** Tabs, line ends, quotes, and commas, semicolons and bars: each is found by its low four bits, but for two. */
function quotedIn(bytes: v128): v128 {
  const table = i8x16(1, 0, 34, 0, 0, 0, 0, 0, 0, 9, 10, 59, 44, 13, 0, 0);
  return v128.or(i8x16.eq(i8x16.swizzle(table, v128.and(bytes, i8x16.splat(15))), bytes), equal(bytes, 124));
}

function putQuoted(start: usize, text: usize, size: usize): usize {
  const end = text + size;
  let at = start;
  let from = text;
  store<u8>(at++, QUOTE);
  while (true) {
    const bytes = v128.load(from);
    v128.store(at, bytes);
    const plain = <usize>ctz(i8x16.bitmask(equal(bytes, QUOTE)) | 0x10000);
    if (plain >= end - from) break;
    const isQuote = <usize>(plain < 16);
    store<u8>(at + plain, QUOTE, 1);
    at += plain + 2 * isQuote;
    from += plain + isQuote;
  }
  at += end - from;
  store<u8>(at, QUOTE);
  return at + 1;
}

/** As `csvField` in ../csv-cells.ts. `delimiter` is where its cell is. A text that needs no quotes stays where it is. */
export function quoteCsv(cells: usize, count: usize, delimiter: usize, text: usize, to: usize): void {
  const mark = <usize>load<u32>(delimiter);
  const markSize = <usize>load<u32>(delimiter, 4);
  const leads = v128.load8_splat(mark);
  let at = text;
  for (let row: usize = 0; row < count; row++) {
    const from = <usize>load<u32>(cells + row * 8);
    const size = <usize>load<u32>(cells + row * 8, 4);
    // "sep="
    let needs = size === 0 || (load<u32>(from) === 0x3d706573 && size >= 4);
    let mayHaveMark = false;
    for (let done: usize = 0; done < size && !needs; done += 16) {
      const bytes = v128.load(from + done);
      const within = (1 << (<i32>min(size - done, 16))) - 1;
      needs = (i8x16.bitmask(inline.always(quotedIn(bytes))) & within) !== 0;
      if (i8x16.bitmask(i8x16.eq(bytes, leads)) & within) mayHaveMark = true;
    }
    if (!needs && (load<i8>(from) <= 32 || load<i8>(from + size - 1) <= 32)) needs = isPadded(from, from + size);
    if (needs || (mayHaveMark && contains(from, size, mark, markSize))) {
      const start = at;
      at = putQuoted(at, from, size);
      putCell(to, row, start, at);
    } else putCell(to, row, from, from + size);
  }
}

function startsWithSign(start: usize, end: usize): bool {
  let at = start;
  while (at < end && spaceAt(at) > 0) at += spaceAt(at);
  const lead = <u32>load<u8>(at);
  // The full-width signs lie as the others do.
  const code = lead < 0x80 ? lead : threeBytesAt(at) - 0xfee0;
  return at < end && (code === 43 || code === 45 || code === 61 || code === 64);
}

/** Lists the rows that ../formulas.ts must look at, and returns how many they are. */
export function findSigned(cells: usize, count: usize, rows: usize): usize {
  let found: usize = 0;
  for (let row: usize = 0; row < count; row++) {
    const from = <usize>load<u32>(cells + row * 8);
    const size = <usize>load<u32>(cells + row * 8, 4);
    const lead = load<i8>(from);
    if (lead > 64 || <u32>(lead - 48) < 10 || size === 0) continue;
    if (lead === 9 || lead === 13 || startsWithSign(from, from + size)) store<u32>(rows + 4 * found++, row);
  }
  return found;
}
