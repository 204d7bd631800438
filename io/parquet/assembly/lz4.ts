// LZ4's block format: literals and copies of earlier bytes, in turns.

const HASH_BITS = 12;
const TABLE = memory.data(4 << HASH_BITS, 16);

/** What a length has beyond the 15 that its token can say. */
function restOf(length: usize, start: usize): usize {
  if (length < 15) return start;
  let out = start;
  let rest = length - 15;
  for (; rest >= 255; rest -= 255) store<u8>(out++, 255);
  store<u8>(out, rest);
  return out + 1;
}

/** A token and its literal. `copied` is the length of the copy that follows, less 4. */
function literal(from: usize, length: usize, copied: usize, start: usize): usize {
  store<u8>(start, (min<usize>(length, 15) << 4) | min<usize>(copied, 15));
  const out = inline.always(restOf(length, start + 1));
  if (length <= 16) v128.store(out, v128.load(from));
  else memory.copy(out, from, length);
  return out + length;
}

/** Returns the end of the output, which needs no more room than Snappy's. */
export function lz4(start: usize, end: usize, to: usize): usize {
  let out = to;
  let written = start;
  let misses: usize = 32;
  memory.fill(TABLE, 0, 4 << HASH_BITS);
  // The format lets no copy start in the last 12 bytes, or reach into the last 5.
  for (let at = start + 1; at + 12 < end; ) {
    const word = load<u32>(at);
    const slot = TABLE + <usize>((word * 0x9e3779b1) >> (32 - HASH_BITS)) * 4;
    const earlier = start + <usize>load<u32>(slot);
    store<u32>(slot, at - start);
    if (at - earlier > 65535 || load<u32>(earlier) !== word) {
      at += misses++ >> 5;
      continue;
    }
    let length: usize = 4;
    for (let same: usize = 8; same === 8 && at + length < end; length += same) {
      same = <usize>(ctz(load<u64>(at + length) ^ load<u64>(earlier + length)) >> 3);
    }
    length = min(length, end - 5 - at);
    out = inline.always(literal(written, at - written, length - 4, out));
    store<u16>(out, at - earlier);
    out = inline.always(restOf(length - 4, out + 2));
    at = written = at + length;
    misses = 32;
  }
  return literal(written, end - written, 0, out);
}
