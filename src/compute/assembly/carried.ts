// Windows in which one row may stand for many. The rows are arranged as in window.ts. A state is a double for each
// row, or address 0 if it is 0 in all: `before` and `after` count the other rows that a row stands for, on each side.
import { high, low, magnitudeAt } from './int128';
import { compareAt, idAt, isPresent, widthOf } from './lanes';
import { firstOutOfOrder, sortRows } from './sort';

function stateAt(state: usize, row: usize): f64 {
  return state ? load<f64>(state + row * 8) : 0;
}

/** For each row, the nearest with a value at or before it (or after it, if `ahead`), or -1. */
export function nearestValues(starts: usize, groups: usize, valid: usize, ahead: bool, to: usize): void {
  const step: usize = ahead ? -1 : 1;
  for (let group: usize = 0; group < groups; group++) {
    let row = ahead ? idAt(starts, group + 1) - 1 : idAt(starts, group);
    let found: i32 = -1;
    for (let left = idAt(starts, group + 1) - idAt(starts, group); left > 0; left--, row += step) {
      found = select<i32>(<i32>row, found, load<u8>(valid + row) !== 0);
      store<i32>(to + row * 4, found);
    }
  }
}

/** For each group, its last row with a value (or its first), or -1. */
export function endValues(starts: usize, groups: usize, valid: usize, first: bool, to: usize): void {
  const step: usize = first ? 1 : -1;
  for (let group: usize = 0; group < groups; group++) {
    let row = first ? idAt(starts, group) : idAt(starts, group + 1) - 1;
    let left = idAt(starts, group + 1) - idAt(starts, group);
    for (; left > 0 && !isPresent(valid, row); left--) row += step;
    store<i32>(to + group * 4, left > 0 ? <i32>row : -1);
  }
}

/** For each group, how many rows there are on each side of the `chosen` one. For -1, any row will do. */
export function rowsAround(
  starts: usize,
  groups: usize,
  chosen: usize,
  before: usize,
  after: usize,
  toBefore: usize,
  toAfter: usize,
): void {
  for (let group: usize = 0; group < groups; group++) {
    const start = idAt(starts, group);
    const end = idAt(starts, group + 1);
    const own = <usize>max(<i32>start, load<i32>(chosen + group * 4));
    let earlier = <f64>(own - start) + stateAt(before, own);
    let later = <f64>(end - 1 - own) + stateAt(after, own);
    for (let row = start; before && row < end; row++) {
      if (row < own) earlier += stateAt(before, row) + stateAt(after, row);
      if (row > own) later += stateAt(before, row) + stateAt(after, row);
    }
    store<f64>(toBefore + group * 8, earlier);
    store<f64>(toAfter + group * 8, later);
  }
}

export function numberRows(starts: usize, groups: usize, before: usize, to: usize): void {
  for (let group: usize = 0; group < groups; group++) {
    let place: i64 = 0;
    for (let row = idAt(starts, group), end = idAt(starts, group + 1); row < end; row++) {
      place += 1 + <i64>stateAt(before, row);
      store<i64>(to + row * 8, place);
    }
  }
}

/** `to` and `has` start as copies of the values and their flags. Only a group's end rows stand for others. */
export function interpolateRows(
  starts: usize,
  groups: usize,
  before: usize,
  after: usize,
  to: usize,
  has: usize,
): void {
  for (let group: usize = 0; group < groups; group++) {
    const end = idAt(starts, group + 1);
    for (let row = idAt(starts, group), last = end; row < end; row++) {
      if (!load<u8>(has + row)) continue;
      if (last + 1 < row) {
        const low = load<f64>(to + last * 8);
        const high = load<f64>(to + row * 8);
        const passed = stateAt(after, last);
        const slope = (high - low) / (<f64>(row - last) + passed + stateAt(before, row));
        for (let at = last + 1; at < row; at++) {
          store<f64>(to + at * 8, low === high ? low : slope * (<f64>(at - last) + passed) + low);
          store<u8>(has + at, 1);
        }
      }
      last = row;
    }
  }
}

/** `weights` gets, for each group, the weight of its earlier values at its last. */
export function decayingMeans(
  starts: usize,
  groups: usize,
  values: usize,
  valid: usize,
  decay: f64,
  before: usize,
  after: usize,
  added: usize,
  to: usize,
  has: usize,
  weights: usize,
): void {
  for (let group: usize = 0; group < groups; group++) {
    let mean: f64 = 0;
    let weight: f64 = 0;
    let distance: f64 = 0;
    for (let row = idAt(starts, group), end = idAt(starts, group + 1); row < end; row++) {
      distance += 1 + stateAt(before, row);
      if (isPresent(valid, row)) {
        const value = load<f64>(values + row * 8);
        const own = 1 + stateAt(added, row);
        const old = weight * (distance === 1 ? decay : distance === 2 ? decay * decay : decay ** distance);
        // However far back an infinity or a NaN lies, its weight is not quite 0.
        if (weight === 0 || decay === 0) mean = value;
        else if (!isFinite(mean)) mean += value;
        else if (mean !== value) mean = mean * (old / (old + own)) + value * (own / (old + own));
        weight = old + own;
        distance = 0;
      }
      distance += stateAt(after, row);
      store<f64>(to + row * 8, mean);
      store<u8>(has + row, <u8>(weight > 0));
    }
    store<f64>(weights + group * 8, weight - 1);
  }
}

function exponentOf(value: f64): i32 {
  return <i32>((reinterpret<u64>(value) >> 52) & 0x7ff) - 1023;
}

/** A running product is a double times a power of two. `parts` and `powers` get those of each whole group. */
export function runningProducts(
  starts: usize,
  groups: usize,
  values: usize,
  valid: usize,
  exponents: usize,
  to: usize,
  parts: usize,
  powers: usize,
): void {
  for (let group: usize = 0; group < groups; group++) {
    let part: f64 = 1;
    let power: f64 = 0;
    for (let row = idAt(starts, group), end = idAt(starts, group + 1); row < end; row++) {
      if (!isPresent(valid, row)) continue;
      const value = load<f64>(values + row * 8);
      const plain = part * value;
      power += stateAt(exponents, row);
      if ((abs(plain) > 1e-300 && abs(plain) < 1e300) || !isFinite(part) || !isFinite(value)) part = plain;
      else if (part === 0 || value === 0) part = plain;
      else {
        power += exponentOf(part) + exponentOf(value);
        part = NativeMath.scalbn(part, -exponentOf(part)) * NativeMath.scalbn(value, -exponentOf(value));
      }
      store<f64>(
        to + row * 8,
        power === 0 ? part : NativeMath.scalbn(part, <i32>max<f64>(-4000, min<f64>(4000, power))),
      );
    }
    store<f64>(parts + group * 8, part);
    store<f64>(powers + group * 8, power);
  }
}

/**
 * Running products of 128-bit integers, and in `wholes` that of each group. A magnitude stops growing at 2^64 - 1, which no
 * int64 has, and which a zero still clears.
 */
export function runningIntegerProducts(
  starts: usize,
  groups: usize,
  values: usize,
  valid: usize,
  to: usize,
  wholes: usize,
): void {
  for (let group: usize = 0; group < groups; group++) {
    let size: u64 = 1;
    let isNegative = false;
    for (let row = idAt(starts, group), end = idAt(starts, group + 1); row < end; row++) {
      if (isPresent(valid, row)) {
        if (magnitudeAt(values + row * 16)) isNegative = !isNegative;
        const factor = high ? u64.MAX_VALUE : low;
        const overflows = (size | factor) >> 32 !== 0 && factor !== 0 && size > u64.MAX_VALUE / factor;
        size = overflows ? u64.MAX_VALUE : size * factor;
      }
      storeSigned(to + row * 16, size, isNegative);
    }
    storeSigned(wholes + group * 16, size, isNegative);
  }
}

function storeSigned(at: usize, size: u64, isNegative: bool): void {
  store<u64>(at, isNegative ? 0 - size : size);
  store<i64>(at, isNegative && size !== 0 ? -1 : 0, 8);
}

const KEY = memory.data(16, 16);

/**
 * `least` has the least value that each row stands for. `room` is as for `sortRows`, and `order` has a number for each
 * row. `ends` gets each group's row with the least value, and then each one's with the greatest. `totals` gets their
 * states, likewise one after another.
 */
export function rankRows(
  starts: usize,
  groups: usize,
  lane: i32,
  values: usize,
  valid: usize,
  least: usize,
  before: usize,
  tied: usize,
  distinct: usize,
  dense: bool,
  room: usize,
  order: usize,
  to: usize,
  ends: usize,
  totals: usize,
): void {
  const width = widthOf(lane);
  for (let group: usize = 0; group < groups; group++) {
    const start = idAt(starts, group);
    const size = idAt(starts, group + 1) - start;
    v128.store(KEY, i32x4(lane, <i32>(values + start * width), <i32>(valid ? valid + start : 0), 0));
    const isSorted = firstOutOfOrder(KEY, 1, size) < 0;
    if (!isSorted) sortRows(KEY, 1, size, room, order);
    let last: i32 = -1;
    let seen: i64 = 0;
    let ties: i64 = 0;
    let kinds: i64 = 0;
    for (let i: usize = 0; i < size; i++) {
      const row = start + (isSorted ? i : idAt(order, i));
      if (!isPresent(valid, row)) break;
      const goesOn = i > 0 && inline.always(compareAt(lane, values + <usize>last * width, least + row * width)) === 0;
      const others = <i64>stateAt(distinct, row);
      ties = (goesOn && others === 0 ? ties : 0) + 1 + <i64>stateAt(tied, row);
      kinds += others + <i64>!goesOn;
      seen += 1 + <i64>stateAt(before, row);
      store<i64>(to + row * 8, dense ? kinds : seen - ties + 1);
      last = <i32>row;
    }
    if (!ends) continue;
    store<i32>(ends + group * 4, last < 0 ? -1 : <i32>(start + (isSorted ? 0 : idAt(order, 0))));
    store<i32>(ends + (groups + group) * 4, last);
    store<f64>(totals + group * 8, <f64>max<i64>(0, seen - 1));
    store<f64>(totals + (groups + group) * 8, <f64>max<i64>(0, ties - 1));
    store<f64>(totals + (2 * groups + group) * 8, <f64>max<i64>(0, kinds - 1));
  }
}
