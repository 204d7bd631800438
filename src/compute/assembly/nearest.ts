// For each row, the nearest of the values that have its key. See join/nearest.ts.
import { compareAt, DOUBLE, idAt, isPresent, LONG, widthOf } from './lanes';

const BACKWARD = 0;
const FORWARD = 1;
/** Rows often come in order, so this many values after a key's last find are tried first. */
const NEARBY: usize = 16;

/** The last distance that was measured, in 128 bits. */
let high: u64 = 0;
let low: u64 = 0;

/** From the value at `a` up to that at `b`. The bits of a double that is not negative order as it does. */
function measure(lane: i32, a: usize, b: usize): void {
  high = 0;
  if (lane === DOUBLE) low = compareAt(lane, a, b) ? reinterpret<u64>(abs(load<f64>(b) - load<f64>(a))) : 0;
  else {
    low = load<u64>(b) - load<u64>(a);
    if (lane !== LONG) high = load<u64>(b, 8) - load<u64>(a, 8) - <u64>(load<u64>(b) < load<u64>(a));
  }
}

function isWithin(mostHigh: u64, mostLow: u64): bool {
  return high < mostHigh || (high === mostHigh && low <= mostLow);
}

/** Whether the value at `other` comes before `value`. An equal one does if `ties` is 1. */
function precedes(lane: i32, other: usize, value: usize, ties: i32): bool {
  if (lane === LONG) return ties ? load<i64>(other) <= load<i64>(value) : load<i64>(other) < load<i64>(value);
  return compareAt(lane, other, value) < ties;
}

/**
 * Replaces each row's key in `ids` by the row that is nearest, or by -1. `sorted` has the values of each key in order,
 * from `starts` on, and `members` their rows. `tolerance` is the address of the greatest distance, if there is one.
 */
export function findNearest(
  lane: i32,
  ids: usize,
  values: usize,
  valid: usize,
  count: usize,
  starts: usize,
  members: usize,
  sorted: usize,
  finds: usize,
  direction: i32,
  tolerance: usize,
): void {
  const width = widthOf(lane);
  const ties = <i32>(direction !== FORWARD);
  for (let row: usize = 0; row < count; row++) {
    const id = load<i32>(ids + row * 4);
    store<i32>(ids + row * 4, -1);
    if (id < 0 || !isPresent(valid, row)) continue;
    const value = values + row * width;
    const first = idAt(starts, id);
    const end = idAt(starts, id + 1);
    let at = idAt(finds, id);
    let left = min(end - at, NEARBY);
    const isNearby =
      (at === first || inline.always(precedes(lane, sorted + (at - 1) * width, value, ties))) &&
      (at + left === end || !inline.always(precedes(lane, sorted + (at + left) * width, value, ties)));
    if (!isNearby) {
      at = first;
      left = end - first;
    }
    while (left > 0) {
      const half = (left + 1) >> 1;
      at += half & (0 - <usize>inline.always(precedes(lane, sorted + (at + half - 1) * width, value, ties)));
      left -= half;
    }
    store<u32>(finds + <usize>id * 4, at);
    let goesBack = at > first && direction !== FORWARD;
    const goesOn = at < end && direction !== BACKWARD;
    if (!goesBack && !goesOn) continue;
    if (goesBack && goesOn) {
      measure(lane, value, sorted + at * width);
      const aheadHigh = high;
      const aheadLow = low;
      measure(lane, sorted + (at - 1) * width, value);
      goesBack = isWithin(aheadHigh, aheadLow);
    }
    if (goesBack) at--;
    if (tolerance) {
      measure(lane, goesBack ? sorted + at * width : value, goesBack ? value : sorted + at * width);
      if (!isWithin(load<u64>(tolerance, 8), load<u64>(tolerance))) continue;
    }
    store<u32>(ids + row * 4, idAt(members, at));
  }
}
