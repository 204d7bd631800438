// Doubles, as `floatText` in ../../table/to-json.ts spells them.
import { eightDigits, powerOfTen, putPadded, putShort, putSign, putWhole, ZEROS } from '../../table/assembly/digits';
import { putCell, putQuote } from './cells';

const POINT: u8 = 46;
/** Adding this, 1.5 × 2^52, leaves the nearest whole number in the low bits. */
const ROUNDER: f64 = 6755399441055744;
/** As in ../powers.ts. */
const LEAST_POWER = -292;

function multiplyHigh(a: u64, b: u64): u64 {
  const cross = (a >> 32) * (b & 0xffffffff) + (((a & 0xffffffff) * (b & 0xffffffff)) >> 32);
  const other = (a & 0xffffffff) * (b >> 32) + (cross & 0xffffffff);
  return (a >> 32) * (b >> 32) + (cross >> 32) + (other >> 32);
}

/** The top 64 bits of a product with the 128 at `power`, made odd if it is not exact. */
function scaled(power: usize, value: u64): u64 {
  const high = load<u64>(power);
  const carried = inline.always(multiplyHigh(load<u64>(power, 8), value));
  const middle = high * value + carried;
  return (inline.always(multiplyHigh(high, value)) + <u64>(middle < carried)) | <u64>(middle > 1);
}

/** The power of ten that goes with the digits from `shortest`. */
let exponent: i32 = 0;

/**
 * The fewest digits that read back as a positive double, and of those the nearest, perhaps with zeros after them. By
 * Giulietti's Schubfach method: at a scale where the reals that round to it span from 1 to 10 units, they hold at most
 * one multiple of ten, and one or both of its whole neighbours. All three points are in quarters of a unit.
 */
function shortest(size: f64, powers: usize): u64 {
  const bits = reinterpret<u64>(size);
  const biased = <i32>(bits >> 52);
  const fraction = bits & (((<u64>1) << 52) - 1);
  const mantissa = fraction | ((<u64>(biased > 0)) << 52);
  const twos = max(biased, 1) - 1075;
  const isLopsided = fraction === 0 && biased > 1;
  const tens = (twos * 1262611 - (isLopsided ? 524031 : 0)) >> 22;
  const shift = <u64>(twos + ((-tens * 1741647) >> 19) + 1);
  const power = powers + 16 * <usize>(-tens - LEAST_POWER);
  const least = inline.always(scaled(power, (4 * mantissa - 2 + <u64>isLopsided) << shift)) + (mantissa & 1);
  const exact = inline.always(scaled(power, (4 * mantissa) << shift));
  const most = inline.always(scaled(power, (4 * mantissa + 2) << shift)) - (mantissa & 1);
  const below = exact >> 2;
  const tenth = multiplyHigh(below, 0xcccccccccccccccd) >> 3;
  const isNextIn = 40 * tenth + 40 <= most;
  const isShorter = below >= 10 && least <= 40 * tenth !== isNextIn;
  exponent = tens + <i32>isShorter;
  if (isShorter) return tenth + <u64>isNextIn;
  const isAboveIn = 4 * below + 4 <= most;
  if (least <= 4 * below !== isAboveIn) return below + <u64>isAboveIn;
  return below + <u64>((exact & 3) + (below & 1) > 2);
}

function countDigits(value: u64): i32 {
  const guess = ((64 - <i32>clz(value)) * 1233) >> 12;
  return guess + <i32>(value >= powerOfTen(guess));
}

/** There is a point, or some other digit, before the zeros. */
function withoutZeros(end: usize): usize {
  let at = end;
  while (load<u8>(at - 1) === 48) at--;
  return at;
}

function putAnySize(at: usize, size: f64, powers: usize): usize {
  if (size < 9007199254740992 && size === floor(size)) {
    const point = putWhole(at, <u64>size);
    store<u16>(point, 0x302e);
    return point + 2;
  }
  const digits = shortest(size, powers);
  const count = countDigits(digits);
  const power = exponent + count - 1;
  if (power >= -6 && size < 9007199254740992) {
    const whole = <u64>size;
    const point = inline.always(putWhole(at, whole));
    store<u8>(point, POINT);
    return withoutZeros(putPadded(point + 1, digits - whole * powerOfTen(min(-exponent, 19)), -exponent));
  }
  let end = putPadded(at + 1, digits, count);
  store<u8>(at, load<u8>(at, 1));
  store<u8>(at, POINT, 1);
  end = withoutZeros(end);
  if (end === at + 2) end--;
  // "e-" or "e+"
  store<u16>(end, power < 0 ? 0x2d65 : 0x2b65);
  return putShort(end + 2, abs(power));
}

function putNotFinite(start: usize, value: f64, isQuoted: bool): usize {
  const at = putSign(putQuote(start, isQuoted), value < 0);
  // "NaN" or "Infinity"
  store<u64>(at, isNaN(value) ? 0x4e614e : 0x7974696e69666e49);
  return putQuote(at + (isNaN(value) ? 3 : 8), isQuoted);
}

/** JSON has in quotes what is not finite. */
export function printFloats(values: usize, count: usize, powers: usize, isJson: bool, text: usize, to: usize): void {
  let at = text;
  for (let i: usize = 0; i < count; i++) {
    const value = load<f64>(values + i * 8);
    const size = abs(value);
    const millionths = size * 1e6 + ROUNDER;
    const start = at;
    at = putSign(at, reinterpret<i64>(value) < 0);
    // No two numbers of up to 15 digits have the same double, so digits that give this one are its shortest.
    if (size < 1e8 && (millionths - ROUNDER) / 1e6 === size) {
      const whole = <u32>reinterpret<u64>(size - 0.4999995 + ROUNDER);
      const fraction = <u32>reinterpret<u64>(millionths) - whole * 1000000;
      const places = inline.always(eightDigits(fraction)) >> 8;
      at = inline.always(putShort(at, whole));
      store<u64>(at, (places | ZEROS) - 2);
      at += 8 - <usize>(clz(places | 0x100) >> 3);
    } else at = isFinite(size) ? putAnySize(at, size, powers) : putNotFinite(start, value, isJson);
    putCell(to, i, start, at);
  }
}
