// Ordering rows by keys. A key is four 32-bit numbers: its lane, its values, its validity, and 1 if it descends.
// Nulls are last either way.
import { compareAt, DOUBLE, FLAG, idAt, isPresent, LONG, rankOf, SPAN, sizeAt, textAt, WIDE, widthOf } from './lanes';

function compareRows(a: usize, i: usize, b: usize, j: usize, keys: usize): i32 {
  for (let key: usize = 0; key < keys * 16; key += 16) {
    const has = isPresent(load<u32>(a + key, 8), i);
    const otherHas = isPresent(load<u32>(b + key, 8), j);
    if (has !== otherHas) return has ? -1 : 1;
    if (!has) continue;
    const lane = load<i32>(a + key);
    const width = widthOf(lane);
    const order = inline.always(compareAt(lane, idAt(a + key, 1) + i * width, idAt(b + key, 1) + j * width));
    if (order) return load<i32>(a + key, 12) ? -order : order;
  }
  return 0;
}

/** The first row that is before the one above it, or -1. */
export function firstOutOfOrder(table: usize, keys: usize, count: usize): i32 {
  for (let row: usize = 1; row < count; row++) if (compareRows(table, row - 1, table, row, keys) > 0) return <i32>row;
  return -1;
}

/** The row that a stable sort would put first or, if `last`, last. */
export function endRow(table: usize, keys: usize, count: usize, last: bool): u32 {
  let end: usize = 0;
  for (let row: usize = 1; row < count; row++) {
    const order = inline.always(compareRows(table, row, table, end, keys));
    if (last ? order >= 0 : order < 0) end = row;
  }
  return <u32>end;
}

/** For each row, how many of the `starts`, which are in order, are not after it. */
export function countStarts(table: usize, keys: usize, count: usize, starts: usize, size: usize, to: usize): void {
  for (let row: usize = 0; row < count; row++) {
    let found: usize = 0;
    for (let left = size; left > 0; ) {
      const half = (left + 1) >> 1;
      found += half & (0 - <usize>(inline.always(compareRows(starts, found + half - 1, table, row, keys)) <= 0));
      left -= half;
    }
    store<u32>(to + row * 4, found);
  }
}

/** The depth at which a key's word says only whether it is null. */
const NULLNESS = -1;
/** A word of text is 7 bytes, and how many were left, up to 8. */
const TEXT_BYTES: usize = 7;
const SMALL_RUN: usize = 24;
const COUNTS = memory.data(4 * 2049, 16);

/** Part of a value, as a number that orders as the value does. */
function wordOf(lane: i32, values: usize, row: usize, depth: i32): u64 {
  if (lane === LONG) return load<i64>(values + row * 8) ^ i64.MIN_VALUE;
  if (lane === DOUBLE) return rankOf(load<f64>(values + row * 8) + 0) ^ i64.MIN_VALUE;
  if (lane === FLAG) return load<u8>(values + row);
  if (lane === WIDE) return depth ? load<u64>(values + row * 16) : load<i64>(values + row * 16, 8) ^ i64.MIN_VALUE;
  const left = sizeAt(values + row * 8) - <usize>depth * TEXT_BYTES;
  const bytes = bswap<u64>(load<u64>(textAt(values + row * 8) + <usize>depth * TEXT_BYTES));
  return (bytes & ~(<u64>-1 >> <u64>(8 * min(left, TEXT_BYTES)))) | <u64>min<usize>(left, 8);
}

/** The sort that is running. */
let rows: usize = 0;
let words: usize = 0;
let spareRows: usize = 0;
let spareWords: usize = 0;

function insertionSort(start: usize, end: usize): void {
  for (let i = start + 1; i < end; i++) {
    const word = load<u64>(words + i * 8);
    const row = load<u32>(rows + i * 4);
    let at = i;
    for (; at > start && load<u64>(words + at * 8 - 8) > word; at--) {
      store<u64>(words + at * 8, load<u64>(words + at * 8 - 8));
      store<u32>(rows + at * 4, load<u32>(rows + at * 4 - 4));
    }
    store<u64>(words + at * 8, word);
    store<u32>(rows + at * 4, row);
  }
}

/** A stable radix sort from the highest bits in which the words differ. It leaves runs of up to SMALL_RUN unsorted. */
function distribute(start: usize, end: usize): void {
  let least = u64.MAX_VALUE;
  let most: u64 = 0;
  for (let i = start; i < end; i++) {
    least = min(least, load<u64>(words + i * 8));
    most = max(most, load<u64>(words + i * 8));
  }
  if (least === most) return;
  const shift = <u64>max<i64>(0, 64 - <i64>clz(most - least) - min<i64>(11, 32 - clz(<u32>(end - start))));
  const digits = <usize>((most - least) >> shift) + 1;
  memory.fill(COUNTS, 0, digits * 4);
  for (let i = start; i < end; i++) {
    const counter = COUNTS + <usize>((load<u64>(words + i * 8) - least) >> shift) * 4;
    store<u32>(counter, load<u32>(counter) + 1);
  }
  let largest: usize = 0;
  for (let digit: usize = 0, at = start; digit < digits; digit++) {
    const size = idAt(COUNTS, digit);
    store<u32>(COUNTS + digit * 4, at);
    at += size;
    largest = max(largest, size);
  }
  for (let i = start; i < end; i++) {
    const word = load<u64>(words + i * 8);
    const counter = COUNTS + <usize>((word - least) >> shift) * 4;
    const to = <usize>load<u32>(counter);
    store<u32>(counter, to + 1);
    store<u64>(spareWords + to * 8, word);
    store<u32>(spareRows + to * 4, load<u32>(rows + i * 4));
  }
  memory.copy(words + start * 8, spareWords + start * 8, (end - start) * 8);
  memory.copy(rows + start * 4, spareRows + start * 4, (end - start) * 4);
  if (!shift || largest <= SMALL_RUN) return;
  for (let from = start, to = start; from < end; from = to) {
    const digit = (load<u64>(words + from * 8) - least) >> shift;
    while (to < end && (load<u64>(words + to * 8) - least) >> shift === digit) to++;
    if (to - from > SMALL_RUN) distribute(from, to);
  }
}

/**
 * Writes the numbers of the rows in a stable order. It sorts by 64 bits of key at a time, and again within each run of
 * ties. `room` has 28 bytes for each row, and 32 more.
 */
export function sortRows(table: usize, keys: u32, count: usize, room: usize, to: usize): void {
  rows = to;
  words = room;
  spareWords = words + count * 8;
  spareRows = spareWords + count * 8;
  // The runs that are still to sort: a start, an end, a key and a depth.
  const bottom = spareRows + count * 4;
  v128.store(bottom, i32x4(0, <i32>count, 0, NULLNESS));
  for (let row: usize = 0; row < count; row++) store<u32>(to + row * 4, row);
  for (let top = bottom + 16; top > bottom; ) {
    top -= 16;
    const start = idAt(top, 0);
    const end = idAt(top, 1);
    const key = load<u32>(top, 8);
    const lane = load<i32>(table + <usize>key * 16);
    const values = idAt(table + <usize>key * 16, 1);
    const valid = idAt(table + <usize>key * 16, 2);
    const depth = max(load<i32>(top, 12), valid ? NULLNESS : 0);
    const flip: u64 = depth !== NULLNESS && load<u32>(table + <usize>key * 16, 12) ? -1 : 0;
    for (let i = start; i < end; i++) {
      const row = idAt(to, i);
      const word = depth === NULLNESS ? <u64>!load<u8>(valid + row) : inline.always(wordOf(lane, values, row, depth));
      store<u64>(words + i * 8, word ^ flip);
    }
    if (end - start > SMALL_RUN) distribute(start, end);
    insertionSort(start, end);
    if (key + 1 === keys && depth !== NULLNESS && lane !== SPAN && lane !== WIDE) continue;
    for (let from = start, next = start; from < end; from = next) {
      const word = load<u64>(words + from * 8);
      while (next < end && load<u64>(words + next * 8) === word) next++;
      const more =
        depth === NULLNESS ? !word : lane === WIDE ? !depth : lane === SPAN && ((word ^ flip) & 0xff) > TEXT_BYTES;
      if (next - from === 1 || (!more && key + 1 === keys)) continue;
      v128.store(top, i32x4(<i32>from, <i32>next, more ? key : key + 1, more ? depth + 1 : NULLNESS));
      top += 16;
    }
  }
}
