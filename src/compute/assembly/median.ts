// The median of a sliding frame. Its lower and upper halves are two heaps, and each row knows its entry, to take it out.
import { doubleOf, idAt, isPresent, rankOf } from './lanes';

/** A heap is its size and then entries from number 1, each a key and a row. The least key is on top. */
const ENTRY: usize = 16;

/** The lower half's keys are inverted, so that its greatest value is on top. */
let lower: usize = 0;
let upper: usize = 0;
/** For each row, the address of its entry. */
let entries: usize = 0;

function sizeOf(heap: usize): usize {
  return idAt(heap, 0);
}

function keyAt(heap: usize, at: usize): i64 {
  return load<i64>(heap + at * ENTRY);
}

function rowAt(heap: usize, at: usize): usize {
  return idAt(heap + at * ENTRY, 2);
}

function put(heap: usize, at: usize, key: i64, row: usize): void {
  store<i64>(heap + at * ENTRY, key);
  store<u32>(heap + at * ENTRY, row, 8);
  store<u32>(entries + row * 4, heap + at * ENTRY);
}

/** Moves a hole up or down until the key belongs in it. */
function settle(heap: usize, hole: usize, key: i64, row: usize): void {
  let at = hole;
  for (; at > 1 && keyAt(heap, at >> 1) > key; at >>= 1) put(heap, at, keyAt(heap, at >> 1), rowAt(heap, at >> 1));
  for (let child = at * 2; child <= sizeOf(heap); at = child, child *= 2) {
    child += <usize>(child < sizeOf(heap) && keyAt(heap, child + 1) < keyAt(heap, child));
    if (keyAt(heap, child) >= key) break;
    put(heap, at, keyAt(heap, child), rowAt(heap, child));
  }
  put(heap, at, key, row);
}

function push(heap: usize, key: i64, row: usize): void {
  store<u32>(heap, sizeOf(heap) + 1);
  settle(heap, sizeOf(heap), key, row);
}

function takeOut(heap: usize, at: usize): void {
  const last = sizeOf(heap);
  store<u32>(heap, last - 1);
  if (at < last) settle(heap, at, keyAt(heap, last), rowAt(heap, last));
}

/** Keeps the lower half as large as the upper, or one larger. */
function balance(): void {
  if (sizeOf(lower) - sizeOf(upper) <= 1) return;
  const from = sizeOf(lower) > sizeOf(upper) ? lower : upper;
  push(from === lower ? upper : lower, ~keyAt(from, 1), rowAt(from, 1));
  takeOut(from, 1);
}

function enter(values: usize, valid: usize, row: usize): void {
  if (!isPresent(valid, row)) return;
  const key = rankOf(load<f64>(values + row * 8));
  if (sizeOf(lower) > 0 && key > ~keyAt(lower, 1)) push(upper, key, row);
  else push(lower, ~key, row);
  balance();
}

function leave(valid: usize, row: usize): void {
  if (!isPresent(valid, row)) return;
  const heap = idAt(entries, row) > upper ? upper : lower;
  takeOut(heap, (idAt(entries, row) - heap) / ENTRY);
  balance();
}

/** Frames are as in window.ts, and each `has` a result if it holds the `fewest` values. `room` has 20 bytes a row, and 96. */
export function slideMedians(
  values: usize,
  valid: usize,
  firsts: usize,
  ends: usize,
  count: usize,
  fewest: usize,
  room: usize,
  to: usize,
  has: usize,
): void {
  lower = room;
  upper = lower + (count / 2 + 3) * ENTRY;
  entries = upper + (count / 2 + 3) * ENTRY;
  store<u32>(lower, 0);
  store<u32>(upper, 0);
  for (let row: usize = 0, from: usize = 0, reached: usize = 0; row < count; row++) {
    while (from < idAt(firsts, row)) leave(valid, from++);
    while (from > idAt(firsts, row)) enter(values, valid, --from);
    while (reached < idAt(ends, row)) enter(values, valid, reached++);
    const middle = doubleOf(~keyAt(lower, 1));
    store<f64>(to + row * 8, sizeOf(lower) > sizeOf(upper) ? middle : middle * 0.5 + doubleOf(keyAt(upper, 1)) * 0.5);
    store<u8>(has + row, <u8>(sizeOf(lower) + sizeOf(upper) >= fewest));
  }
}
