// Two hash tables that give each distinct key the next number. A slot has a key's hash in its high half and its number
// plus one in its low half. There must be room for every key of a vector to be new.
import { isSet } from './values';

const MIX: u64 = 0x9e3779b97f4a7c15;
/** Random, so that no file can be made of keys that collide. The numbers do not depend on it. */
let seed: u64 = 0;

export function setSeed(high: u32, low: u32): void {
  seed = ((<u64>high) << 32) | low;
}

function mix(hash: u64, word: u64): u64 {
  const product = (hash ^ word) * MIX;
  return product ^ (product >> 32);
}

function finish(hash: u64): u32 {
  return <u32>((hash * MIX) >> 32);
}

/** `shift` leaves as many bits of a hash as the number of slots has. */
export function rehash(old: usize, oldSize: usize, slots: usize, shift: u32): void {
  const mask = <usize>0xffffffff >> shift;
  for (let at = old; at < old + oldSize * 8; at += 8) {
    if (!load<u32>(at)) continue;
    let slot = <usize>(load<u32>(at, 4) >> shift);
    while (load<u32>(slots + slot * 8)) slot = (slot + 1) & mask;
    store<u64>(slots + slot * 8, load<u64>(at));
  }
}

/** Puts 64-bit values into rows of keys, each with a byte after it that says whether it is there. */
export function putValues(values: usize, validity: usize, count: usize, to: usize, stride: usize): void {
  for (let i: usize = 0, out = to; i < count; i++, out += stride) {
    const present = !validity || isSet(validity, i);
    store<u64>(out, present ? load<u64>(values + i * 8) : 0);
    store<u8>(out, present, 8);
  }
}

export function putCodes(codes: usize, count: usize, to: usize, stride: usize): void {
  for (let i: usize = 0; i < count; i++) store<u32>(to + i * stride, load<u32>(codes + i * 4));
}

function intern(
  rows: usize,
  count: usize,
  stride: usize,
  slots: usize,
  shift: u32,
  entries: usize,
  known: u32,
  ids: usize,
): u32 {
  const mask = <usize>0xffffffff >> shift;
  let size = known;
  // Hashing first leaves the second loop short enough for several of its misses in the cache to overlap.
  for (let i: usize = 0, row = rows; i < count; i++, row += stride) {
    let hash = seed;
    for (let at: usize = 0; at < stride; at += 8) hash = mix(hash, load<u64>(row + at));
    store<u32>(ids + i * 4, finish(hash));
  }
  for (let i: usize = 0, row = rows; i < count; i++, row += stride) {
    const hash = load<u32>(ids + i * 4);
    for (let slot = <usize>(hash >> shift); ; slot = (slot + 1) & mask) {
      let id = load<u32>(slots + slot * 8);
      if (!id) {
        for (let at: usize = 0; at < stride; at += 8)
          store<u64>(entries + <usize>size * stride + at, load<u64>(row + at));
        id = ++size;
        store<u64>(slots + slot * 8, ((<u64>hash) << 32) | id);
      } else {
        if (load<u32>(slots + slot * 8, 4) !== hash) continue;
        const entry = entries + <usize>(id - 1) * stride;
        let differing: u64 = 0;
        for (let at: usize = 0; at < stride; at += 8) differing |= load<u64>(entry + at) ^ load<u64>(row + at);
        if (differing) continue;
      }
      store<u32>(ids + i * 4, id - 1);
      break;
    }
  }
  return size;
}

/** For keys of `stride` bytes, a multiple of 8. Returns how many there are now. */
export function internRows(
  rows: usize,
  count: usize,
  stride: usize,
  slots: usize,
  shift: u32,
  entries: usize,
  known: u32,
  ids: usize,
): u32 {
  if (stride === 8) return inline.always(intern(rows, count, 8, slots, shift, entries, known, ids));
  if (stride === 16) return inline.always(intern(rows, count, 16, slots, shift, entries, known, ids));
  return intern(rows, count, stride, slots, shift, entries, known, ids);
}

function firstBytes(at: usize, length: usize): u64 {
  return length >= 8 ? load<u64>(at) : load<u64>(at) & (((<u64>1) << (<u64>length * 8)) - 1);
}

function sameText(a: usize, b: usize, length: usize): bool {
  for (let done: usize = 0; done < length; done += 16) {
    const differing = i8x16.bitmask(i8x16.ne(v128.load(a + done), v128.load(b + done)));
    if (differing) return done + <usize>ctz(differing) >= length;
  }
  return true;
}

/**
 * For the texts that `offsets` and `text` give, or with `codes` for those that the codes pick. `seen` then has each
 * text's number plus one, or 0 until it is looked up. The table's own texts are `ownOffsets` and `ownText`, where null
 * is the empty text whose number plus one is stored at `nullId`. Returns how many there are now.
 */
export function internTexts(
  offsets: usize,
  text: usize,
  codes: usize,
  seen: usize,
  validity: usize,
  count: usize,
  slots: usize,
  shift: u32,
  ownOffsets: usize,
  ownText: usize,
  nullId: usize,
  known: u32,
  ids: usize,
): u32 {
  const mask = <usize>0xffffffff >> shift;
  let size = known;
  for (let i: usize = 0; i < count; i++) {
    const source = codes ? <usize>load<u32>(codes + i * 4) : i;
    let id: u32 = 0;
    if (validity && !isSet(validity, i)) {
      if (!load<u32>(nullId)) {
        store<u32>(ownOffsets + <usize>size * 4, load<u32>(ownOffsets + <usize>size * 4), 4);
        store<u32>(nullId, ++size);
      }
      id = load<u32>(nullId);
    } else if (codes) id = load<u32>(seen + source * 4);
    if (!id) {
      const start = load<u32>(offsets + source * 4);
      const length = <usize>(load<u32>(offsets + source * 4, 4) - start);
      const at = text + start;
      let mixed = seed + <u64>length;
      for (let done: usize = 0; done < length; done += 8)
        mixed = mix(mixed, inline.always(firstBytes(at + done, length - done)));
      const hash = finish(mixed);
      for (let slot = <usize>(hash >> shift); ; slot = (slot + 1) & mask) {
        id = load<u32>(slots + slot * 8);
        if (!id) {
          const end = <usize>load<u32>(ownOffsets + <usize>size * 4);
          for (let done: usize = 0; done < length; done += 16) v128.store(ownText + end + done, v128.load(at + done));
          store<u32>(ownOffsets + <usize>size * 4, end + length, 4);
          id = ++size;
          store<u64>(slots + slot * 8, ((<u64>hash) << 32) | id);
          break;
        }
        if (load<u32>(slots + slot * 8, 4) !== hash) continue;
        const own = <usize>load<u32>(ownOffsets + <usize>id * 4 - 4);
        if (
          <usize>load<u32>(ownOffsets + <usize>id * 4) - own === length &&
          inline.always(sameText(ownText + own, at, length))
        )
          break;
      }
      if (codes) store<u32>(seen + source * 4, id);
    }
    store<u32>(ids + i * 4, id - 1);
  }
  return size;
}
