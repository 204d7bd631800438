// The least and the greatest of one or more values, written to `out` and `out + 8`.
import { prefixOf } from './plain';

export function boundsOfIntegers(values: usize, count: i32, width: usize, signed: bool, out: usize): void {
  // With the highest bit flipped, unsigned integers compare as signed ones.
  const flip: i64 = signed ? 0 : width === 8 ? i64.MIN_VALUE : <i64>i32.MIN_VALUE;
  let least = i64.MAX_VALUE;
  let most = i64.MIN_VALUE;
  for (let at = values; at < values + <usize>count * width; at += width) {
    const value = (width === 8 ? load<i64>(at) : <i64>load<i32>(at)) ^ flip;
    least = min(least, value);
    most = max(most, value);
  }
  store<i64>(out, least ^ flip);
  store<i64>(out, most ^ flip, 8);
}

/** False if there is a NaN: readers that trusted bounds which leave it out would skip its rows. */
export function boundsOfFloats(values: usize, count: i32, width: usize, out: usize): bool {
  let least: f64 = Infinity;
  let most: f64 = -Infinity;
  for (let at = values; at < values + <usize>count * width; at += width) {
    const value = width === 8 ? load<f64>(at) : <f64>load<f32>(at);
    if (isNaN<f64>(value)) return false;
    if (value < least) least = value;
    if (value > most) most = value;
  }
  // The format asks for bounds that hold both zeros.
  if (least === 0) least = -0.0;
  if (most === 0) most = 0;
  if (width === 8) {
    store<f64>(out, least);
    store<f64>(out, most, 8);
  } else {
    store<f32>(out, <f32>least);
    store<f32>(out, <f32>most, 8);
  }
  return true;
}

function isBefore(a: usize, b: usize): bool {
  const aLength = <usize>load<u32>(a, 4);
  const bLength = <usize>load<u32>(b, 4);
  const shared = min(aLength, bLength);
  for (let done: usize = 0; done < shared; done += 8) {
    const x = inline.always(prefixOf(load<u32>(a) + done, shared - done));
    const y = inline.always(prefixOf(load<u32>(b) + done, shared - done));
    const firstDifference = ctz(x ^ y) & 56;
    if (x !== y) return ((x >> firstDifference) & 0xff) < ((y >> firstDifference) & 0xff);
  }
  return aLength < bLength;
}

/** A text's first 8 bytes, as a number in the same order. */
function leadOf(span: usize): u64 {
  const prefix = i64x2.splat(inline.always(prefixOf(load<u32>(span), load<u32>(span, 4))));
  return i64x2.extract_lane(i8x16.shuffle(prefix, prefix, 7, 6, 5, 4, 3, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0), 0);
}

/** The bounds are spans. `signed` is for big-endian integers of one length. */
export function boundsOfText(spans: usize, count: i32, signed: bool, out: usize): void {
  const flip = (<u64>signed) << 63;
  let least = spans;
  let most = spans;
  let low = leadOf(spans) ^ flip;
  let high = low;
  for (let span = spans + 8; span < spans + <usize>count * 8; span += 8) {
    const lead = inline.always(leadOf(span)) ^ flip;
    if (lead <= low && (lead < low || inline.always(isBefore(span, least)))) {
      least = span;
      low = lead;
    } else if (lead >= high && (lead > high || inline.always(isBefore(most, span)))) {
      most = span;
      high = lead;
    }
  }
  store<u64>(out, load<u64>(least));
  store<u64>(out, load<u64>(most), 8);
}
