// Numbers and moments into their slots. Each function returns the address after the value, or 0 unless it is sure that
// ../record-decoder.ts would store the same.
import { days, hasTime, hasZone, isPlainMoment, nanos, parseIso, seconds } from '../../csv/assembly/datetime';
import { byteAt } from '../../csv/assembly/dialect';
import { float, POWERS_OF_TEN, parseNonFinite, resetWatch, roundedAt, roundNumber } from '../../csv/assembly/float';
import {
  DOT,
  digitsEnd,
  GIVEN,
  high,
  integral,
  isInt64,
  lastPlace,
  low,
  MINUS,
  mantissa,
  negative,
  plainDigits,
  plainPlaces,
  SHORTEST,
  scaleExactly,
  scanNumber,
  shortInteger,
} from '../../csv/assembly/number';
import { Node, openString, stringSize, stringStart } from './nodes';
import { nonDigits, pastNonFinite, pastNumber, QUOTE } from './tokens';

// Options beside those of the number parsers. They match `Option` in ../kernel.ts.
const UNSIGNED = 128;
const ZONED = 256;

export const MAX_SAFE: u64 = ((<u64>1) << 53) - 1;

/** Whether a number goes on with this byte. */
function continues(byte: u32): bool {
  return byte - 48 < 10 || byte === DOT || (byte | 32) === 0x65;
}

/** The length of digits with perhaps a point among them. 0 if there is more to the number, or it is long. */
export function plainLength(at: usize): u32 {
  const others = inline.always(nonDigits(at));
  const whole = <u32>ctz(others);
  const length = select<u32>(ctz(others & (others - 1)), whole, byteAt(at + whole) === DOT);
  return length > 15 || (byteAt(at + length) | 32) === 0x65 ? 0 : length;
}

function putAnyInteger(node: Node, at: usize, out: usize): usize {
  const end = pastNumber(at);
  if (!end || !scanNumber(at, end, 0)) return 0;
  let magnitude = mantissa;
  if (!isInt64()) {
    const isExact = integral || (end === digitsEnd && end - at < 16);
    if (!(node.options & GIVEN) || !isExact || !scaleExactly(at, 0, 20) || high) return 0;
    magnitude = low;
  }
  const signed = !(node.options & UNSIGNED);
  const greatest = ~(<u64>0) >> <u64>(64 - node.width * 8 + <u32>signed);
  if (negative ? !signed || magnitude - 1 > greatest : magnitude > greatest) return 0;
  putNarrow(out, negative ? 0 - magnitude : magnitude, node.width);
  return end;
}

/** The slots after this one are still zero, and it leaves them so. */
function putNarrow(out: usize, value: u64, width: usize): void {
  store<u64>(out, value & (~(<u64>0) >> <u64>(64 - width * 8)));
}

export function putInteger(node: Node, start: usize, out: usize): usize {
  const sign = <usize>(byteAt(start) === MINUS);
  const at = start + sign;
  const width = node.width;
  const length = <usize>ctz(inline.always(nonDigits(at)));
  if (!inline.always(continues(byteAt(at + length))) && width >= (length > 8 ? 8 : 4)) {
    const value = length > 8 ? plainDigits(at, <u32>length, DOT) : inline.always(shortInteger(at, length));
    if (sign ? value > 0 && !(node.options & UNSIGNED) : value >= 0) {
      inline.always(putNarrow(out, sign ? -value : value, width));
      return at + length;
    }
  }
  return putAnyInteger(node, start, out);
}

function putAnyFloat(node: Node, at: usize, out: usize): usize {
  let end = pastNumber(at);
  if (end) {
    // `scale` is the places of a column that may hold amounts.
    if (!inline.always(scanNumber(at, end, 0)) || (integral && mantissa > MAX_SAFE && !(node.options & GIVEN)))
      return 0;
    resetWatch();
    const isAmount = node.scale > 0 && end === digitsEnd && lastPlace === -node.scale;
    if (!roundNumber(at, end, node.options | (isAmount ? SHORTEST : 0)) || roundedAt) return 0;
  } else {
    const quotes = <usize>(byteAt(at) === QUOTE);
    end = pastNonFinite(at + quotes);
    if (!end || (quotes && byteAt(end) !== QUOTE)) return 0;
    parseNonFinite(at + quotes, end);
    end += quotes;
  }
  if (node.width === 8) store<f64>(out, float);
  // A float32 gives any six digits back.
  else if (<f64>(<f32>float) === float || (mantissa < 1000000 && abs(float) < 1e6 && abs(float) > 1e-30))
    store<f32>(out, <f32>float);
  else return 0;
  return end;
}

export function putFloat(node: Node, at: usize, out: usize): usize {
  const sign = <usize>(byteAt(at) === MINUS);
  const length = inline.always(plainLength(at + sign));
  const digits = inline.always(plainDigits(at + sign, length, DOT));
  if (digits < 0 || node.width !== 8) return putAnyFloat(node, at, out);
  // Both operands are exact, so the one division rounds correctly.
  const magnitude = <f64>digits / load<f64>(POWERS_OF_TEN + <usize>plainPlaces * 8);
  store<u64>(out, reinterpret<u64>(magnitude) | ((<u64>sign) << 63));
  return at + sign + length;
}

export function putDecimal(node: Node, start: usize, out: usize): usize {
  const quotes = <usize>(byteAt(start) === QUOTE && (node.options & GIVEN) !== 0);
  const at = start + quotes;
  const end = pastNumber(at);
  if (!end || (quotes && byteAt(end) !== QUOTE)) return 0;
  const first = at + <usize>(byteAt(at) === MINUS);
  const digits = inline.always(plainDigits(first, <u32>(end - first), DOT));
  const bound = <i64>load<f64>(POWERS_OF_TEN + <usize>min(node.precision, 15) * 8);
  if (digits >= 0 && <i32>plainPlaces === node.scale && digits < bound) {
    const value = first > at ? -digits : digits;
    store<i64>(out, value);
    store<i64>(out, value >> 63, 8);
    return end + quotes;
  }
  if (!scanNumber(at, end, 0) || end !== digitsEnd || end - at > 99) return 0;
  if ((integral && !isInt64() && !(node.options & GIVEN)) || !scaleExactly(at, node.scale, node.precision)) return 0;
  store<u64>(out, negative ? 0 - low : low);
  store<u64>(out, negative ? ~high + <u64>(low === 0) : high, 8);
  return end + quotes;
}

/** `scale` is the ticks in a second, or 0 for a date. */
function putAnyMoment(node: Node, at: usize, out: usize): usize {
  const end = openString(at + 1);
  if (!end || !parseIso(stringStart, stringStart + stringSize)) return 0;
  const perSecond = node.scale;
  if (!(node.options & GIVEN) && (perSecond ? hasZone !== ((node.options & ZONED) !== 0) : hasTime)) return 0;
  if (!perSecond) {
    if (seconds | nanos) return 0;
    store<i32>(out, days);
    return end;
  }
  const whole = <i64>days * 86400 + seconds;
  const tick = 1000000000 / perSecond;
  if (nanos % tick || (tick === 1 && abs(whole) >= 9223372036)) return 0;
  store<i64>(out, whole * perSecond + nanos / tick);
  return end;
}

export function putMoment(node: Node, at: usize, out: usize): usize {
  if (byteAt(at) !== QUOTE) return 0;
  const perSecond = node.scale;
  if (!perSecond) {
    if (byteAt(at + 11) !== QUOTE || !inline.always(isPlainMoment(at + 1, 10))) return putAnyMoment(node, at, out);
    store<i32>(out, days);
    return at + 12;
  }
  const isPlain = byteAt(at + 20) === QUOTE && perSecond < 1000000000 && !(node.options & ZONED);
  if (!isPlain || !inline.always(isPlainMoment(at + 1, 19))) return putAnyMoment(node, at, out);
  store<i64>(out, (<i64>days * 86400 + seconds) * perSecond);
  return at + 21;
}
