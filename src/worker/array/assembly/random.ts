function mix(value: v128, first: v128, second: v128): v128 {
  const once = i32x4.mul(v128.xor(value, i32x4.shr_u(value, 16)), first);
  const twice = i32x4.mul(v128.xor(once, i32x4.shr_u(once, 15)), second);
  return v128.xor(twice, i32x4.shr_u(twice, 15));
}

/** Hashes of the places from `place` by `step`, as 53 bits in [0, 1). It may write three values too many. */
export function random(count: usize, to: usize, place: i32, step: i32, stream: i32): void {
  const first = i32x4.splat(0x21f0aaad);
  const second = i32x4.splat(0x735a2d97);
  const streams = i32x4.splat(stream);
  const stride = i32x4.splat(4 * step);
  const start = i32x4.add(i32x4.splat(place), i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(step)));
  const end = to + (count << 3);
  // One long loop would wait on its own multiplications, so each hash has a loop, and leaves its bits in the output.
  for (let at = to, places = start; at < end; at += 32, places = i32x4.add(places, stride))
    v128.store(at, v128.xor(inline.always(mix(places, first, second)), streams));
  for (let at = to; at < end; at += 32) v128.store(at, inline.always(mix(v128.load(at), first, second)));
  for (let at = to, places = i32x4.add(start, streams); at < end; at += 32, places = i32x4.add(places, stride))
    v128.store(at, i32x4.shr_u(inline.always(mix(i32x4.add(v128.load(at), places), first, second)), 6), 16);
  const upper = f64x2.splat(1.0 / 134217728.0);
  const lower = f64x2.splat(1.0 / 9007199254740992.0);
  for (let at = to; at < end; at += 32) {
    const high = i32x4.shr_u(v128.load(at), 5);
    const low = v128.load(at, 16);
    v128.store(at, inline.always(joined(high, low, upper, lower)));
    v128.store(
      at,
      inline.always(joined(i64x2.shuffle(high, high, 1, 1), i64x2.shuffle(low, low, 1, 1), upper, lower)),
      16,
    );
  }
}

function joined(high: v128, low: v128, upper: v128, lower: v128): v128 {
  return f64x2.add(f64x2.mul(f64x2.convert_low_i32x4_s(high), upper), f64x2.mul(f64x2.convert_low_i32x4_s(low), lower));
}
