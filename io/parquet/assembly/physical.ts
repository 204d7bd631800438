// The values that are not null, for types that Parquet stores in another form than Arrow's. Each returns their count.
import { isSet } from './plain';

function widenedAs<T>(values: usize, validity: usize, rows: i32, to: usize): i32 {
  let out = to;
  for (let row = 0; row < rows; row++) {
    store<i32>(out, <i32>load<T>(values + <usize>row * sizeof<T>()));
    out += validity ? <usize>inline.always(isSet(validity, row)) * 4 : 4;
  }
  return <i32>((out - to) / 4);
}

/** Integers of 1 or 2 bytes, in 4. */
export function smallIntegers(values: usize, validity: usize, rows: i32, width: usize, signed: bool, to: usize): i32 {
  if (width === 1)
    return signed ? widenedAs<i8>(values, validity, rows, to) : widenedAs<u8>(values, validity, rows, to);
  return signed ? widenedAs<i16>(values, validity, rows, to) : widenedAs<u16>(values, validity, rows, to);
}

/** Integers of 16 bytes, in 4 or 8. Returns -1 if one does not fit. */
export function shortDecimals(values: usize, validity: usize, rows: i32, size: usize, to: usize): i32 {
  const unused = <i64>(64 - 8 * size);
  let out = to;
  let lost: i64 = 0;
  for (let row = 0, at = values; row < rows; row++, at += 16) {
    const low = load<i64>(at);
    const present = validity ? <i32>inline.always(isSet(validity, row)) : 1;
    lost |= ((load<i64>(at, 8) ^ (low >> 63)) | (low ^ ((low << unused) >> unused))) & -(<i64>present);
    store<i64>(out, low);
    out += size * <usize>present;
  }
  return lost ? -1 : <i32>((out - to) / size);
}

/** Integers of 16 or 32 bytes, in `size` bytes with the highest first. Returns -1 if one does not fit. */
export function longDecimals(values: usize, validity: usize, rows: i32, width: usize, size: usize, to: usize): i32 {
  const backwards = i8x16(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0);
  const order = i8x16.sub(backwards, i8x16.splat(<i8>(width - size)));
  let out = to;
  for (let row = 0, at = values; row < rows; row++, at += width) {
    if (validity && !inline.always(isSet(validity, row))) continue;
    const sign = load<i8>(at + size - 1) >> 7;
    for (let byte = size; byte < width; byte++) if (load<i8>(at + byte) !== sign) return -1;
    v128.store(out, v128.swizzle(v128.load(at + width - 16), order));
    if (width === 32) v128.store(out + size - 16, v128.swizzle(v128.load(at), backwards));
    out += size;
  }
  return <i32>((out - to) / size);
}

/** Values of 2 bytes, as they are. */
export function halves(values: usize, validity: usize, rows: i32, to: usize): i32 {
  let out = to;
  for (let row = 0; row < rows; row++) {
    store<u16>(out, load<u16>(values + <usize>row * 2));
    out += validity ? <usize>inline.always(isSet(validity, row)) * 2 : 2;
  }
  return <i32>((out - to) / 2);
}
