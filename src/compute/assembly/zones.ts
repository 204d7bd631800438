// Offsets from a zone's table, which expr/zones.ts describes. Times are in seconds.

/** As in evaluate/zones.ts. */
const INSTANT = 0;
const REACHED = 2;

/** A table has the number of spans, where and how often it repeats, and then these three for each span. */
const HEADER: usize = 24;
const START: usize = 0;
const WALL: usize = 8;
const OFFSET: usize = 16;
const SPAN: usize = 24;

/** A time with the same place in the table. */
function inTable(table: usize, time: i64): i64 {
  const from = load<i64>(table, 8);
  return time < from ? max(time, load<i64>(table, HEADER) / 2) : from + ((time - from) % load<i64>(table, 16));
}

/** The address of the span that holds a time on `clock`. Rows are often in order, so `last` is tried first. */
function spanOf(table: usize, clock: usize, time: i64, last: usize): usize {
  if (<i32>(load<i64>(last + clock) <= time) & <i32>(time < load<i64>(last + clock, SPAN))) return last;
  let span = table + HEADER;
  for (let left = <usize>load<i64>(table); left > 1; left -= left >> 1) {
    const middle = span + (left >> 1) * SPAN;
    span = select<usize>(middle, span, load<i64>(middle + clock) <= time);
  }
  return span;
}

/** The offset at each instant, or at each time on the wall clock, or at the first instant when the clock reached it. */
export function zoneOffsets(question: i32, table: usize, times: usize, count: usize, to: usize): void {
  const clock = question === INSTANT ? START : WALL;
  let span = table + HEADER;
  for (let i: usize = 0; i < count * 8; i += 8) {
    const time = inline.always(inTable(table, load<i64>(times + i)));
    span = inline.always(spanOf(table, clock, time, span));
    const offset = load<i64>(span, OFFSET);
    store<i64>(to + i, question === REACHED ? max(offset, time - load<i64>(span, SPAN)) : offset);
  }
}

function modulo(value: i64, by: i64): i64 {
  const rest = value % by;
  return rest + (by & (rest >> 63));
}

/** The seconds since the wall clock last showed, or skipped, a multiple of `length`. */
export function zoneAges(table: usize, instants: usize, length: i64, count: usize, to: usize): void {
  let span = table + HEADER;
  for (let i: usize = 0; i < count * 8; i += 8) {
    const instant = load<i64>(instants + i);
    const time = inline.always(inTable(table, instant));
    span = inline.always(spanOf(table, START, time, span));
    const near = time === instant ? time : instant % length;
    const offset = load<i64>(span, OFFSET);
    const since = time - load<i64>(span, START);
    let age = inline.always(modulo(near + offset, length));
    if (age > since) {
      const before = load<i64>(span - SPAN, OFFSET);
      age = age - since <= offset - before ? since : since + 1 + modulo(near - since - 1 + before, length);
    }
    store<i64>(to + i, age);
  }
}
