// The histograms of expr/functions/approx-quantile.ts. A bin is three 64-bit numbers: its least rank, its greatest,
// and its count. They lie in lists of numbers, one for each group.
import { doubleOf, idAt, rankOf } from './lanes';

const BIN: usize = 24;
/** Twice as many as there may be bins. */
const SLOT_BITS: u64 = 13;
const SLOTS: usize = 1 << 13;
/** Signs and exponents alone make no more bins than are allowed. */
const MOST_DROPPED: i64 = 52;

/** Adds to the hash table of bins, and returns 1 if that made a new one. */
function put(table: usize, dropped: i64, least: i64, greatest: i64, count: i64): usize {
  const key = least >> dropped;
  const mixed = <u64>key * 0x9e3779b97f4a7c15;
  let slot = <usize>(((mixed ^ (mixed >> 32)) * 0x9e3779b97f4a7c15) >> (64 - SLOT_BITS));
  while (load<i64>(table + slot * BIN, 16) && load<i64>(table + slot * BIN) >> dropped !== key)
    slot = (slot + 1) & (SLOTS - 1);
  const bin = table + slot * BIN;
  const before = load<i64>(bin, 16);
  if (!before || least < load<i64>(bin)) store<i64>(bin, least);
  if (!before || greatest > load<i64>(bin, 8)) store<i64>(bin, greatest, 8);
  store<i64>(bin, before + count, 16);
  return <usize>!before;
}

/** Fills the table anew, and returns whether the bins were few enough. */
function fill(table: usize, dropped: i64, values: usize, valuesEnd: usize, bins: usize, binsEnd: usize): bool {
  memory.fill(table, 0, SLOTS * BIN);
  let made: usize = 0;
  for (let at = bins; at < binsEnd && made <= SLOTS / 2; at += BIN)
    made += put(table, dropped, load<i64>(at), load<i64>(at, 8), load<i64>(at, 16));
  for (let at = values; at < valuesEnd && made <= SLOTS / 2; at += 8) {
    const rank = inline.always(rankOf(load<f64>(at)));
    made += inline.always(put(table, dropped, rank, rank, 1));
  }
  return made <= SLOTS / 2;
}

/** Writes the finest bins that are few enough, and returns where they end. */
function binAll(table: usize, values: usize, valuesEnd: usize, bins: usize, binsEnd: usize, to: usize): usize {
  // No fewer bits can be dropped than the widest of the earlier bins has lost.
  let differing: i64 = 0;
  for (let at = bins; at < binsEnd; at += BIN) differing |= load<i64>(at) ^ load<i64>(at, 8);
  let least = 64 - clz(differing);
  let most = MOST_DROPPED;
  for (let dropped = least; ; dropped = differing ? min(least + 1, (least + most) >> 1) : (least + most) >> 1) {
    if (!fill(table, dropped, values, valuesEnd, bins, binsEnd)) least = dropped + 1;
    else if (dropped === least) break;
    else most = dropped;
  }
  let out = to;
  for (let at = table; at < table + SLOTS * BIN; at += BIN) {
    v128.store(out, v128.load(at));
    store<i64>(out, load<i64>(at, 16), 16);
    out += load<i64>(at, 16) ? BIN : 0;
  }
  return out;
}

/**
 * Bins the values of each group that has bins, or more values than there may be bins. The other groups' values close up
 * in place, and both lists' offsets are rewritten. `table` has room for SLOTS bins.
 */
export function binValues(
  values: usize,
  valueOffsets: usize,
  bins: usize,
  binOffsets: usize,
  groups: usize,
  table: usize,
  to: usize,
): void {
  let value = values;
  let bin = bins;
  let kept = values;
  let out = to;
  for (let group: usize = 1; group <= groups; group++) {
    const valuesEnd = values + idAt(valueOffsets, group) * 8;
    const binsEnd = bins + idAt(binOffsets, group) * 8;
    if (binsEnd > bin || valuesEnd - value > (SLOTS / 2) * 8) out = binAll(table, value, valuesEnd, bin, binsEnd, out);
    else {
      if (kept !== value) memory.copy(kept, value, valuesEnd - value);
      kept += valuesEnd - value;
    }
    store<u32>(valueOffsets + group * 4, (kept - values) >> 3);
    store<u32>(binOffsets + group * 4, (out - to) >> 3);
    value = valuesEnd;
    bin = binsEnd;
  }
}

/** The value at a place among all that the bins hold. They are in a hash's order, so any of them is a fair pivot. */
function valueAt(bins: usize, end: usize, place: i64): f64 {
  let above = i64.MIN_VALUE;
  let below = i64.MAX_VALUE;
  let pivot = bins;
  while (true) {
    const least = load<i64>(pivot);
    let within = place;
    for (let at = bins; at < end; at += BIN) within -= load<i64>(at, 16) & -(<i64>(load<i64>(at) < least));
    const count = load<i64>(pivot, 16);
    if (within < 0) below = least;
    else if (within >= count) above = least;
    else {
      const first = doubleOf(least);
      if (least === load<i64>(pivot, 8)) return first;
      return first + (doubleOf(load<i64>(pivot, 8)) - first) * (<f64>within / <f64>(count - 1));
    }
    while (load<i64>(pivot) <= above || load<i64>(pivot) >= below) pivot += BIN;
  }
}

/** The interpolated quantile of each list that has bins. */
export function binQuantiles(bins: usize, offsets: usize, lists: usize, fraction: f64, to: usize): void {
  for (let i: usize = 0; i < lists; i++) {
    const start = bins + idAt(offsets, i) * 8;
    const end = bins + idAt(offsets, i + 1) * 8;
    if (start === end) continue;
    let count: i64 = 0;
    for (let at = start; at < end; at += BIN) count += load<i64>(at, 16);
    const position = <f64>(count - 1) * fraction;
    const part = position - floor(position);
    const value = valueAt(start, end, <i64>position);
    store<f64>(to + i * 8, part > 0 ? value * (1 - part) + valueAt(start, end, <i64>position + 1) * part : value);
  }
}
