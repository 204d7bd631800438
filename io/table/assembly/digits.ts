// Numbers as decimal digits. Each function writes at `at`, perhaps 8 bytes too far, and returns where its text ends.

export const ZEROS: u64 = 0x3030303030303030;
const MINUS: u8 = 45;
const POINT: u8 = 46;
const EIGHT_DIGITS: u64 = 100000000;

/** The digits of each number below 10^4. */
const FOURS = memory.data(40000, 4);
for (let i: u32 = 0; i < 10000; i++)
  store<u32>(FOURS + 4 * i, (i / 1000) | (((i / 100) % 10) << 8) | (((i / 10) % 10) << 16) | ((i % 10) << 24));

/** The digits of a number below 10^8, one in each byte and the first lowest. */
export function eightDigits(value: u32): u64 {
  const high = value / 10000;
  return <u64>load<u32>(FOURS + 4 * high) | ((<u64>load<u32>(FOURS + 4 * (value - high * 10000))) << 32);
}

/** For a number below 10^8. */
export function putShort(at: usize, value: u32): usize {
  const digits = inline.always(eightDigits(value));
  const unused = ctz(digits | ((<u64>1) << 56)) & 56;
  store<u64>(at, (digits | ZEROS) >> unused);
  return at + 8 - <usize>(unused >> 3);
}

function putLong(at: usize, value: u64): usize {
  const high = value / EIGHT_DIGITS;
  const end = high < EIGHT_DIGITS ? inline.always(putShort(at, <u32>high)) : putLong(at, high);
  store<u64>(end, inline.always(eightDigits(<u32>(value - high * EIGHT_DIGITS))) | ZEROS);
  return end + 8;
}

export function putWhole(at: usize, value: u64): usize {
  return value < EIGHT_DIGITS ? inline.always(putShort(at, <u32>value)) : putLong(at, value);
}

/** With zeros before it to make `width` digits, which must be enough. */
export function putPadded(at: usize, value: u64, width: usize): usize {
  if (width <= 8) store<u64>(at, (inline.always(eightDigits(<u32>value)) | ZEROS) >> (64 - 8 * <u64>width));
  else {
    const high = value / EIGHT_DIGITS;
    const end = putPadded(at, high, width - 8);
    store<u64>(end, inline.always(eightDigits(<u32>(value - high * EIGHT_DIGITS))) | ZEROS);
  }
  return at + width;
}

export function putSign(at: usize, isNegative: bool): usize {
  store<u8>(at, MINUS);
  return at + <usize>isNegative;
}

const POWERS = memory.data<u64>([
  1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000, 10000000000, 100000000000, 1000000000000,
  10000000000000, 100000000000000, 1000000000000000, 10000000000000000, 100000000000000000, 1000000000000000000,
  10000000000000000000,
]);

/** Up to 10^19. */
export function powerOfTen(power: usize): u64 {
  return load<u64>(POWERS + power * 8);
}

/** size ÷ 10^scale, with all those places and a digit before the point. */
export function putScaled(at: usize, size: u64, scale: usize): usize {
  if (scale === 0) return inline.always(putWhole(at, size));
  if (size < EIGHT_DIGITS && scale < 8) {
    const digits = inline.always(eightDigits(<u32>size));
    const unused = ctz(digits | ((<u64>1) << (56 - 8 * <u64>scale))) & 56;
    const point = at + 8 - <usize>(unused >> 3) - scale;
    store<u64>(at, (digits | ZEROS) >> unused);
    store<u8>(point, POINT);
    store<u64>(point, (digits | ZEROS) >> (64 - 8 * <u64>scale), 1);
    return point + 1 + scale;
  }
  const one = powerOfTen(min(scale, 19));
  const whole = size / one;
  const end = inline.always(putWhole(at, whole));
  store<u8>(end, POINT);
  return putPadded(end + 1, size - whole * one, scale);
}

const WIDE_DIGITS: usize = 40;
const WIDE = memory.data(48);

/** The same for a size of 128 bits, and a scale below 40. */
export function putWideScaled(at: usize, sizeHigh: u64, sizeLow: u64, scale: usize): usize {
  let high = sizeHigh;
  let low = sizeLow;
  for (let end = WIDE_DIGITS; end > 0; end -= 8) {
    const middle = ((high % EIGHT_DIGITS) << 32) | (low >> 32);
    const last = ((middle % EIGHT_DIGITS) << 32) | (low & 0xffffffff);
    high /= EIGHT_DIGITS;
    low = ((middle / EIGHT_DIGITS) << 32) | (last / EIGHT_DIGITS);
    store<u64>(WIDE + end - 8, eightDigits(<u32>(last % EIGHT_DIGITS)) | ZEROS);
  }
  const point = WIDE_DIGITS - scale;
  let first: usize = 0;
  while (first < point - 1 && load<u8>(WIDE + first) === 48) first++;
  let end = at;
  for (let i = first; i < WIDE_DIGITS; i++) {
    if (i === point) store<u8>(end++, POINT);
    store<u8>(end++, load<u8>(WIDE + i));
  }
  return end;
}
