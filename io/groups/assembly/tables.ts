// Two hash tables that give each distinct key the next number. A slot has a key's hash in its high half and its number
// plus one in its low half. There must be room for every key of a vector to be new.
import { touch } from './states';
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

/** With more keys than this, they are fetched into the cache before they are compared. */
const FEW: u32 = 8192;
export let touched: u32 = 0;

/** A vector's hashes. */
const HASHES = memory.data(4 * 4096, 16);

/**
 * For each hash, the number plus one in the first of two slots that has that hash, or 0. With no branch to mispredict,
 * many of this loop's misses in the cache overlap, and the keys are then seldom searched for.
 */
function guess(count: usize, slots: usize, shift: u32, ids: usize): void {
  const mask = <usize>0xffffffff >> shift;
  for (let at: usize = 0; at < count * 4; at += 4) {
    const hash = load<u32>(HASHES + at);
    const slot = <usize>(hash >> shift);
    const first = load<u64>(slots + slot * 8);
    const second = load<u64>(slots + ((slot + 1) & mask) * 8);
    const isFirst = -(<u32>(<u32>(first >> 32) === hash));
    const isSecond = -(<u32>(<u32>(second >> 32) === hash));
    store<u32>(ids + at, (<u32>first & isFirst) | (<u32>second & isSecond & ~isFirst));
  }
}

function sameRow(a: usize, b: usize, stride: usize): bool {
  let differing = load<u64>(a) ^ load<u64>(b);
  for (let at: usize = 8; at < stride; at += 8) differing |= load<u64>(a + at) ^ load<u64>(b + at);
  return !differing;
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
  const start = seed;
  let size = known;
  for (let i: usize = 0, row = rows; i < count; i++, row += stride) {
    let hash = mix(start, load<u64>(row));
    for (let at: usize = 8; at < stride; at += 8) hash = mix(hash, load<u64>(row + at));
    store<u32>(HASHES + i * 4, finish(hash));
  }
  guess(count, slots, shift, ids);
  if (known > FEW) touched += touch(ids, count, entries - stride, stride);
  for (let i: usize = 0, row = rows; i < count; i++, row += stride) {
    let id = load<u32>(ids + i * 4);
    if (!id || !inline.always(sameRow(entries + <usize>(id - 1) * stride, row, stride))) {
      const hash = load<u32>(HASHES + i * 4);
      let slot = <usize>(hash >> shift);
      for (id = load<u32>(slots + slot * 8); id; id = load<u32>(slots + slot * 8)) {
        if (load<u32>(slots + slot * 8, 4) === hash && sameRow(entries + <usize>(id - 1) * stride, row, stride)) break;
        slot = (slot + 1) & mask;
      }
      if (!id) {
        for (let at: usize = 0; at < stride; at += 8)
          store<u64>(entries + <usize>size * stride + at, load<u64>(row + at));
        id = ++size;
        store<u64>(slots + slot * 8, ((<u64>hash) << 32) | id);
      }
    }
    store<u32>(ids + i * 4, id - 1);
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

function hashText(at: usize, length: usize): u32 {
  let hash = mix(seed + <u64>length, inline.always(firstBytes(at, length)));
  for (let done: usize = 8; done < length; done += 8)
    hash = mix(hash, inline.always(firstBytes(at + done, length - done)));
  return finish(hash);
}

function isOwnText(id: u32, ownOffsets: usize, ownText: usize, at: usize, length: usize): bool {
  const start = <usize>load<u32>(ownOffsets + <usize>id * 4 - 4);
  return (
    <usize>load<u32>(ownOffsets + <usize>id * 4) - start === length &&
    inline.always(sameText(ownText + start, at, length))
  );
}

/** For codes whose texts have all been `seen`, which it says. That has each one's number plus one. */
export function lookUpCodes(codes: usize, seen: usize, count: usize, ids: usize): bool {
  let all: i32 = 0;
  for (let at: usize = 0; at < count * 4; at += 4) {
    const id = load<i32>(seen + <usize>load<u32>(codes + at) * 4) - 1;
    store<i32>(ids + at, id);
    all |= id;
  }
  return all >= 0;
}

/**
 * For the texts that `offsets` and `text` give or, with `codes`, for those that the codes pick. The table's own texts
 * are `ownOffsets` and `ownText`, where null is the empty text whose number plus one is stored at `nullId`. Returns
 * how many there are now.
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
  for (let at: usize = 0; !codes && at < count * 4; at += 4) {
    const start = load<u32>(offsets + at);
    store<u32>(HASHES + at, inline.always(hashText(text + start, load<u32>(offsets + at, 4) - start)));
  }
  if (!codes) guess(count, slots, shift, ids);
  if (!codes && known > FEW) {
    let sum = touch(ids, count, ownOffsets, 4);
    for (let at = ids; at < ids + count * 4; at += 4)
      sum += load<u32>(ownText + load<u32>(ownOffsets + <usize>load<u32>(at) * 4) - 4);
    touched += sum;
  }
  for (let i: usize = 0; i < count; i++) {
    if (validity && !isSet(validity, i)) {
      if (!load<u32>(nullId)) {
        store<u32>(ownOffsets + <usize>size * 4, load<u32>(ownOffsets + <usize>size * 4), 4);
        store<u32>(nullId, ++size);
      }
      store<u32>(ids + i * 4, load<u32>(nullId) - 1);
      continue;
    }
    const source = codes ? <usize>load<u32>(codes + i * 4) : i;
    const at = text + load<u32>(offsets + source * 4);
    const length = <usize>(load<u32>(offsets + source * 4, 4) - load<u32>(offsets + source * 4));
    let id = load<u32>(codes ? seen + source * 4 : ids + i * 4);
    if (!id || (!codes && !inline.always(isOwnText(id, ownOffsets, ownText, at, length)))) {
      const hash = codes ? hashText(at, length) : load<u32>(HASHES + i * 4);
      let slot = <usize>(hash >> shift);
      for (id = load<u32>(slots + slot * 8); id; id = load<u32>(slots + slot * 8)) {
        if (load<u32>(slots + slot * 8, 4) === hash && isOwnText(id, ownOffsets, ownText, at, length)) break;
        slot = (slot + 1) & mask;
      }
      if (!id) {
        const end = <usize>load<u32>(ownOffsets + <usize>size * 4);
        for (let done: usize = 0; done < length; done += 16) v128.store(ownText + end + done, v128.load(at + done));
        store<u32>(ownOffsets + <usize>size * 4, end + length, 4);
        id = ++size;
        store<u64>(slots + slot * 8, ((<u64>hash) << 32) | id);
      }
      if (codes) store<u32>(seen + source * 4, id);
    }
    store<u32>(ids + i * 4, id - 1);
  }
  return size;
}
