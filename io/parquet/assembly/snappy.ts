// Snappy's raw format: a length, then literals and copies of earlier bytes.
import { varint } from './packing';

/** Matches stay within a stretch of this size, so a distance fits in 16 bits. */
const STRETCH: usize = 65536;
const HASH_BITS = 14;
const TABLE = memory.data(2 << HASH_BITS, 16);

function literal(from: usize, length: usize, start: usize): usize {
  let out = start + 1;
  if (length <= 60) store<u8>(start, (length - 1) << 2);
  else {
    store<u8>(start, 61 << 2);
    store<u16>(out, length - 1);
    out += 2;
  }
  if (length <= 16) v128.store(out, v128.load(from));
  else memory.copy(out, from, length);
  return out + length;
}

function copy(distance: usize, length: usize, start: usize): usize {
  let out = start;
  let rest = length;
  for (; rest > 64; rest -= 60, out += 3) store<u32>(out, 2 | (59 << 2) | (distance << 8));
  const short = rest < 12 && distance < 2048;
  const inTwo = 1 | ((rest - 4) << 2) | ((distance >> 8) << 5) | (distance << 8);
  store<u32>(out, short ? inTwo : 2 | ((rest - 1) << 2) | (distance << 8));
  return out + 3 - <usize>short;
}

function compressStretch(base: usize, end: usize, start: usize): usize {
  let out = start;
  let written = base;
  // The longer nothing matches, the larger the steps, so that data which will not compress costs little.
  let misses: usize = 32;
  memory.fill(TABLE, 0, 2 << HASH_BITS);
  for (let at = base + 1; at + 8 <= end; ) {
    const word = load<u32>(at);
    const slot = TABLE + <usize>((word * 0x9e3779b1) >> (32 - HASH_BITS)) * 2;
    const earlier = base + <usize>load<u16>(slot);
    store<u16>(slot, at - base);
    if (load<u32>(earlier) !== word) {
      at += misses >> 5;
      misses += misses >> 5;
      continue;
    }
    let length: usize = 4;
    for (let same: usize = 8; same === 8 && at + length < end; length += same) {
      same = <usize>(ctz(load<u64>(at + length) ^ load<u64>(earlier + length)) >> 3);
    }
    length = min(length, end - at);
    if (at > written) out = inline.always(literal(written, at - written, out));
    out = inline.always(copy(at - earlier, length, out));
    at = written = at + length;
    misses = 32;
  }
  return end > written ? literal(written, end - written, out) : out;
}

/** Returns the end of the output, which needs room for a sixth more than the input, and 32 bytes. */
export function snappy(start: usize, end: usize, to: usize): usize {
  let out = varint(to, end - start);
  for (let at = start; at < end; at += STRETCH) out = compressStretch(at, min(at + STRETCH, end), out);
  return out;
}
