// JSON's grammar. A function here takes an address and returns the one after what it read, or 0 if that is not valid.
// A zero byte follows the text, so none needs to be told where that ends.
import { byteAt } from '../../csv/assembly/dialect';
import { DOT, MINUS, PLUS, ZERO } from '../../csv/assembly/number';

export const QUOTE: u32 = 0x22;
export const BACKSLASH: u32 = 0x5c;
export const COLON: u32 = 0x3a;
export const COMMA: u32 = 0x2c;
export const OPEN_LIST: u32 = 0x5b;
export const CLOSE_LIST: u32 = 0x5d;
export const OPEN_OBJECT: u32 = 0x7b;
export const CLOSE_OBJECT: u32 = 0x7d;
export const NULL: u32 = 0x6c6c756e;
export const TRUE: u32 = 0x65757274;
/** The four bytes after the f of false. */
export const ALSE: u32 = 0x65736c61;

/** A bit for each byte that is whitespace. In JSON Lines, a line end is not. */
let blanks: u64 = 0;

export function setBlanks(bits: u64): void {
  blanks = bits;
}

export function isSpace(byte: u32): bool {
  return byte <= 32 && ((blanks >> <u64>byte) & 1) !== 0;
}

function pastSpaces(start: usize): usize {
  let at = start;
  while (inline.always(isSpace(byteAt(at)))) {
    at++;
    if (byteAt(at) === 32) at += <usize>ctz(~i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(32))));
  }
  return at;
}

export function pastSpace(at: usize): usize {
  if (byteAt(at) > 32) return at;
  return byteAt(at) === 32 && byteAt(at + 1) > 32 ? at + 1 : pastSpaces(at);
}

/** A bit for each quote, backslash and control character. */
export function specialsIn(bytes: v128): i32 {
  const marks = v128.or(i8x16.eq(bytes, i8x16.splat(<i8>QUOTE)), i8x16.eq(bytes, i8x16.splat(<i8>BACKSLASH)));
  return i8x16.bitmask(v128.or(marks, i8x16.eq(i8x16.min_u(bytes, i8x16.splat(31)), bytes)));
}

export function nextSpecial(start: usize): usize {
  let at = start;
  let found = inline.always(specialsIn(v128.load(at)));
  while (!found) {
    at += 16;
    found = inline.always(specialsIn(v128.load(at)));
  }
  return at + <usize>ctz(found);
}

/** Four hexadecimal digits, or -1. */
export function hexAt(at: usize): i32 {
  let code = 0;
  for (let i: usize = 0; i < 4; i++) {
    const byte = byteAt(at + i);
    if (byte - ZERO > 9 && (byte | 32) - 97 > 5) return -1;
    code = (code << 4) | <i32>((byte & 15) + (byte >> 6) * 9);
  }
  return code;
}

/** The byte that this letter stands for after a backslash, or 0. */
export function escaped(letter: u32): u32 {
  if (letter === QUOTE || letter === BACKSLASH || letter === 0x2f) return letter;
  if (letter === 0x6e) return 10;
  return letter === 0x74 ? 9 : letter === 0x72 ? 13 : letter === 0x62 ? 8 : letter === 0x66 ? 12 : 0;
}

/** From inside a string. */
export function pastString(start: usize): usize {
  let at = inline.always(nextSpecial(start));
  while (byteAt(at) === BACKSLASH) {
    const letter = byteAt(at + 1);
    if (letter === 0x75 ? hexAt(at + 2) < 0 : !inline.always(escaped(letter))) return 0;
    at = inline.always(nextSpecial(at + 2));
  }
  return byteAt(at) === QUOTE ? at + 1 : 0;
}

/** A bit for each of 16 bytes that is no digit, and all the bits above those. */
export function nonDigits(at: usize): i32 {
  const digits = i8x16.sub(v128.load(at), i8x16.splat(<i8>ZERO));
  return ~i8x16.bitmask(i8x16.eq(i8x16.min_u(digits, i8x16.splat(9)), digits));
}

export function pastDigits(start: usize): usize {
  let at = start;
  let count: usize = 0;
  do {
    count = <usize>ctz(inline.always(nonDigits(at)));
    at += count;
  } while (count === 16);
  return at === start ? 0 : at;
}

export function pastNumber(start: usize): usize {
  const first = start + <usize>(byteAt(start) === MINUS);
  let at = inline.always(pastDigits(first));
  if (!at || (byteAt(first) === ZERO && at > first + 1)) return 0;
  if (byteAt(at) === DOT) at = inline.always(pastDigits(at + 1));
  if (!at || (byteAt(at) | 32) !== 0x65) return at;
  return pastDigits(at + 1 + <usize>(byteAt(at + 1) === MINUS || byteAt(at + 1) === PLUS));
}

/** NaN or an infinity, which Python writes bare. */
export function pastNonFinite(start: usize): usize {
  if ((load<u32>(start) & 0xffffff) === 0x4e614e) return start + 3;
  const at = start + <usize>(byteAt(start) === MINUS);
  return load<u64>(at) === 0x7974696e69666e49 ? at + 8 : 0;
}

export function pastBool(at: usize): usize {
  return load<u32>(at) === TRUE ? at + 4 : byteAt(at) === 0x66 && load<u32>(at, 1) === ALSE ? at + 5 : 0;
}

export function pastColon(start: usize): usize {
  const at = inline.always(pastSpace(start));
  return byteAt(at) === COLON ? at + 1 : 0;
}

/** Deeper values would risk the stack, so they count as not valid here. */
const MAX_DEPTH = 500;

function pastNested(start: usize, depth: i32): usize {
  const close = byteAt(start) + 2;
  let at = inline.always(pastSpace(start + 1));
  if (byteAt(at) === close) return at + 1;
  while (depth < MAX_DEPTH) {
    if (close === CLOSE_OBJECT) {
      at = byteAt(at) === QUOTE ? pastString(at + 1) : 0;
      if (at) at = inline.always(pastColon(at));
      if (!at) break;
      at = inline.always(pastSpace(at));
    }
    at = inline.always(pastValue(at, depth + 1));
    if (!at) break;
    at = inline.always(pastSpace(at));
    if (byteAt(at) !== COMMA) return byteAt(at) === close ? at + 1 : 0;
    at = inline.always(pastSpace(at + 1));
  }
  return 0;
}

export function pastValue(at: usize, depth: i32): usize {
  const byte = byteAt(at);
  if (byte === QUOTE) return pastString(at + 1);
  if (byte - ZERO < 10) return pastNumber(at);
  if ((byte | 32) === OPEN_OBJECT) return pastNested(at, depth);
  if (load<u32>(at) === NULL) return at + 4;
  return byte > 0x60 ? pastBool(at) : pastNumber(at) | pastNonFinite(at);
}
