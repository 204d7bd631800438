// Functions of UTF-8 text. A loop that makes text writes it from `text` on, and its spans to `to`.
import { copyText, place, putSpan, sharedBytes, sizeAt, textAt } from './lanes';
import { bytesIn, charSize, codeAt, lengthOf, search } from './utf8';

function putCode(at: usize, code: u32): usize {
  const size: usize = code < 0x800 ? (code < 0x80 ? 1 : 2) : code < 0x10000 ? 3 : 4;
  let rest = code;
  for (let i = size - 1; i > 0; i--, rest >>= 6) store<u8>(at + i, 0x80 | (rest & 0x3f));
  store<u8>(at, size === 1 ? rest : (0xf00 >> <u32>size) | rest);
  return size;
}

/** `first` is the first ASCII letter to change. `shifts` has what to add to each of the first `known` code points. */
export function changeCase(
  spans: usize,
  count: usize,
  first: i32,
  shifts: usize,
  known: u32,
  text: usize,
  to: usize,
): void {
  let out = text;
  for (let i: usize = 0; i < count * 8; i += 8) {
    const start = out;
    const end = textAt(spans + i) + sizeAt(spans + i);
    for (let at = textAt(spans + i); at < end; ) {
      const bytes = v128.load(at);
      const letters = i8x16.lt_u(i8x16.sub(bytes, i8x16.splat(<i8>first)), i8x16.splat(26));
      v128.store(out, v128.xor(bytes, v128.and(letters, i8x16.splat(32))));
      const plain = min(<usize>ctz(i8x16.bitmask(bytes) | 0x10000), end - at);
      at += plain;
      out += plain;
      while (at < end && load<u8>(at) >= 0x80) {
        const size = inline.always(charSize(load<u8>(at)));
        const code = inline.always(codeAt(at, size));
        out += inline.always(putCode(out, code < known ? code + load<i32>(shifts + <usize>code * 4) : code));
        at += size;
      }
    }
    putSpan(to + i, start, out - start);
  }
}

export function textLengths(spans: usize, count: usize, to: usize): void {
  for (let i: usize = 0; i < count * 8; i += 8) store<i64>(to + i, lengthOf(textAt(spans + i), sizeAt(spans + i)));
}

export function substrings(spans: i32, starts: i32, lengths: i32, count: usize, to: usize): void {
  for (let i: usize = 0; i < count * 8; i += 8) {
    const text = textAt(place(spans, i));
    const size = sizeAt(place(spans, i));
    const start = load<i64>(place(starts, i));
    const skipped = bytesIn(text, size, start < 0 ? max(0, lengthOf(text, size) + start) : start);
    const rest = size - skipped;
    putSpan(
      to + i,
      text + skipped,
      lengths ? bytesIn(text + skipped, rest, max(0, load<i64>(place(lengths, i)))) : rest,
    );
  }
}

/** Whether each text has its part: anywhere for `where` 0, at the start for 1, and at the end for 2. */
export function hasParts(where: i32, spans: i32, parts: i32, count: usize, to: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const start = textAt(place(spans, i * 8));
    const end = start + sizeAt(place(spans, i * 8));
    const part = textAt(place(parts, i * 8));
    const size = sizeAt(place(parts, i * 8));
    let has = size <= end - start;
    if (has && size)
      has = where
        ? sharedBytes(where === 1 ? start : end - size, part, size) === size
        : inline.always(search(start, end, part, size)) !== 0;
    store<u8>(to + i, <u8>has);
  }
}

/** See evaluate/automaton.ts. */
export function matchTexts(
  spans: usize,
  count: usize,
  next: usize,
  accepts: usize,
  needle: usize,
  size: usize,
  start: usize,
  to: usize,
): void {
  for (let i: usize = 0; i < count; i++) {
    let at = textAt(spans + i * 8);
    const end = at + sizeAt(spans + i * 8);
    let state = size && !inline.always(search(at, end, needle, size)) ? 0 : start;
    for (; at < end && state > 1; at++) state = <usize>load<u8>(next + <usize>load<u8>(at) + (state << 8));
    store<u8>(to + i, load<u8>(accepts + state));
  }
}

/** With no `text` it writes nothing. Returns the bytes that the results take. */
export function replaceParts(spans: i32, parts: i32, others: i32, count: usize, text: usize, to: usize): f64 {
  let total: u64 = 0;
  for (let i: usize = 0; i < count * 8; i += 8) {
    const before = total;
    let at = textAt(place(spans, i));
    const end = at + sizeAt(place(spans, i));
    const size = sizeAt(place(parts, i));
    const other = place(others, i);
    while (true) {
      const found = size ? inline.always(search(at, end, textAt(place(parts, i)), size)) : 0;
      const kept = (found ? found : end) - at;
      if (text) inline.always(copyText(text + <usize>total, at, kept));
      total += kept;
      if (!found) break;
      if (text) inline.always(copyText(text + <usize>total, textAt(other), sizeAt(other)));
      total += sizeAt(other);
      at = found + size;
    }
    if (text) putSpan(to + i, text + <usize>before, <usize>(total - before));
  }
  return <f64>total;
}

/** `operands` lists so many of them. */
export function joinTexts(operands: usize, parts: usize, count: usize, text: usize, to: usize): void {
  let out = text;
  for (let i: usize = 0; i < count * 8; i += 8) {
    const start = out;
    for (let part: usize = 0; part < parts; part++) {
      const span = place(load<i32>(operands + part * 4), i);
      inline.always(copyText(out, textAt(span), sizeAt(span)));
      out += sizeAt(span);
    }
    putSpan(to + i, start, out - start);
  }
}
