// Characters of UTF-8 text: their sizes, counting them and finding them.
import { sharedBytes } from './lanes';

/** The bytes of the character that starts with this one. */
export function charSize(lead: u32): usize {
  return lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
}

export function codeAt(at: usize, size: usize): u32 {
  let code = <u32>load<u8>(at) & (size === 1 ? 0x7f : 0xff >> <u32>(size + 1));
  for (let i: usize = 1; i < size; i++) code = (code << 6) | (load<u8>(at + i) & 0x3f);
  return code;
}

/** A bit for each of up to 16 bytes that starts a character. */
function startsIn(at: usize, size: usize): u32 {
  const starts = <u32>i8x16.bitmask(i8x16.gt_s(v128.load(at), i8x16.splat(-65)));
  return size < 16 ? starts & ((1 << (<u32>size)) - 1) : starts;
}

export function lengthOf(text: usize, size: usize): i64 {
  let length: u32 = 0;
  for (let done: usize = 0; done < size; done += 16)
    length += popcnt(inline.always(startsIn(text + done, size - done)));
  return <i64>length;
}

/** The bytes of the first so many characters. */
export function bytesIn(text: usize, size: usize, characters: i64): usize {
  let left = characters;
  for (let done: usize = 0; done < size; done += 16) {
    let starts = inline.always(startsIn(text + done, size - done));
    if (<i64>popcnt(starts) > left) {
      if ((starts & (starts + 1)) === 0) return done + <usize>left;
      for (; left > 0; left--) starts &= starts - 1;
      return done + <usize>ctz(starts);
    }
    left -= <i64>popcnt(starts);
  }
  return size;
}

/** Where a part that is not empty first stands in [start, end), or 0. */
export function search(start: usize, end: usize, part: usize, size: usize): usize {
  const first = v128.load8_splat(part);
  const last = v128.load8_splat(part + size - 1);
  for (let at = start; at + size <= end; at += 16) {
    const ends = v128.and(i8x16.eq(v128.load(at), first), i8x16.eq(v128.load(at + size - 1), last));
    for (let bits = i8x16.bitmask(ends); bits; bits &= bits - 1) {
      const found = at + <usize>ctz(bits);
      if (found + size > end) return 0;
      if (inline.always(sharedBytes(found, part, size)) === size) return found;
    }
  }
  return 0;
}
