// More functions of UTF-8 text, by the conventions of text.ts.
import { copyText, isPresent, place, putSpan, sharedBytes, sizeAt, textAt } from './lanes';
import { bytesIn, charSize, codeAt, lengthOf, search } from './utf8';

function isSpace(code: u32): bool {
  if (code < 0x1680) return code === 32 || code - 9 < 5 || code === 0xa0;
  return (
    code === 0x1680 || code - 0x2000 < 11 || code - 0x2028 < 2 || code === 0x202f || code === 0x205f || code === 0x3000
  );
}

/** Whether a character is in the text of the span `set` or, with no set, is white space. */
function isAmong(at: usize, size: usize, set: usize): bool {
  return set ? search(textAt(set), textAt(set) + sizeAt(set), at, size) !== 0 : isSpace(codeAt(at, size));
}

export function trimTexts(spans: i32, sets: i32, atStart: bool, atEnd: bool, count: usize, to: usize): void {
  for (let i: usize = 0; i < count * 8; i += 8) {
    let start = textAt(place(spans, i));
    let end = start + sizeAt(place(spans, i));
    const set = sets ? place(sets, i) : 0;
    while (atStart && start < end && inline.always(isAmong(start, charSize(load<u8>(start)), set)))
      start += charSize(load<u8>(start));
    while (atEnd && start < end) {
      let last = end - 1;
      while (last > start && load<u8>(last) >> 6 === 2) last--;
      if (!inline.always(isAmong(last, end - last, set))) break;
      end = last;
    }
    putSpan(to + i, start, max(start, end) - start);
  }
}

/** The characters before each part, or -1. */
export function findParts(spans: i32, parts: i32, count: usize, to: usize): void {
  for (let i: usize = 0; i < count * 8; i += 8) {
    const start = textAt(place(spans, i));
    const part = place(parts, i);
    const found = sizeAt(part)
      ? inline.always(search(start, start + sizeAt(place(spans, i)), textAt(part), sizeAt(part)))
      : 0;
    store<i64>(to + i, found ? lengthOf(start, found - start) : sizeAt(part) ? -1 : 0);
  }
}

/** With no `text` it writes nothing. Returns the bytes that the results take. */
export function padTexts(
  spans: i32,
  lengths: i32,
  fills: i32,
  atStart: bool,
  valid: usize,
  count: usize,
  text: usize,
  to: usize,
): f64 {
  let total: u64 = 0;
  for (let i: usize = 0; i < count * 8; i += 8) {
    const own = textAt(place(spans, i));
    const size = sizeAt(place(spans, i));
    const fill = textAt(place(fills, i));
    const fillSize = sizeAt(place(fills, i));
    const missing = max(0, load<i64>(place(lengths, i))) - inline.always(lengthOf(own, size));
    let extra: u64 = 0;
    if (missing > 0 && fillSize && isPresent(valid, i >> 3)) {
      const each = fillSize === 1 ? 1 : lengthOf(fill, fillSize);
      extra = each === 1 ? missing * fillSize : (missing / each) * fillSize + bytesIn(fill, fillSize, missing % each);
    }
    if (text && extra) {
      const out = text + <usize>total;
      if (!atStart) inline.always(copyText(out, own, size));
      const padding = atStart ? out : out + size;
      if (fillSize === 1)
        for (let n: usize = 0; n < <usize>extra; n += 16) v128.store(padding + n, v128.load8_splat(fill));
      else
        for (let n: usize = 0; n < <usize>extra; n += fillSize)
          copyText(padding + n, fill, min(fillSize, <usize>extra - n));
      if (atStart) inline.always(copyText(out + <usize>extra, own, size));
    }
    if (text) putSpan(to + i, extra ? text + <usize>total : own, size + <usize>extra);
    if (extra) total += extra + size;
  }
  return <f64>total;
}

/** Joins the spans of each list, which `offsets` part. It clears the row's flag in `valid` where an item is null. */
export function joinItems(
  offsets: usize,
  items: usize,
  present: usize,
  separators: i32,
  count: usize,
  valid: usize,
  text: usize,
  to: usize,
): f64 {
  let total: u64 = 0;
  for (let i: usize = 0; i < count; i++) {
    const before = total;
    const first = <usize>load<u32>(offsets + i * 4);
    const between = place(separators, i * 8);
    for (let item = first; item < <usize>load<u32>(offsets + i * 4, 4); item++) {
      if (!isPresent(present, item)) store<u8>(valid + i, 0);
      if (item > first) {
        if (text) inline.always(copyText(text + <usize>total, textAt(between), sizeAt(between)));
        total += sizeAt(between);
      }
      if (text) inline.always(copyText(text + <usize>total, textAt(items + item * 8), sizeAt(items + item * 8)));
      total += sizeAt(items + item * 8);
    }
    if (text) putSpan(to + i * 8, text + <usize>before, <usize>(total - before));
  }
  return <f64>total;
}

const ANY = 37;
const ONE = 95;

/** On a mismatch only the last `%` takes more, since what an earlier one could take, it can too. */
function isLike(text: usize, end: usize, pattern: usize, last: usize, mark: i32): bool {
  let at = text;
  let next = pattern;
  let afterAny: usize = 0;
  let taken: usize = 0;
  while (true) {
    if (next < last && <i32>load<u8>(next) === ANY) {
      if (++next === last) return true;
      afterAny = next;
      taken = at;
      continue;
    }
    if (next === last && at === end) return true;
    if (at >= end) return false;
    if (next < last && <i32>load<u8>(next) === ONE) {
      at += charSize(load<u8>(at));
      next++;
      continue;
    }
    if (next < last) {
      const from = next + <usize>(<i32>load<u8>(next) === mark);
      let stop = from + 1;
      for (; stop < last; stop++) {
        const byte = <i32>load<u8>(stop);
        if (byte === ANY || byte === ONE || byte === mark) break;
      }
      const size = stop - from;
      if (next === afterAny) {
        taken = at = inline.always(search(at, end, from, size));
        if (!at) return false;
      }
      if (size <= end - at && sharedBytes(at, from, size) === size) {
        at += size;
        next = stop;
        continue;
      }
    }
    if (!afterAny) return false;
    at = taken += charSize(load<u8>(taken));
    next = afterAny;
  }
}

/** `mark` is the escape character, or -1. */
export function likeTexts(spans: i32, patterns: i32, mark: i32, count: usize, to: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const text = place(spans, i * 8);
    const pattern = place(patterns, i * 8);
    store<u8>(
      to + i,
      <u8>isLike(textAt(text), textAt(text) + sizeAt(text), textAt(pattern), textAt(pattern) + sizeAt(pattern), mark),
    );
  }
}
