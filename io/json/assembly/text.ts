// The text that a JSON string stands for.
import { byteAt } from '../../csv/assembly/dialect';
import { BACKSLASH, escaped, hexAt, QUOTE, specialsIn } from './tokens';

function putCode(code: u32, out: usize): usize {
  if (code < 0x80) {
    store<u8>(out, code);
    return out + 1;
  }
  const size: u32 = code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
  store<u8>(out, (0xf00 >> size) | (code >> (6 * (size - 1))));
  for (let i: u32 = 1; i < size; i++) store<u8>(out + i, 0x80 | ((code >> (6 * (size - 1 - i))) & 0x3f));
  return out + size;
}

/**
 * From inside a valid string to `to`, which may be overrun by 16 bytes. Returns its end, or 0 for half a surrogate pair.
 * With `asJson` it keeps the short escapes that JSON needs, and gives up at a long one.
 */
export function copyString(start: usize, to: usize, asJson: bool): usize {
  let at = start;
  let out = to;
  while (true) {
    const bytes = v128.load(at);
    v128.store(out, bytes);
    const plain = <usize>ctz(inline.always(specialsIn(bytes)) | 0x10000);
    at += plain;
    out += plain;
    if (plain === 16) continue;
    if (byteAt(at) === QUOTE) break;
    if (byteAt(at + 1) !== 0x75) {
      const letter = byteAt(at + 1);
      out += <usize>(asJson && letter !== 0x2f);
      store<u8>(out++, asJson ? letter : inline.always(escaped(letter)));
      at += 2;
      continue;
    }
    let code = hexAt(at + 2);
    at += 6;
    if (asJson && (code < 32 || code === QUOTE || code === BACKSLASH)) return 0;
    if (code >> 11 === 0x1b) {
      const second = load<u16>(at) === 0x755c ? hexAt(at + 2) : 0;
      if (code >= 0xdc00 || second >> 10 !== 0x37) return 0;
      code = 0x10000 + ((code & 0x3ff) << 10) + (second & 0x3ff);
      at += 6;
    }
    out = putCode(code, out);
  }
  return out;
}

/** An ASCII byte must stand at `end`. */
export function isUtf8(start: usize, end: usize): bool {
  for (let at = start; at < end; ) {
    const lead = byteAt(at);
    if (lead < 0x80) {
      at += <usize>ctz(i8x16.bitmask(v128.load(at)) | 0x10000);
      continue;
    }
    const size: u32 = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    let code = lead & (0x7f >> size);
    for (let i: u32 = 1; i < size; i++) {
      if (byteAt(at + i) >> 6 !== 2) return false;
      code = (code << 6) | (byteAt(at + i) & 0x3f);
    }
    const least: u32 = size === 2 ? 0x80 : size === 3 ? 0x800 : 0x10000;
    if (lead < 0xc0 || lead > 0xf4 || code < least || code > 0x10ffff || code >> 11 === 0x1b) return false;
    at += size;
  }
  return true;
}
