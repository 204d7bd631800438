// Each writes the distinct values to `entries` and every value's place among them to `indices`, and returns how many
// there are, or -1 on passing `most`. `table` is 2^bits slots of 4 bytes, each an entry's place plus one.
import { prefixOf } from './plain';

export const MIX: u64 = 0x9e3779b97f4a7c15;
/** Values chosen to collide would make probing quadratic. Past this the column is written without a dictionary. */
const MAX_PROBES = 256;

export function dictionaryOfFixed(
  values: usize,
  count: i32,
  width: usize,
  table: usize,
  bits: i32,
  most: i32,
  entries: usize,
  indices: usize,
): i32 {
  const mask = ((<usize>1) << bits) - 1;
  const keep: u64 = width === 8 ? ~(<u64>0) : 0xffffffff;
  let size = 0;
  memory.fill(table, 0, (mask + 1) * 4);
  let i = 0;
  // While every value is its own slot's number, there is nothing to compare.
  for (; i < count; i++) {
    const value = load<u64>(values + <usize>i * width) & keep;
    if (value > <u64>mask) break;
    let found = load<i32>(table + <usize>value * 4);
    if (!found) {
      if (size === most) return -1;
      store<u64>(entries + <usize>size * width, value);
      found = ++size;
      store<i32>(table + <usize>value * 4, found);
    }
    store<i32>(indices + <usize>i * 4, found - 1);
  }
  for (; i < count; i++) {
    const value = load<u64>(values + <usize>i * width) & keep;
    // Neighbouring values get neighbouring slots, so the integers of a small range never collide.
    const high = value >> <u64>bits;
    let slot = <usize>(value + (((high ^ (high >> 24)) * MIX) >> <u64>(64 - bits))) & mask;
    let found = load<i32>(table + slot * 4);
    for (let probes = 0; found && (load<u64>(entries + <usize>(found - 1) * width) & keep) !== value; probes++) {
      if (probes === MAX_PROBES) return -1;
      slot = (slot + (<usize>((value * MIX) >> 40) | 1)) & mask;
      found = load<i32>(table + slot * 4);
    }
    if (!found) {
      if (size === most) return -1;
      store<u64>(entries + <usize>size * width, value);
      found = ++size;
      store<i32>(table + slot * 4, found);
    }
    store<i32>(indices + <usize>i * 4, found - 1);
  }
  return size;
}

/** Most texts of a dictionary are short, and a loop over so few bytes would be mispredicted. */
export function hashText(at: usize, length: usize): u64 {
  const places = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  const head = v128.and(v128.load(at), i8x16.lt_s(places, i8x16.splat(<i8>min(length, 16))));
  let hash = <u64>i64x2.extract_lane(head, 0) * MIX + rotl<u64>(<u64>i64x2.extract_lane(head, 1) * MIX, 29) + length;
  hash ^= hash >> 32;
  for (let done: usize = 16; done < length; done += 8) {
    hash = (hash ^ inline.always(prefixOf(at + done, length - done))) * MIX;
    hash ^= hash >> 32;
  }
  return hash * MIX;
}

function isText(span: usize, at: usize, length: usize): bool {
  if (<usize>load<u32>(span, 4) !== length) return false;
  const other = <usize>load<u32>(span);
  for (let done: usize = 0; done < length; done += 16) {
    const differing = i8x16.bitmask(i8x16.ne(v128.load(at + done), v128.load(other + done)));
    if (differing) return done + <usize>ctz(differing) >= length;
  }
  return true;
}

export function dictionaryOfText(
  spans: usize,
  count: i32,
  table: usize,
  bits: i32,
  most: i32,
  entries: usize,
  indices: usize,
): i32 {
  const mask = ((<usize>1) << bits) - 1;
  let size = 0;
  memory.fill(table, 0, (mask + 1) * 4);
  for (let i = 0, span = spans; i < count; i++, span += 8) {
    const at = <usize>load<u32>(span);
    const length = <usize>load<u32>(span, 4);
    let slot = <usize>(inline.always(hashText(at, length)) >> <u64>(64 - bits));
    let found = load<i32>(table + slot * 4);
    for (let probes = 0; found && !inline.always(isText(entries + <usize>(found - 1) * 8, at, length)); probes++) {
      if (probes === MAX_PROBES) return -1;
      slot = (slot + 1) & mask;
      found = load<i32>(table + slot * 4);
    }
    if (!found) {
      if (size === most) return -1;
      store<u64>(entries + <usize>size * 8, load<u64>(span));
      found = ++size;
      store<i32>(table + slot * 4, found);
    }
    store<i32>(indices + <usize>i * 4, found - 1);
  }
  return size;
}
