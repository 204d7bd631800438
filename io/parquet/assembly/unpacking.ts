// The two bit-packed encodings, read. Each says whether its input held all that was asked for.

let cursor: usize = 0;

function varint(): u64 {
  let value: u64 = 0;
  for (let shift: u64 = 0; shift < 70; shift += 7) {
    const byte = <u64>load<u8>(cursor++);
    value |= (byte & 127) << shift;
    if (byte < 128) break;
  }
  return value;
}

function zigzag(): i64 {
  const value = varint();
  return <i64>(value >> 1) ^ -(<i64>(value & 1));
}

/** With up to 7 bits before it, a value this wide is within 4 bytes. */
const MAX_LANE_BITS: u32 = 25;
/** For each width, and each half of 8 values: the bytes that a lane takes, and the power of two that lifts its value to the top. */
const LANES = memory.data(64 * (25 + 1), 16);

function prepareLanes(bits: u32): usize {
  const table = LANES + <usize>bits * 64;
  for (let i: u32 = 0; i < 8 && !load<u32>(table, 60); i++) {
    const bit = i * bits - (i < 4 ? 0 : (4 * bits) & ~7);
    store<u32>(table + <usize>i * 4, (bit >> 3) * 0x01010101 + 0x03020100);
    store<u32>(table + <usize>i * 4, 1 << (32 - bits - (bit & 7)), 32);
  }
  return table;
}

/** Bit-packed values plus `base`, 8 at a time. Returns the greatest. `count` is a multiple of 8. */
function unpackEights(start: usize, bits: u32, count: usize, base: u32, to: usize): u32 {
  const table = prepareLanes(bits);
  let most = i32x4.splat(0);
  for (let at = start, out = to; out < to + count * 4; at += bits, out += 32) {
    const low = i32x4.shr_u(i32x4.mul(v128.swizzle(v128.load(at), v128.load(table)), v128.load(table, 32)), 32 - bits);
    const high = i32x4.shr_u(
      i32x4.mul(v128.swizzle(v128.load(at + (bits >> 1)), v128.load(table, 16)), v128.load(table, 48)),
      32 - bits,
    );
    most = i32x4.max_u(most, i32x4.max_u(low, high));
    v128.store(out, i32x4.add(low, i32x4.splat(base)));
    v128.store(out, i32x4.add(high, i32x4.splat(base)), 16);
  }
  most = i32x4.max_u(most, v128.shuffle<i32>(most, most, 2, 3, 0, 1));
  return max<u32>(i32x4.extract_lane(most, 0), i32x4.extract_lane(most, 1));
}

/** The greatest value that `unpackRuns` last gave. */
export let greatest: u32 = 0;

/** Runs of one value and bit-packed runs, as `count` 32-bit values plus `base`. */
export function unpackRuns(start: usize, end: usize, bits: u32, count: u32, base: u32, to: usize): bool {
  if (bits > 32) return false;
  const mask = <u32>(((<u64>1) << bits) - 1);
  const last = to + <usize>count * 4;
  let most: u32 = 0;
  cursor = start;
  for (let out = to; out < last; ) {
    const header = varint();
    const at = cursor;
    const taken = <usize>min<u64>(header & 1 ? (header >> 1) * 8 : header >> 1, (last - out) >> 2);
    const stop = out + taken * 4;
    // Some writers leave out the padding of the last run.
    const size = header & 1 ? <usize>((<u64>taken * bits + 7) >> 3) : <usize>((bits + 7) >> 3);
    if (at > end || size > end - at) return false;
    cursor = at + size;
    if (header & 1) {
      const whole = bits - 1 < MAX_LANE_BITS ? taken & ~7 : 0;
      if (whole) most = max(most, unpackEights(at, bits, whole, base, out));
      out += whole * 4;
      for (let bit = <u64>whole * bits; out < stop; out += 4, bit += bits) {
        const value = <u32>(load<u64>(at + <usize>(bit >> 3)) >> (bit & 7)) & mask;
        most = max(most, value);
        store<u32>(out, value + base);
      }
    } else {
      const value = load<u32>(at) & mask;
      if (taken) most = max(most, value);
      for (const four = i32x4.splat(value + base); out < stop; out += 16) v128.store(out, four);
      out = stop;
    }
  }
  greatest = most;
  return true;
}

const MAX_MINIBLOCK: usize = 256;
const DELTAS = memory.data(4 * 256, 16);

/** DELTA_BINARY_PACKED, as integers `width` bytes wide. */
export function unpackDeltas(start: usize, end: usize, count: u32, width: usize, to: usize): bool {
  cursor = start;
  const block = varint();
  const minis = varint();
  if (block > 1 << 20 || minis === 0 || minis > block || block % (minis * 8) !== 0) return false;
  if (varint() !== <u64>count) return false;
  const each = <usize>(block / minis);
  const last = to + <usize>count * width;
  let value = zigzag();
  store<i64>(to, value);
  for (let out = to + width; out < last; ) {
    const least = zigzag();
    const widths = cursor;
    cursor += <usize>minis;
    for (let mini: usize = 0; mini < <usize>minis && out < last; mini++) {
      const bits = <usize>load<u8>(widths + mini);
      const at = cursor;
      const stop = min(last, out + each * width);
      if (bits > 64 || at + ((((stop - out) >> ctz(width)) * bits + 7) >> 3) > end) return false;
      if (bits - 1 < MAX_LANE_BITS && each <= MAX_MINIBLOCK) {
        unpackEights(at, <u32>bits, each, 0, DELTAS);
        for (let delta = DELTAS; out < stop; out += width, delta += 4) {
          value += least + <i64>load<u32>(delta);
          store<i64>(out, value);
        }
      }
      const mask = bits === 64 ? ~(<u64>0) : ((<u64>1) << (<u64>bits)) - 1;
      for (let bit: usize = 0; out < stop; out += width, bit += bits) {
        let delta = load<u64>(at + (bit >> 3)) >> <u64>(bit & 7);
        if (bits > 56 && bit & 7) delta |= (<u64>load<u8>(at + (bit >> 3), 8)) << (<u64>(64 - (bit & 7)));
        value += least + <i64>(delta & mask);
        store<i64>(out, value);
      }
      cursor = at + ((each * bits) >> 3);
    }
  }
  return true;
}
