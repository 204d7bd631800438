// Arithmetic. `a` and `b` are operands, and the operations are numbered as in evaluate/exact.ts and floats.ts.
import {
  add,
  divide,
  high,
  isBelow,
  low,
  magnitudeAt,
  multiply,
  nearestDouble,
  negateIf,
  restHigh,
  restLow,
  set,
} from './int128';
import { isPresent, place } from './lanes';

const ADD = 0;
const SUBTRACT = 1;
const MULTIPLY = 2;
const REMAINDER = 3;
const DIVIDE = 4;
/** Divisions of integers by a positive one, which round down, up, and to the nearest with halves away from zero. */
const FLOOR = 4;
const CEILING = 5;
const NEAREST = 6;
const POWER = 5;
const ANGLE = 6;
/** Rounds down, whatever the divisor's sign. */
const FLOOR_DIVIDE = 7;

function longAt(operand: i32, offset: usize): i64 {
  return load<i64>(inline.always(place(operand, offset)));
}

function pairAt(operand: i32, offset: usize): v128 {
  return v128.load(inline.always(place(operand, offset)));
}

function quotient(op: i32, x: i64, y: i64): i64 {
  const whole = x / y;
  const rest = x - whole * y;
  if (op === FLOOR) return whole - <i64>(rest < 0);
  if (op === CEILING) return whole + <i64>(rest > 0);
  return abs(rest) >= y - abs(rest) ? whole + (rest < 0 ? -1 : 1) : whole;
}

/** Returns false if some result may not fit in 64 bits. A remainder or a floor division by 0 is 0. */
export function onLongs(op: i32, a: i32, b: i32, count: usize, to: usize): bool {
  const size = count * 8;
  let signs: i64 = 0;
  if (op === ADD) {
    for (let i: usize = 0; i < size; i += 8) {
      const x = inline.always(longAt(a, i));
      const y = inline.always(longAt(b, i));
      signs |= (x ^ (x + y)) & (y ^ (x + y));
      store<i64>(to + i, x + y);
    }
  } else if (op === SUBTRACT) {
    for (let i: usize = 0; i < size; i += 8) {
      const x = inline.always(longAt(a, i));
      const y = inline.always(longAt(b, i));
      signs |= (x ^ y) & (x ^ (x - y));
      store<i64>(to + i, x - y);
    }
  } else if (op === MULTIPLY) {
    let bitsOfA: i64 = 0;
    let bitsOfB: i64 = 0;
    for (let i: usize = 0; i < size; i += 8) {
      const x = inline.always(longAt(a, i));
      const y = inline.always(longAt(b, i));
      bitsOfA |= x ^ (x >> 63);
      bitsOfB |= y ^ (y >> 63);
      store<i64>(to + i, x * y);
    }
    return clz(bitsOfA) + clz(bitsOfB) >= 66;
  } else if (op === REMAINDER) {
    for (let i: usize = 0; i < size; i += 8) {
      const y = inline.always(longAt(b, i));
      store<i64>(to + i, y ? inline.always(longAt(a, i)) % y : 0);
    }
  } else if (op === FLOOR_DIVIDE) {
    for (let i: usize = 0; i < size; i += 8) {
      const x = inline.always(longAt(a, i));
      const y = inline.always(longAt(b, i));
      if (y === -1 && x === i64.MIN_VALUE) return false;
      const whole = y ? x / y : 0;
      store<i64>(to + i, whole - <i64>(y !== 0 && whole * y !== x && (x ^ y) < 0));
    }
  } else {
    for (let i: usize = 0; i < size; i += 8)
      store<i64>(to + i, inline.always(quotient(op, inline.always(longAt(a, i)), inline.always(longAt(b, i)))));
  }
  return signs >= 0;
}

function onWide(op: i32, a: usize, b: usize): bool {
  if (op <= SUBTRACT) {
    set(load<u64>(b), load<u64>(b, 8));
    negateIf(op === SUBTRACT);
    return add(load<u64>(a), load<u64>(a, 8), low, high);
  }
  const otherIsNegative = magnitudeAt(b);
  const bLow = low;
  const bHigh = high;
  const isNegative = magnitudeAt(a) !== (op === FLOOR_DIVIDE && otherIsNegative);
  if (op === MULTIPLY) {
    if (!multiply(low, high, bLow, bHigh)) return false;
    negateIf(isNegative !== otherIsNegative);
    return true;
  }
  if (!(bLow | bHigh)) set(0, 0);
  else {
    divide(low, high, bLow, bHigh);
    const isHalf = !isBelow(restLow << 1, (restHigh << 1) | (restLow >> 63), bLow, bHigh);
    const goesOut = op === NEAREST ? isHalf : (restLow | restHigh) !== 0 && isNegative === (op !== CEILING);
    if (op === REMAINDER) set(restLow, restHigh);
    else add(low, high, <u64>goesOut, 0);
  }
  negateIf(isNegative);
  return true;
}

/** Returns the first row whose result does not fit in 128 bits, or -1. */
export function onWides(op: i32, a: i32, b: i32, count: usize, valid: usize, to: usize): i32 {
  for (let i: usize = 0; i < count; i++) {
    if (!inline.always(onWide(op, place(a, i * 16), place(b, i * 16))) && isPresent(valid, i)) return <i32>i;
    store<u64>(to + i * 16, low);
    store<u64>(to + i * 16, high, 8);
  }
  return -1;
}

export function onDoubles(op: i32, a: i32, b: i32, count: usize, to: usize): void {
  const size = count * 8;
  if (op === ADD) for (let i: usize = 0; i < size; i += 16) v128.store(to + i, f64x2.add(pairAt(a, i), pairAt(b, i)));
  else if (op === SUBTRACT)
    for (let i: usize = 0; i < size; i += 16) v128.store(to + i, f64x2.sub(pairAt(a, i), pairAt(b, i)));
  else if (op === MULTIPLY)
    for (let i: usize = 0; i < size; i += 16) v128.store(to + i, f64x2.mul(pairAt(a, i), pairAt(b, i)));
  else if (op === DIVIDE)
    for (let i: usize = 0; i < size; i += 16) v128.store(to + i, f64x2.div(pairAt(a, i), pairAt(b, i)));
  else {
    for (let i: usize = 0; i < size; i += 8) {
      const x = load<f64>(place(a, i));
      const y = load<f64>(place(b, i));
      store<f64>(
        to + i,
        op === POWER ? power(x, y) : op === ANGLE ? Math.atan2(x, y) : op === FLOOR_DIVIDE ? floorDivide(x, y) : x % y,
      );
    }
  }
}

/** As in C, where JavaScript's gives NaN for these. */
function power(x: f64, y: f64): f64 {
  return x === 1 || (x === -1 && abs(y) === Infinity) ? 1 : x ** y;
}

/** As in Python, where 1 // 0.1 is 9. Only a quotient that is whole or huge can have been rounded across an integer. */
function floorDivide(x: f64, y: f64): f64 {
  const near = x / y;
  if (y === 0 || (floor(near) !== near && abs(near) < 1e15)) return floor(near);
  const rest = x % y;
  const whole = (x - rest) / y - <f64>(rest !== 0 && y < 0 !== rest < 0);
  return whole === 0 ? near * 0 : floor(whole) + <f64>(whole - floor(whole) > 0.5);
}

const NEGATE = 0;
const MAGNITUDE = 1;
const DOWN = 2;
const UP = 3;
const ROOT = 4;
const LOGARITHM = 5;
const EXPONENTIAL = 6;
const SINGLE = 7;
const SIGN = 8;
const LOG10 = 9;
const LOG2 = 10;
const SINE = 11;
const COSINE = 12;
const TANGENT = 13;
const ARC_SINE = 14;
const ARC_COSINE = 15;

function ofDouble(op: i32, x: f64): f64 {
  if (op === NEGATE) return -x;
  if (op === MAGNITUDE) return abs(x);
  if (op === DOWN) return floor(x);
  if (op === UP) return ceil(x);
  if (op === ROOT) return sqrt(x);
  if (op === LOGARITHM) return Math.log(x);
  if (op === EXPONENTIAL) return Math.exp(x);
  if (op === SINGLE) return <f64>(<f32>x);
  if (op === SIGN) return isNaN(x) ? x : <f64>(<i32>(x > 0) - <i32>(x < 0));
  if (op === LOG10) return Math.log10(x);
  if (op === LOG2) return Math.log2(x);
  if (op === SINE) return Math.sin(x);
  if (op === COSINE) return Math.cos(x);
  if (op === TANGENT) return Math.tan(x);
  if (op === ARC_SINE) return Math.asin(x);
  return op === ARC_COSINE ? Math.acos(x) : Math.atan(x);
}

export function ofDoubles(op: i32, from: usize, count: usize, to: usize): void {
  for (let i: usize = 0; i < count * 8; i += 8) store<f64>(to + i, inline.always(ofDouble(op, load<f64>(from + i))));
}

/** To a multiple of `unit` if it is `coarse`, else of its inverse. */
export function roundDoubles(from: usize, count: usize, unit: f64, coarse: bool, to: usize): void {
  for (let i: usize = 0; i < count * 8; i += 8) {
    const x = load<f64>(from + i);
    const scaled = coarse ? x / unit : x * unit;
    const whole = trunc(scaled + copysign(0.49999999999999994, scaled));
    const rounded = coarse ? whole * unit : whole / unit;
    store<f64>(to + i, isFinite(rounded) ? rounded : coarse ? 0 : x);
  }
}

export function integersToDoubles(from: usize, isWide: bool, single: bool, count: usize, to: usize): void {
  if (isWide) for (let i: usize = 0; i < count; i++) store<f64>(to + i * 8, nearestDouble(from + i * 16));
  else if (single) for (let i: usize = 0; i < count * 8; i += 8) store<f64>(to + i, <f64>(<f32>load<i64>(from + i)));
  else for (let i: usize = 0; i < count * 8; i += 8) store<f64>(to + i, <f64>load<i64>(from + i));
}

/** Each double times `unit`, which is `done` where that is a whole number below `bound` and loses nothing. */
export function doublesToLongs(from: usize, count: usize, unit: f64, bound: f64, to: usize, done: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const x = load<f64>(from + i * 8);
    const whole = nearest(x * unit);
    const fits = abs(whole) < bound && whole / unit === x;
    store<i64>(to + i * 8, fits ? <i64>whole : 0);
    store<u8>(done + i, <u8>fits);
  }
}

/** Adds each flag to its row's integer. */
export function addFlags(flags: usize, count: usize, to: usize): void {
  for (let i: usize = 0; i < count; i++) store<i64>(to + i * 8, load<i64>(to + i * 8) + <i64>load<u8>(flags + i));
}
