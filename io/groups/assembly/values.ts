// A vector of any fixed-width type as 64-bit values.

export function isSet(bits: usize, i: usize): bool {
  return ((load<u8>(bits + (i >> 3)) >> <u8>(i & 7)) & 1) === 1;
}

/** `width` is 0 for bits. */
export function toIntegers(from: usize, count: usize, width: usize, signed: bool, to: usize): void {
  const spare = <i64>(64 - 8 * width);
  for (let i: usize = 0; i < count; i++) {
    const high = load<i64>(from + i * width) << spare;
    store<i64>(to + i * 8, width === 0 ? <i64>isSet(from, i) : signed ? high >> spare : high >>> spare);
  }
}

/** From 32-bit floats if `single`, else from 64-bit integers, which may be in the same place. */
export function toDoubles(from: usize, count: usize, single: bool, to: usize): void {
  for (let i: usize = 0; i < count; i++)
    store<f64>(to + i * 8, single ? <f64>load<f32>(from + i * 4) : <f64>load<i64>(from + i * 8));
}

/** In place, as integers that order as the values do, or the other way if `flip` is -1. NaN is above all numbers. */
export function toRanks(values: usize, count: usize, floats: bool, flip: i32): void {
  for (let at = values; at < values + count * 8; at += 8) {
    let rank = load<i64>(at);
    if (floats) rank = isNaN(load<f64>(at)) ? 0x7ff8000000000000 : rank ^ ((rank >> 63) >>> 1);
    store<i64>(at, rank ^ flip);
  }
}
