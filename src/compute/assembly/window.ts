// Windows, over rows that are arranged group by group. `starts` says where each group starts, and where the last ends.
// A row's frame is the rows from its number in `firsts` up to that in `ends`.
import { add, high, low } from './int128';
import { compareAt, idAt, isPresent, widthOf } from './lanes';

/** The row that is `offset` earlier in the same group, or -1. */
export function shiftedRows(starts: usize, groups: usize, offset: i64, to: usize): void {
  for (let group: usize = 0; group < groups; group++) {
    const start = <i64>idAt(starts, group);
    const end = <i64>idAt(starts, group + 1);
    for (let row = start; row < end; row++)
      store<i32>(to + <usize>row * 4, row - offset >= start && row - offset < end ? <i32>(row - offset) : -1);
  }
}

export function rowFrames(starts: usize, groups: usize, size: usize, firsts: usize, ends: usize): void {
  for (let group: usize = 0; group < groups; group++) {
    const start = idAt(starts, group);
    for (let row = start; row < idAt(starts, group + 1); row++) {
      store<u32>(firsts + row * 4, row - start < size ? start : row + 1 - size);
      store<u32>(ends + row * 4, row + 1);
    }
  }
}

/** The rows whose times, which rise, are at most a row's own, and less than its unsigned `span` before it. */
export function periodFrames(
  starts: usize,
  groups: usize,
  times: usize,
  spans: usize,
  firsts: usize,
  ends: usize,
): void {
  for (let group: usize = 0; group < groups; group++) {
    const start = idAt(starts, group);
    const stop = idAt(starts, group + 1);
    for (let row = start, first = start, end = start; row < stop; row++) {
      const time = load<i64>(times + row * 8);
      const span = load<u64>(spans + row * 8);
      while (first < row && <u64>(time - load<i64>(times + first * 8)) >= span) first++;
      // Months differ in length, so a frame can start before the one above it.
      while (first > start && <u64>(time - load<i64>(times + first * 8 - 8)) < span) first--;
      while (end < stop && load<i64>(times + end * 8) <= time) end++;
      store<u32>(firsts + row * 4, first);
      store<u32>(ends + row * 4, end);
    }
  }
}

/** The values in each frame, which `has` a result if it holds the `fewest` rows. `room` has 4 bytes a row, and 4 more. */
export function countFrames(
  valid: usize,
  firsts: usize,
  ends: usize,
  count: usize,
  fewest: usize,
  room: usize,
  to: usize,
  has: usize,
): void {
  store<u32>(room, 0);
  for (let row: usize = 0; row < count; row++)
    store<u32>(room + row * 4, idAt(room, row) + <usize>isPresent(valid, row), 4);
  for (let row: usize = 0; row < count; row++) {
    store<i64>(to + row * 8, <i64>(idAt(room, idAt(ends, row)) - idAt(room, idAt(firsts, row))));
    store<u8>(has + row, <u8>(idAt(ends, row) - idAt(firsts, row) >= fewest));
  }
}

/** As in window/frames.ts. */
const SUM = 0;
const EXACT_SUM = 1;
const MEAN = 2;
const DEVIATION = 3;
const LEAST = 4;

/** A summary of some rows is a count and 16 bytes: a sum, a mean and a sum of squares, or the number of a row. */
const SUMMARY: usize = 24;
const OWN = memory.data(72, 16);
const NEWER = OWN + SUMMARY;
const WHOLE = NEWER + SUMMARY;

let lane = 0;
let values: usize = 0;
let overflowed = false;

function copy(to: usize, from: usize): void {
  store<f64>(to, load<f64>(from));
  store<u64>(to, load<u64>(from, 8), 8);
  store<u64>(to, load<u64>(from, 16), 16);
}

function summarize(kind: i32, valid: usize, row: usize, to: usize): void {
  store<f64>(to, <f64>isPresent(valid, row));
  if (kind === EXACT_SUM) {
    store<u64>(to, load<u64>(values + row * 16), 8);
    store<u64>(to, load<u64>(values + row * 16, 8), 16);
  } else if (kind >= LEAST) store<u64>(to, row, 8);
  else {
    store<f64>(to, load<f64>(values + row * 8), 8);
    if (kind === DEVIATION) store<f64>(to, load<f64>(values + row * 8) * 0, 16);
  }
}

/** Of the rows of `a` and then those of `b`. `to` may be either. */
function combine(kind: i32, a: usize, b: usize, to: usize): void {
  const countA = load<f64>(a);
  const countB = load<f64>(b);
  if (countA === 0 || countB === 0) {
    inline.always(copy(to, countA === 0 ? b : a));
    return;
  }
  if (kind === EXACT_SUM) {
    if (!inline.always(add(load<u64>(a, 8), load<u64>(a, 16), load<u64>(b, 8), load<u64>(b, 16)))) overflowed = true;
    store<u64>(to, low, 8);
    store<u64>(to, high, 16);
  } else if (kind >= LEAST) {
    const width = widthOf(lane);
    const order = compareAt(lane, values + idAt(b, 2) * width, values + idAt(a, 2) * width);
    store<u64>(to, load<u64>((kind === LEAST ? order < 0 : order > 0) ? b : a, 8), 8);
  } else if (kind === DEVIATION) {
    const distance = load<f64>(b, 8) - load<f64>(a, 8);
    const share = countB / (countA + countB);
    store<f64>(to, load<f64>(a, 16) + load<f64>(b, 16) + distance * distance * share * countA, 16);
    store<f64>(to, load<f64>(a, 8) + distance * share, 8);
  } else store<f64>(to, load<f64>(a, 8) + load<f64>(b, 8), 8);
  store<f64>(to, countA + countB);
}

function slideAs(
  kind: i32,
  valid: usize,
  firsts: usize,
  ends: usize,
  count: usize,
  fewest: f64,
  older: usize,
  to: usize,
  has: usize,
): void {
  let from: usize = 0;
  let middle: usize = 0;
  let reached: usize = 0;
  for (let row: usize = 0; row < count; row++) {
    const first = idAt(firsts, row);
    if (first >= reached || first > middle || first < from) {
      middle = reached = max(first, reached);
      from = first;
      store<f64>(NEWER, 0);
      store<f64>(older + (middle - from) * SUMMARY, 0);
      for (let at = middle; at-- > from; ) {
        const summary = older + (at - from) * SUMMARY;
        inline.always(summarize(kind, valid, at, summary));
        inline.always(combine(kind, summary, summary + SUMMARY, summary));
      }
    }
    for (; reached < idAt(ends, row); reached++) {
      inline.always(summarize(kind, valid, reached, OWN));
      inline.always(combine(kind, NEWER, OWN, NEWER));
    }
    inline.always(combine(kind, older + (first - from) * SUMMARY, NEWER, WHOLE));
    const size = load<f64>(WHOLE);
    if (size === 0) v128.store(WHOLE, i64x2.splat(0), 8);
    store<u8>(has + row, <u8>(size >= fewest));
    if (kind === EXACT_SUM) {
      store<u64>(to + row * 16, load<u64>(WHOLE, 8));
      store<u64>(to + row * 16, load<u64>(WHOLE, 16), 8);
    } else if (kind >= LEAST) store<u32>(to + row * 4, load<u32>(WHOLE, 8));
    else if (kind === DEVIATION) store<f64>(to + row * 8, sqrt(load<f64>(WHOLE, 16) / (size - 1)));
    else store<f64>(to + row * 8, kind === SUM ? load<f64>(WHOLE, 8) + 0 : (load<f64>(WHOLE, 8) + 0) / size);
  }
}

/**
 * Summarizes each frame, which `has` a result if it holds the `fewest` values. No value is ever taken back out of a
 * sum, so a large one or a NaN leaves no trace. Instead `older` has the summary from each row of a frame's first part
 * to the end of that part, and takes 24 bytes for each row of the longest frame and one more. Returns whether the
 * exact sums fit.
 */
export function slide(
  kind: i32,
  ofLane: i32,
  given: usize,
  valid: usize,
  firsts: usize,
  ends: usize,
  count: usize,
  fewest: f64,
  older: usize,
  to: usize,
  has: usize,
): bool {
  lane = ofLane;
  values = given;
  overflowed = false;
  if (kind === SUM) inline.always(slideAs(SUM, valid, firsts, ends, count, fewest, older, to, has));
  else if (kind === MEAN) inline.always(slideAs(MEAN, valid, firsts, ends, count, fewest, older, to, has));
  else slideAs(kind, valid, firsts, ends, count, fewest, older, to, has);
  return !overflowed;
}
