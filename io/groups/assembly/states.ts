// The loops that add a vector of values to their groups' states. `places` has the address of each value's state, and
// every state starts with the 64-bit count of its values. With `counts`, the values are states that stand for so many.
import { isSet } from './values';

/** A null goes to the spare state before the first, so that no other loop has to test for one. */
export function locate(ids: usize, validity: usize, count: usize, states: usize, stride: usize, places: usize): void {
  for (let at: usize = 0; at < count * 4; at += 16)
    v128.store(
      places + at,
      i32x4.add(i32x4.splat(<i32>states), i32x4.mul(v128.load(ids + at), i32x4.splat(<i32>stride))),
    );
  for (let i: usize = 0; validity && i < count; i++)
    store<u32>(places + i * 4, select<usize>(load<u32>(places + i * 4), states - stride, isSet(validity, i)));
}

/**
 * Loads a word from each of `base + scale * index`, and gives their sum so that the loads are not dropped. WebAssembly
 * has no prefetch, but a loop of nothing but loads waits for many misses in the cache at once.
 */
export function touch(indices: usize, count: usize, base: usize, scale: usize): u32 {
  let sum: u32 = 0;
  for (let at = indices; at < indices + count * 4; at += 4) sum += load<u32>(base + <usize>load<u32>(at) * scale);
  return sum;
}

function weightOf(counts: usize, i: usize): i64 {
  return counts ? load<i64>(counts + i * 8) : 1;
}

/** Returns the address of the state. */
function counted(places: usize, offset: usize, counts: usize, i: usize): usize {
  const state = <usize>load<u32>(places + i * 4) + offset;
  store<i64>(state, load<i64>(state) + weightOf(counts, i));
  return state;
}

export function addToCounts(places: usize, offset: usize, count: usize, counts: usize): void {
  for (let i: usize = 0; i < count; i++) inline.always(counted(places, offset, counts, i));
}

/** A total is a signed 64-bit sum, and then how many times 2^64 that is short of the true one. */
function addInteger(state: usize, value: i64): void {
  const before = load<i64>(state, 8);
  const sum = before + value;
  store<i64>(state, sum, 8);
  if (((before ^ sum) & (value ^ sum)) < 0) store<i64>(state, load<i64>(state, 16) + (value < 0 ? -1 : 1), 16);
}

/** From values of 8 bytes or, if they are states, of 16. */
export function addIntegers(
  places: usize,
  offset: usize,
  count: usize,
  counts: usize,
  values: usize,
  width: usize,
): void {
  for (let i: usize = 0; width === 8 && i < count; i++)
    inline.always(addInteger(inline.always(counted(places, offset, 0, i)), load<i64>(values + i * 8)));
  for (let i: usize = 0; width === 16 && i < count; i++) {
    const state = counted(places, offset, counts, i);
    const low = load<i64>(values + i * 16);
    addInteger(state, low);
    store<i64>(state, load<i64>(state, 16) + load<i64>(values + i * 16, 8) - (low >> 63), 16);
  }
}

export function addFloats(places: usize, offset: usize, count: usize, counts: usize, values: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const state = inline.always(counted(places, offset, counts, i));
    store<f64>(state, load<f64>(state, 8) + load<f64>(values + i * 8), 8);
  }
}

/** Keeps the `k` greatest ranks, greatest first. Its count stops at `k`. */
export function keepGreatest(places: usize, offset: usize, count: usize, values: usize, k: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const state = <usize>load<u32>(places + i * 4) + offset;
    const value = load<i64>(values + i * 8);
    const held = <usize>load<u32>(state);
    if (held === k && value <= load<i64>(state + k * 8)) continue;
    let at = state + min(held + 1, k) * 8;
    store<u32>(state, min(held + 1, k));
    for (; at > state + 8 && load<i64>(at - 8) < value; at -= 8) store<i64>(at, load<i64>(at - 8));
    store<i64>(at, value);
  }
}

function given(values: usize, i: usize): f64 {
  return values ? load<f64>(values + i * 8) : 0;
}

/** A mean and a sum of squared deviations, by Chan's update. For one value at a time that is Welford's. */
export function addMoments(
  places: usize,
  offset: usize,
  count: usize,
  counts: usize,
  means: usize,
  squares: usize,
): void {
  for (let i: usize = 0; i < count; i++) {
    const weight = <f64>weightOf(counts, i);
    const state = inline.always(counted(places, offset, counts, i));
    const total = <f64>load<i64>(state);
    const delta = load<f64>(means + i * 8) - load<f64>(state, 8);
    const step = delta * (weight / total);
    store<f64>(state, load<f64>(state, 8) + step, 8);
    store<f64>(state, load<f64>(state, 16) + given(squares, i) + step * (total - weight) * delta, 16);
  }
}

/** The same for two variables: both means, then the sums for xx, yy and xy. */
export function addPairs(
  places: usize,
  offset: usize,
  count: usize,
  counts: usize,
  xs: usize,
  ys: usize,
  xx: usize,
  yy: usize,
  xy: usize,
): void {
  for (let i: usize = 0; i < count; i++) {
    const weight = <f64>weightOf(counts, i);
    const state = inline.always(counted(places, offset, counts, i));
    const total = <f64>load<i64>(state);
    const share = weight / total;
    const both = share * (total - weight);
    const dx = load<f64>(xs + i * 8) - load<f64>(state, 8);
    const dy = load<f64>(ys + i * 8) - load<f64>(state, 16);
    store<f64>(state, load<f64>(state, 8) + dx * share, 8);
    store<f64>(state, load<f64>(state, 16) + dy * share, 16);
    store<f64>(state, load<f64>(state, 24) + given(xx, i) + dx * both * dx, 24);
    store<f64>(state, load<f64>(state, 32) + given(yy, i) + dy * both * dy, 32);
    store<f64>(state, load<f64>(state, 40) + given(xy, i) + dx * both * dy, 40);
  }
}
