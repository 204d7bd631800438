// From a page's dense values to the lanes of vectors.

function copySixteen<T>(from: usize, to: usize): void {
  v128.store(to, v128.load(from));
  if (sizeof<T>() === 1) return;
  v128.store(to, v128.load(from, 16), 16);
  v128.store(to, v128.load(from, 32), 32);
  v128.store(to, v128.load(from, 48), 48);
  if (sizeof<T>() === 4) return;
  v128.store(to, v128.load(from, 64), 64);
  v128.store(to, v128.load(from, 80), 80);
  v128.store(to, v128.load(from, 96), 96);
  v128.store(to, v128.load(from, 112), 112);
}

function spreadAs<T>(dense: usize, valid: usize, count: usize, filler: T, to: usize): void {
  const fillers = v128.splat<T>(filler);
  let at = dense;
  for (let row: usize = 0; row < count; row += 16) {
    const out = to + row * sizeof<T>();
    let set = i8x16.bitmask(i8x16.shl(v128.load(valid + row), 7));
    if (count - row < 16) set &= (1 << (<i32>(count - row))) - 1;
    const size = min<usize>(16, count - row) * sizeof<T>();
    if (set === 0xffff) {
      inline.always(copySixteen<T>(at, out));
      at += size;
      continue;
    }
    if (popcnt(set) >= 12 && row + 32 <= count) {
      // With few nulls, all that follows each is copied again, one place on. The next rows overwrite what is too much.
      inline.always(copySixteen<T>(at, out));
      for (let clear = set ^ 0xffff; clear; clear &= clear - 1, at -= sizeof<T>()) {
        const place = <usize>ctz(clear) * sizeof<T>();
        store<T>(out + place, filler);
        inline.always(copySixteen<T>(at + place, out + place + sizeof<T>()));
      }
      at += size;
      continue;
    }
    for (let i: usize = 0; i < size; i += 16) v128.store(out + i, fillers);
    for (; set; set &= set - 1, at += sizeof<T>()) store<T>(out + <usize>ctz(set) * sizeof<T>(), load<T>(at));
  }
}

/** Gives each row whose flag is set the next dense value, and the others `filler`. */
export function spread(dense: usize, width: u32, valid: usize, count: usize, filler: u32, to: usize): void {
  if (width === 8) spreadAs<u64>(dense, valid, count, filler, to);
  else if (width === 4) spreadAs<u32>(dense, valid, count, filler, to);
  else if (width === 1) spreadAs<u8>(dense, valid, count, <u8>filler, to);
  else {
    for (let row: usize = 0, at = dense; row < count; row++) {
      const isSet = load<u8>(valid + row);
      v128.store(to + row * 16, isSet ? v128.load(at) : i32x4.splat(0));
      at += <usize>isSet * 16;
    }
  }
}

/** The low `bits` of 32-bit integers, in 64 bits. */
export function widenSmall(from: usize, bits: u32, signed: bool, count: usize, to: usize): void {
  for (let i: usize = 0; i < count; i += 2) {
    const high = i32x4.shl(v128.load64_zero(from + i * 4), 32 - bits);
    const two = signed ? i32x4.shr_s(high, 32 - bits) : i32x4.shr_u(high, 32 - bits);
    v128.store(to + i * 8, i64x2.extend_low_i32x4_s(two));
  }
}

/** The spans of big-endian integers as 128-bit ones. False if one is empty or longer. */
export function fromBigEndian(spans: usize, count: usize, to: usize): bool {
  const places = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  for (let i: usize = 0; i < count; i++) {
    const length = load<u32>(spans + i * 8, 4);
    if (length - 1 >= 16) return false;
    const at = <usize>load<u32>(spans + i * 8);
    const order = i8x16.sub(i8x16.splat(<i8>(length - 1)), places);
    const sign = v128.and(i8x16.splat(load<i8>(at) >> 7), i8x16.lt_s(order, i8x16.splat(0)));
    v128.store(to + i * 16, v128.or(v128.swizzle(v128.load(at), order), sign));
  }
  return true;
}

/** INT96 timestamps as ticks of so many nanoseconds. False if one may not fit. */
export function fromInt96(from: usize, count: usize, tick: i32, to: usize): bool {
  const perDay = 86_400_000_000_000 / <i64>tick;
  for (let i: usize = 0; i < count; i++) {
    const nanos = load<i64>(from + i * 12);
    const days = <i64>load<i32>(from + i * 12, 8) - 2_440_588;
    const ticks = tick === 1 ? nanos : nanos / tick;
    if (ticks * tick !== nanos || abs(<f64>days * <f64>perDay + <f64>ticks) > 9.2e18) return false;
    store<i64>(to + i * 8, days * perDay + ticks);
  }
  return true;
}

/** From row `i` on, the bytes of two streams in turn. */
function pairsOf(streams: usize, i: usize): v128 {
  const a = v128.load32_zero(<usize>load<u32>(streams) + i);
  const b = v128.load32_zero(<usize>load<u32>(streams, 4) + i);
  return v128.shuffle<u8>(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
}

function fourOf(streams: usize, i: usize): v128 {
  const low = inline.always(pairsOf(streams, i));
  return v128.shuffle<u16>(low, inline.always(pairsOf(streams + 8, i)), 0, 8, 1, 9, 2, 10, 3, 11);
}

/** `streams` has the address of each byte's stream. */
export function joinStreams(streams: usize, width: u32, count: usize, to: usize): void {
  if (width === 4) for (let i: usize = 0; i < count; i += 4) v128.store(to + i * 4, inline.always(fourOf(streams, i)));
  else if (width === 8) {
    for (let i: usize = 0; i < count; i += 4) {
      const low = inline.always(fourOf(streams, i));
      const high = inline.always(fourOf(streams + 16, i));
      v128.store(to + i * 8, v128.shuffle<u32>(low, high, 0, 4, 1, 5));
      v128.store(to + i * 8, v128.shuffle<u32>(low, high, 2, 6, 3, 7), 16);
    }
  } else {
    for (let byte: usize = 0; byte < width; byte++) {
      const stream = <usize>load<u32>(streams + byte * 4);
      for (let i: usize = 0; i < count; i++) store<u8>(to + i * width + byte, load<u8>(stream + i));
    }
  }
}
