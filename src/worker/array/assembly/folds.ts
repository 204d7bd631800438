// A stretch of doubles to one value. `count` is a multiple of four.

/** What rounding took from `sum`, which is a + b. */
function lostIn(sum: v128, a: v128, b: v128): v128 {
  const part = f64x2.sub(sum, a);
  return f64x2.add(f64x2.sub(a, f64x2.sub(sum, part)), f64x2.sub(b, part));
}

/** Keeps what each addition loses, so that adding in four lanes costs no accuracy. Not finite if any lane was not. */
export function sumOf(count: usize, from: usize, initial: f64): f64 {
  let left = f64x2(initial, 0);
  let right = f64x2.splat(0);
  let lost = f64x2.splat(0);
  for (let at = from; at < from + (count << 3); at += 32) {
    const a = v128.load(at);
    const b = v128.load(at, 16);
    const nextLeft = f64x2.add(left, a);
    const nextRight = f64x2.add(right, b);
    lost = f64x2.add(
      lost,
      f64x2.add(inline.always(lostIn(nextLeft, left, a)), inline.always(lostIn(nextRight, right, b))),
    );
    left = nextLeft;
    right = nextRight;
  }
  const pair = f64x2.add(left, right);
  lost = f64x2.add(lost, inline.always(lostIn(pair, left, right)));
  const swapped = f64x2.shuffle(pair, pair, 1, 0);
  const sum = f64x2.add(pair, swapped);
  const rest = f64x2.extract_lane(lost, 0) + f64x2.extract_lane(lost, 1);
  return f64x2.extract_lane(sum, 0) + (rest + f64x2.extract_lane(inline.always(lostIn(sum, pair, swapped)), 0));
}

/** Of integers. NaN unless they are so small that no order of adding them could pass 2^53. */
export function wholeSumOf(count: usize, from: usize, initial: f64): f64 {
  let sum = f64x2(initial, 0);
  let size = f64x2.abs(sum);
  for (let at = from; at < from + (count << 3); at += 32) {
    const a = v128.load(at);
    const b = v128.load(at, 16);
    sum = f64x2.add(sum, f64x2.add(a, b));
    size = f64x2.add(size, f64x2.add(f64x2.abs(a), f64x2.abs(b)));
  }
  const isSmall = f64x2.extract_lane(size, 0) + f64x2.extract_lane(size, 1) <= f64.MAX_SAFE_INTEGER;
  return isSmall ? f64x2.extract_lane(sum, 0) + f64x2.extract_lane(sum, 1) : f64.NaN;
}

export function minOf(count: usize, from: usize, initial: f64): f64 {
  let least = f64x2.splat(initial);
  for (let at = from; at < from + (count << 3); at += 32)
    least = f64x2.min(least, f64x2.min(v128.load(at), v128.load(at, 16)));
  return min(f64x2.extract_lane(least, 0), f64x2.extract_lane(least, 1));
}

export function maxOf(count: usize, from: usize, initial: f64): f64 {
  let most = f64x2.splat(initial);
  for (let at = from; at < from + (count << 3); at += 32)
    most = f64x2.max(most, f64x2.max(v128.load(at), v128.load(at, 16)));
  return max(f64x2.extract_lane(most, 0), f64x2.extract_lane(most, 1));
}
