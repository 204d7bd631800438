// Adding values to the states of their groups. No value is null. With no `ids`, every row is in group 0.
import { add, high, low } from './int128';
import { doubleOf, idAt } from './lanes';

export function groupOf(ids: usize, row: usize): usize {
  return ids ? idAt(ids, row) : 0;
}

/**
 * With few groups, neighbouring rows wait for each other's stores. So each of four rows in turn adds to a copy of its
 * own, and the copies are added up afterwards.
 */
const FEW: usize = 64;
const COPIES = memory.data(64 * 32, 16);

export function addTo<T>(at: usize, value: T): void {
  store<T>(at, load<T>(at) + value);
}

function addInCopies<T>(values: usize, ids: usize, count: usize, groups: usize): void {
  memory.fill(COPIES, 0, groups * 32);
  let i: usize = 0;
  for (; i + 4 <= count; i += 4) {
    addTo<T>(COPIES + idAt(ids, i) * 32, values ? load<T>(values + i * 8) : <T>1);
    addTo<T>(COPIES + idAt(ids, i + 1) * 32 + 8, values ? load<T>(values + i * 8, 8) : <T>1);
    addTo<T>(COPIES + idAt(ids, i + 2) * 32 + 16, values ? load<T>(values + i * 8, 16) : <T>1);
    addTo<T>(COPIES + idAt(ids, i + 3) * 32 + 24, values ? load<T>(values + i * 8, 24) : <T>1);
  }
  for (; i < count; i++) addTo<T>(COPIES + idAt(ids, i) * 32, values ? load<T>(values + i * 8) : <T>1);
}

function addAll<T>(values: usize, ids: usize, count: usize, groups: usize, sums: usize): void {
  if (!ids) {
    let sum = load<T>(sums);
    for (let i: usize = 0; i < count; i++) sum += values ? load<T>(values + i * 8) : <T>1;
    store<T>(sums, sum);
  } else if (groups <= FEW && count > 8 * FEW) {
    inline.always(addInCopies<T>(values, ids, count, groups));
    for (let i: usize = 0; i < groups * 4; i++) addTo<T>(sums + (i >> 2) * 8, load<T>(COPIES + i * 8));
  } else
    for (let i: usize = 0; i < count; i++) addTo<T>(sums + idAt(ids, i) * 8, values ? load<T>(values + i * 8) : <T>1);
}

export function addDoubles(values: usize, ids: usize, count: usize, groups: usize, sums: usize): void {
  if (values) inline.always(addAll<f64>(values, ids, count, groups, sums));
}

/** With no `values`, adds 1 for each row. The caller has made sure that no sum overflows. */
export function addLongs(values: usize, ids: usize, count: usize, groups: usize, sums: usize): void {
  if (values) inline.always(addAll<i64>(values, ids, count, groups, sums));
  else inline.always(addAll<i64>(0, ids, count, groups, sums));
}

/** A number that no value's magnitude is above. */
export function magnitudeBound(values: usize, count: usize): f64 {
  let bits = i64x2.splat(0);
  let i: usize = 0;
  // The highest bit that differs from the one below it is above a value's magnitude, whatever its sign.
  for (; i + 4 <= count; i += 4) {
    const a = v128.load(values + i * 8);
    const b = v128.load(values + i * 8, 16);
    bits = v128.or(bits, v128.or(v128.xor(a, i64x2.shl(a, 1)), v128.xor(b, i64x2.shl(b, 1))));
  }
  let all = i64x2.extract_lane(bits, 0) | i64x2.extract_lane(bits, 1);
  for (; i < count; i++) all |= load<i64>(values + i * 8) ^ (load<i64>(values + i * 8) << 1);
  return <f64>(<u64>all);
}

/** The sums have 128 bits, and so do the values if `isWide`. Returns whether they all fit. */
export function addWides(values: usize, isWide: bool, ids: usize, count: usize, sums: usize): bool {
  for (let i: usize = 0; i < count; i++) {
    const sum = sums + groupOf(ids, i) * 16;
    const lower = load<i64>(values + (isWide ? i * 16 : i * 8));
    const upper = isWide ? load<i64>(values + i * 16, 8) : lower >> 63;
    if (!inline.always(add(load<u64>(sum), load<u64>(sum, 8), lower, upper))) return false;
    store<u64>(sum, low);
    store<u64>(sum, high, 8);
  }
  return true;
}

/** A state is a rank, with all its bits flipped for the least, and then its top bit: so clear memory holds the worst. */
function stateOf(rank: i64, flip: i64): u64 {
  return <u64>(rank ^ flip ^ i64.MIN_VALUE);
}

/** Keeps the `size` best ranks of each group, best first. With `counts`, it also counts them up to `size`. */
export function keepBest(
  ranks: usize,
  least: bool,
  ids: usize,
  count: usize,
  size: usize,
  states: usize,
  counts: usize,
): void {
  const flip: i64 = least ? -1 : 0;
  if (size === 1 && !counts) {
    for (let i: usize = 0; i < count; i++) {
      const state = states + groupOf(ids, i) * 8;
      const value = stateOf(load<i64>(ranks + i * 8), flip);
      if (value > load<u64>(state)) store<u64>(state, value);
    }
    return;
  }
  for (let i: usize = 0; i < count; i++) {
    const group = groupOf(ids, i);
    const first = states + group * size * 8;
    const value = stateOf(load<i64>(ranks + i * 8), flip);
    let at = first + size * 8 - 8;
    if (value < load<u64>(at)) continue;
    store<u32>(counts + group * 4, min(<u32>size, load<u32>(counts + group * 4) + 1));
    for (; at > first && load<u64>(at - 8) < value; at -= 8) store<u64>(at, load<u64>(at - 8));
    store<u64>(at, value);
  }
}

/** The values that the states stand for. With `counts`, only so many of each `size`, one group after another. */
export function bestValues(
  states: usize,
  groups: usize,
  size: usize,
  counts: usize,
  least: bool,
  isDouble: bool,
  to: usize,
): void {
  let out = to;
  for (let group: usize = 0; group < groups; group++) {
    const kept: usize = counts ? idAt(counts, group) : 1;
    for (let i: usize = 0; i < kept; i++, out += 8) {
      const rank = <i64>stateOf(load<i64>(states + (group * size + i) * 8), least ? -1 : 0);
      store<i64>(out, isDouble ? reinterpret<i64>(doubleOf(rank)) : rank);
    }
  }
}

/** The rows whose ranks `keepBest` has just kept. Returns how many. */
export function rowsOfBest(ranks: usize, least: bool, ids: usize, count: usize, states: usize, to: usize): u32 {
  let found: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    store<u32>(to + found * 4, i);
    found += <usize>(stateOf(load<i64>(ranks + i * 8), least ? -1 : 0) === load<u64>(states + groupOf(ids, i) * 8));
  }
  return <u32>found;
}

/** Reads both ends of each row's state. The result only keeps the reads from being optimized away. */
export function touchStates(states: usize, width: usize, ids: usize, count: usize): u32 {
  let bits: u32 = 0;
  for (let i: usize = 0; i < count; i++) {
    const state = states + idAt(ids, i) * width;
    bits ^= load<u8>(state) ^ load<u8>(state + width - 1);
  }
  return bits;
}

/** The `width` bytes, 8 or 16, at the start of each `stride`. */
export function copyField(from: usize, stride: usize, width: usize, count: usize, to: usize): void {
  for (let i: usize = 0; i < count; i++) v128.store(to + i * width, v128.load(from + i * stride));
}

/** Rearranges ranks [start, end) so that the one at `wanted` is in its place, with none greater before it. */
function settle(start: usize, end: usize, wanted: usize): void {
  let from = start;
  let to = end;
  for (let seed: u32 = 1; to - from > 8; ) {
    seed = seed * 1664525 + 1013904223;
    const pivot = load<i64>(from + <usize>((<u64>seed * ((to - from) >> 3)) >> 32) * 8);
    let middle = inline.always(partition(from, to, pivot - 1));
    if (pivot === i64.MIN_VALUE || middle === from) {
      middle = inline.always(partition(from, to, pivot));
      if (wanted < middle) return;
    }
    if (wanted < middle) to = middle;
    else from = middle;
  }
}

/** Moves those up to `most` to the front, with no branch on a value, and returns where they end. */
function partition(from: usize, to: usize, most: i64): usize {
  let middle = from;
  for (let at = from; at < to; at += 8) {
    const value = load<i64>(at);
    store<i64>(at, load<i64>(middle));
    store<i64>(middle, value);
    middle += (<usize>(value <= most)) << 3;
  }
  return middle;
}

/** The interpolated quantile of each list of ranks, which it rearranges. */
export function quantiles(ranks: usize, offsets: usize, lists: usize, fraction: f64, to: usize): void {
  for (let i: usize = 0; i < lists; i++) {
    const start = ranks + idAt(offsets, i) * 8;
    const end = ranks + idAt(offsets, i + 1) * 8;
    if (start === end) continue;
    const position = <f64>(((end - start) >> 3) - 1) * fraction;
    const below = start + <usize>position * 8;
    settle(start, end, below);
    const part = position - floor(position);
    let above = i64.MAX_VALUE;
    for (let at = below + 8; part > 0 && at < end; at += 8) above = min(above, load<i64>(at));
    const value = doubleOf(load<i64>(below));
    store<f64>(to + i * 8, part > 0 ? value * (1 - part) + doubleOf(above) * part : value);
  }
}

/** For each item of the lists, the id of its list. */
export function spreadIds(offsets: usize, ids: usize, lists: usize, to: usize): void {
  for (let i: usize = 0; i < lists; i++)
    for (let item = idAt(offsets, i); item < idAt(offsets, i + 1); item++) store<u32>(to + item * 4, idAt(ids, i));
}
