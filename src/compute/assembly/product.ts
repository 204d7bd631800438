// The states of expr/functions/product.ts. Clear memory must stand for a product of 1, so a state holds its fraction or
// its magnitude with the bits of 1 flipped.
import { addTo, groupOf } from './aggregate';
import { divide, high, isBelow, low, magnitudeAt, multiply, negateIf, restLow, set } from './int128';
import { isPresent } from './lanes';

const ONE: u64 = 0x3ff0000000000000;
const EXPONENT: u64 = 0x7ff0000000000000;

function twoTo(power: i64): f64 {
  return reinterpret<f64>((1023 + power) << 52);
}

/** Moves the powers of two out of `value`, to the count at `power`. */
function fractionOf(value: f64, power: usize): f64 {
  if (value === 0 || !isFinite(value)) return value;
  const lift: i64 = reinterpret<u64>(value) & EXPONENT ? 0 : 64;
  const bits = reinterpret<u64>(lift ? value * twoTo(64) : value);
  addTo<i64>(power, <i64>((bits & EXPONENT) >> 52) - 1023 - lift);
  return reinterpret<f64>((bits & ~EXPONENT) | ONE);
}

/** A state has 16 bytes. With `powers`, the rows are states too. */
export function multiplyDoubles(values: usize, powers: usize, ids: usize, count: usize, states: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const state = states + groupOf(ids, i) * 16;
    const before = reinterpret<f64>(load<u64>(state) ^ ONE);
    let both = before * load<f64>(values + i * 8);
    // Powers are moved out only when the product strays far from 1. Scaling by them changes no digit.
    if (!(abs(both) > 1e-100 && abs(both) < 1e100))
      both = fractionOf(before, state + 8) * fractionOf(load<f64>(values + i * 8), state + 8);
    store<u64>(state, reinterpret<u64>(both) ^ ONE);
    if (powers) addTo<i64>(state + 8, load<i64>(powers + i * 8));
  }
}

export function doubleProducts(fractions: usize, powers: usize, count: usize, to: usize): void {
  for (let i: usize = 0; i < count; i++) {
    store<i64>(to + i * 8, load<i64>(powers + i * 8));
    const fraction = fractionOf(load<f64>(fractions + i * 8), to + i * 8);
    const power = max<i64>(-2040, min<i64>(load<i64>(to + i * 8), 2040));
    store<f64>(to + i * 8, fraction * twoTo(power / 2) * twoTo(power - power / 2));
  }
}

/** The halves of the greatest number of 38 digits. */
const WIDEST_LOW: u64 = 0x098a223fffffffff;
const WIDEST_HIGH: u64 = 0x4b3b4ca85a86c47a;

/** Multiplies `low` and `high`, where -1 stands for any magnitude of more than 38 digits. */
function times(bLow: u64, bHigh: u64): void {
  if (!(low | high) || !(bLow | bHigh)) set(0, 0);
  else if (!(high | bHigh) && !((low | bLow) >> 32)) set(low * bLow, 0);
  else if (<i64>(high | bHigh) < 0 || !multiply(low, high, bLow, bHigh) || isBelow(WIDEST_LOW, WIDEST_HIGH, low, high))
    set(u64.MAX_VALUE, u64.MAX_VALUE);
}

/** Divides `low` and `high`, which are not 0, by `prime` as often as that is exact, and returns how often. */
function takeOut(prime: u64): i64 {
  let count: i64 = 0;
  for (; high; count++) {
    const lower = low;
    const upper = high;
    divide(lower, upper, prime, 0);
    if (!restLow) continue;
    set(lower, upper);
    return count;
  }
  let rest = low;
  if (prime === 2) {
    set(rest >> ctz(rest), 0);
    return count + <i64>ctz(rest);
  }
  // Multiplying by the inverse of 5 divides its multiples, and takes all other numbers above them.
  for (; rest * 0xcccccccccccccccd <= 0x3333333333333333; count++) rest *= 0xcccccccccccccccd;
  set(rest, 0);
  return count;
}

function loadAt(values: usize, isWide: bool, row: usize): void {
  const lower = load<i64>(values + row * (isWide ? 16 : 8));
  set(lower, isWide ? load<i64>(values + row * 16, 8) : lower >> 63);
}

/** Returns false, and does nothing, unless both magnitudes fit in 32 bits. */
function multiplySmall(state: usize, value: i64): bool {
  const before = load<u64>(state) ^ 1;
  if (((before | <u64>abs(value)) >> 32) | load<u64>(state, 8)) return false;
  store<u64>(state, (before * <u64>abs(value)) ^ 1);
  addTo<i64>(state + 16, value >> 63);
  return true;
}

/** A state has the magnitude and its counts: 24 bytes, or 40 with a `scale`. If those are given, the rows are states too. */
export function multiplyExact(
  values: usize,
  isWide: bool,
  scale: i32,
  ids: usize,
  count: usize,
  states: usize,
  negatives: usize,
  twos: usize,
  fives: usize,
): void {
  for (let i: usize = 0; i < count; i++) {
    const state = states + groupOf(ids, i) * (scale ? 40 : 24);
    if (!isWide && !negatives && !scale && inline.always(multiplySmall(state, load<i64>(values + i * 8)))) continue;
    inline.always(loadAt(values, isWide, i));
    if (negatives) {
      addTo<i64>(state + 16, load<i64>(negatives + i * 8));
      if (scale) addTo<i64>(state + 24, load<i64>(twos + i * 8));
      if (scale) addTo<i64>(state + 32, load<i64>(fives + i * 8));
    } else if (low | high) {
      addTo<i64>(state + 16, high >> 63);
      inline.always(negateIf(<i64>high < 0));
      if (scale) {
        addTo<i64>(state + 24, inline.always(takeOut(2)) - scale);
        addTo<i64>(state + 32, inline.always(takeOut(5)) - scale);
      }
    }
    inline.always(times(load<u64>(state) ^ 1, load<u64>(state, 8)));
    store<u64>(state, low ^ 1);
    store<u64>(state, high, 8);
  }
}

/** Makes `low` and `high` -1 if the power is negative. */
function timesPower(prime: u64, power: i64): void {
  if (power < 0 || power > 127) times(u64.MAX_VALUE, u64.MAX_VALUE);
  else
    for (let left = power; left > 0; ) {
      let factor: u64 = 1;
      for (; left > 0 && factor >> 60 === 0; left--) factor *= prime;
      times(factor, 0);
    }
}

/** From magnitudes of 128 bits to units of `scale` places. Returns whether each is a whole number of 38 digits at most. */
export function exactProducts(
  magnitudes: usize,
  negatives: usize,
  twos: usize,
  fives: usize,
  valid: usize,
  count: usize,
  scale: i32,
  to: usize,
): bool {
  for (let i: usize = 0; i < count; i++) {
    if (!isPresent(valid, i)) set(0, 0);
    else if (magnitudeAt(magnitudes + i * 16)) return false;
    if (scale) timesPower(2, load<i64>(twos + i * 8) + scale);
    if (scale) timesPower(5, load<i64>(fives + i * 8) + scale);
    if (<i64>high < 0) return false;
    negateIf((load<i64>(negatives + i * 8) & 1) !== 0);
    store<u64>(to + i * 16, low);
    store<u64>(to + i * 16, high, 8);
  }
  return true;
}
