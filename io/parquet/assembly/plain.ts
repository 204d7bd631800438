// Parquet stores only the values that are not null. A `validity` of 0 means that there are no nulls.

export function isSet(bits: usize, row: i32): bool {
  return ((load<u8>(bits + <usize>(row >> 3)) >> <u8>(row & 7)) & 1) !== 0;
}

/** How many of `rows` rows are not null. */
export function countPresent(validity: usize, rows: u32): i32 {
  let count: u64 = 0;
  const last = validity + <usize>(rows >> 6) * 8;
  for (let at = validity; at < last; at += 8) count += popcnt(load<u64>(at));
  return <i32>(count + popcnt(load<u64>(last) & (((<u64>1) << (rows & 63)) - 1)));
}

/** Copies the values that are not null, and counts them. */
export function dropNulls(values: usize, validity: usize, rows: i32, width: usize, to: usize): i32 {
  let out = to;
  for (let row = 0, at = values; row < rows; row++, at += width) {
    if (width === 8) store<u64>(out, load<u64>(at));
    else store<u32>(out, load<u32>(at));
    out += width * <usize>inline.always(isSet(validity, row));
  }
  return <i32>((out - to) / width);
}

/** Copies the bits that are not null to `out`, and counts the set ones. */
export function dropNullBits(values: usize, validity: usize, rows: i32, out: usize): i32 {
  let count = 0;
  let set = 0;
  if (!validity) {
    memory.copy(out, values, (rows + 7) >> 3);
    store<u8>(out + <usize>(rows >> 3), <i32>load<u8>(out + <usize>(rows >> 3)) & ((1 << (rows & 7)) - 1));
    return countPresent(values, rows);
  }
  memory.fill(out, 0, (rows >> 3) + 1);
  for (let row = 0; row < rows; row++) {
    if (!isSet(validity, row)) continue;
    const bit = <i32>isSet(values, row);
    const at = out + <usize>(count >> 3);
    store<u8>(at, <i32>load<u8>(at) | (bit << (count++ & 7)));
    set += bit;
  }
  return set;
}

export function textSpans(offsets: usize, text: usize, validity: usize, rows: i32, spans: usize): i32 {
  let out = spans;
  for (let row = 0, at = offsets; row < rows; row++, at += 4) {
    store<u32>(out, text + load<u32>(at));
    store<u32>(out, load<u32>(at, 4) - load<u32>(at), 4);
    out += validity ? <usize>inline.always(isSet(validity, row)) * 8 : 8;
  }
  return <i32>((out - spans) / 8);
}

/** Each text after its length, which has 4 bytes or none. Returns the end of the output. */
export function plainText(spans: usize, count: i32, prefix: usize, start: usize): usize {
  let out = start;
  for (let span = spans; span < spans + <usize>count * 8; span += 8) {
    const from = <usize>load<u32>(span);
    const length = <usize>load<u32>(span, 4);
    store<u32>(out, length);
    out += prefix;
    v128.store(out, v128.load(from));
    for (let done: usize = 16; done < length; done += 16) v128.store(out + done, v128.load(from + done));
    out += length;
  }
  return out;
}

/** The first 8 bytes of a text, or all of a shorter one with zeros after it. */
export function prefixOf(at: usize, length: usize): u64 {
  return load<u64>(at) & (length >= 8 ? ~(<u64>0) : ((<u64>1) << (<u64>length * 8)) - 1);
}
