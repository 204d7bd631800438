// Moving values between columns and vectors, in AssemblyScript. It allocates nothing, and may write up to 16 bytes past
// the end of an output. A text is a span: a 32-bit address, then a 32-bit length.

function gatherAs<T>(values: usize, rows: usize, count: usize, to: usize): void {
  const end = rows + count * 4;
  let at = rows;
  let out = to;
  for (; at + 16 <= end; at += 16, out += 4 * sizeof<T>()) {
    store<T>(out, load<T>(values + <usize>load<u32>(at) * sizeof<T>()));
    store<T>(out, load<T>(values + <usize>load<u32>(at, 4) * sizeof<T>()), sizeof<T>());
    store<T>(out, load<T>(values + <usize>load<u32>(at, 8) * sizeof<T>()), 2 * sizeof<T>());
    store<T>(out, load<T>(values + <usize>load<u32>(at, 12) * sizeof<T>()), 3 * sizeof<T>());
  }
  for (; at < end; at += 4, out += sizeof<T>()) store<T>(out, load<T>(values + <usize>load<u32>(at) * sizeof<T>()));
}

export function gather(values: usize, width: u32, rows: usize, count: usize, to: usize): void {
  if (width === 8) gatherAs<u64>(values, rows, count, to);
  else if (width === 4) gatherAs<u32>(values, rows, count, to);
  else if (width === 1) gatherAs<u8>(values, rows, count, to);
  else if (width === 2) gatherAs<u16>(values, rows, count, to);
  else gatherAs<v128>(values, rows, count, to);
}

function scatterAs<T>(values: usize, rows: usize, count: usize, to: usize): void {
  for (let i: usize = 0; i < count; i++)
    store<T>(to + <usize>load<u32>(rows + i * 4) * sizeof<T>(), load<T>(values + i * sizeof<T>()));
}

export function scatter(values: usize, width: u32, rows: usize, count: usize, to: usize): void {
  if (width === 8) scatterAs<u64>(values, rows, count, to);
  else if (width === 4) scatterAs<u32>(values, rows, count, to);
  else if (width === 1) scatterAs<u8>(values, rows, count, to);
  else scatterAs<v128>(values, rows, count, to);
}

/** Row -1 becomes row 0, and is marked as absent. Returns whether there was any. */
export function markAbsent(rows: usize, count: usize, safe: usize, present: usize): bool {
  let any = 0;
  for (let i: usize = 0; i < count; i++) {
    const row = load<i32>(rows + i * 4);
    store<i32>(safe + i * 4, max(row, 0));
    store<u8>(present + i, <u8>(row >= 0));
    any |= row;
  }
  return any < 0;
}

export function countUp(to: usize, count: usize, first: u32): void {
  let next = i32x4.add(i32x4.splat(first), i32x4(0, 1, 2, 3));
  for (let i: usize = 0; i < count * 4; i += 16) {
    v128.store(to + i, next);
    next = i32x4.add(next, i32x4.splat(4));
  }
}

/** Fills `size` bytes with the value at `from`. */
export function repeat(from: usize, width: u32, size: usize, to: usize): void {
  const value = width === 1 ? v128.load8_splat(from) : width === 8 ? v128.load64_splat(from) : v128.load(from);
  for (let i: usize = 0; i < size; i += 16) v128.store(to + i, value);
}

export function both(a: usize, b: usize, count: usize, to: usize): void {
  for (let i: usize = 0; i < count; i += 16) v128.store(to + i, v128.and(v128.load(a + i), v128.load(b + i)));
}

/** How many of the bytes, each 0 or 1, are 1. */
export function countSet(flags: usize, count: usize): u32 {
  let set: u32 = 0;
  let i: usize = 0;
  for (; i + 16 <= count; i += 16) set += popcnt(i8x16.bitmask(i8x16.shl(v128.load(flags + i), 7)));
  for (; i < count; i++) set += load<u8>(flags + i);
  return set;
}

export function bitsToFlags(bits: usize, first: usize, count: usize, to: usize): void {
  for (let i: usize = 0; i < count; i += 8) {
    const eight = <u64>((load<u16>(bits + ((first + i) >> 3)) >> <u16>(first & 7)) & 0xff);
    const spread = (eight * 0x0101010101010101) & 0x8040201008040201;
    store<u64>(to + i, ((spread + 0x7f7f7f7f7f7f7f7f) >> 7) & 0x0101010101010101);
  }
}

/** Writes bits from `first` on, keeps those before it, and clears the rest of the last byte. With no flags, sets them. */
export function flagsToBits(flags: usize, count: usize, bits: usize, first: usize): void {
  const shift = <u32>(first & 7);
  let out = bits + (first >> 3);
  let carry = <u32>load<u8>(out) & ((1 << shift) - 1);
  for (let i: usize = 0; i < count; i += 16, out += 2) {
    let some: u32 = flags ? i8x16.bitmask(i8x16.shl(v128.load(flags + i), 7)) : 0xffff;
    if (count - i < 16) some &= (1 << (<u32>(count - i))) - 1;
    carry |= some << shift;
    store<u32>(out, carry);
    carry >>= 16;
  }
}

function widenAs<T>(from: usize, count: usize, to: usize): void {
  for (let i: usize = 0; i < count; i++) store<i64>(to + i * 8, <i64>load<T>(from + i * sizeof<T>()));
}

/** Integers of 1, 2 or 4 bytes as 64-bit ones. */
export function widen(from: usize, width: u32, signed: bool, count: usize, to: usize): void {
  if (width === 1) signed ? widenAs<i8>(from, count, to) : widenAs<u8>(from, count, to);
  else if (width === 2) signed ? widenAs<i16>(from, count, to) : widenAs<u16>(from, count, to);
  else if (signed) for (let i: usize = 0; i < count; i += 2) v128.store(to + i * 8, v128.load32x2_s(from + i * 4));
  else for (let i: usize = 0; i < count; i += 2) v128.store(to + i * 8, v128.load32x2_u(from + i * 4));
}

/** The low bytes of each integer. */
export function narrow(from: usize, stride: usize, count: usize, width: usize, to: usize): void {
  for (let i: usize = 0; i < count; i++) store<u64>(to + i * width, load<u64>(from + i * stride));
}

export function widenTo128(from: usize, signed: bool, count: usize, to: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const value = load<i64>(from + i * 8);
    store<i64>(to + i * 16, value);
    store<i64>(to + i * 16, signed ? value >> 63 : 0, 8);
  }
}

/** 128-bit integers as 64-bit ones. Returns whether they all fit. */
export function narrowFrom128(from: usize, valid: usize, count: usize, to: usize): bool {
  for (let i: usize = 0; i < count; i++) {
    const low = load<i64>(from + i * 16);
    store<i64>(to + i * 8, low);
    if (load<i64>(from + i * 16, 8) !== low >> 63 && (!valid || load<u8>(valid + i))) return false;
  }
  return true;
}

export function anyNegative(from: usize, count: usize): bool {
  let all: i64 = 0;
  for (let i: usize = 0; i < count; i++) all |= load<i64>(from + i * 8);
  return all < 0;
}

export function toDoubles(from: usize, count: usize, to: usize): void {
  for (let i: usize = 0; i < count; i += 2)
    v128.store(to + i * 8, f64x2.promote_low_f32x4(v128.load64_zero(from + i * 4)));
}

export function toSingles(from: usize, count: usize, to: usize): void {
  for (let i: usize = 0; i < count; i += 2) v128.store(to + i * 4, f32x4.demote_f64x2_zero(v128.load(from + i * 8)));
}

export function shiftOffsets(offsets: usize, count: usize, by: i32, to: usize): void {
  for (let i: usize = 0; i < count * 4; i += 16) v128.store(to + i, i32x4.add(v128.load(offsets + i), i32x4.splat(by)));
}

/** `base` plus an offset is an address. */
export function spansOf(offsets: usize, count: usize, base: u32, to: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const start = load<u32>(offsets + i * 4);
    store<u32>(to + i * 8, base + start);
    store<u32>(to + i * 8, load<u32>(offsets + i * 4, 4) - start, 4);
  }
}

export function textSize(spans: usize, valid: usize, count: usize): f64 {
  let size: u64 = 0;
  if (valid) for (let i: usize = 0; i < count; i++) size += load<u32>(spans + i * 8, 4) * load<u8>(valid + i);
  else for (let i: usize = 0; i < count; i++) size += load<u32>(spans + i * 8, 4);
  return <f64>size;
}

/** Writes the texts one after another from `text + first`, and where each ends. */
export function writeTexts(spans: usize, valid: usize, count: usize, text: usize, first: usize, ends: usize): void {
  let size = first;
  for (let i: usize = 0; i < count; i++) {
    const from = <usize>load<u32>(spans + i * 8);
    const length = <usize>load<u32>(spans + i * 8, 4) * (valid ? <usize>load<u8>(valid + i) : 1);
    v128.store(text + size, v128.load(from));
    if (length > 256) memory.copy(text + size, from, length);
    else for (let done: usize = 16; done < length; done += 16) v128.store(text + size + done, v128.load(from + done));
    size += length;
    store<u32>(ends + i * 4, size);
  }
}

export function anyAbsent(rows: usize, count: usize): bool {
  let all = i32x4.splat(0);
  let i: usize = 0;
  for (; i + 4 <= count; i += 4) all = v128.or(all, v128.load(rows + i * 4));
  for (; i < count; i++) all = v128.or(all, v128.load32_splat(rows + i * 4));
  return i32x4.bitmask(all) !== 0;
}

export function takeBits(bits: usize, rows: usize, count: usize, to: usize): void {
  for (let i: usize = 0; i < count; i += 32) {
    let word: u32 = 0;
    for (let bit: usize = 0; bit < min<usize>(32, count - i); bit++) {
      const row = load<u32>(rows + (i + bit) * 4);
      word |= ((<u32>load<u8>(bits + <usize>(row >> 3)) >> (row & 7)) & 1) << (<u32>bit);
    }
    store<u32>(to + (i >> 3), word);
  }
}

/** Returns the last offset, which may be too great to have been stored. */
export function takeOffsets(offsets: usize, rows: usize, count: usize, to: usize): f64 {
  let size: u64 = 0;
  store<u32>(to, 0);
  for (let i: usize = 0; i < count * 4; i += 4) {
    const at = offsets + <usize>load<u32>(rows + i) * 4;
    size += load<u32>(at, 4) - load<u32>(at);
    store<u32>(to + i, <u32>size, 4);
  }
  return <f64>size;
}

/** `taken` has what `takeOffsets` made. */
export function takeTexts(text: usize, offsets: usize, rows: usize, count: usize, taken: usize, to: usize): void {
  for (let i: usize = 0; i < count * 4; i += 4) {
    const from = text + <usize>load<u32>(offsets + <usize>load<u32>(rows + i) * 4);
    const start = <usize>load<u32>(taken + i);
    const length = <usize>load<u32>(taken + i, 4) - start;
    v128.store(to + start, v128.load(from));
    if (length > 256) memory.copy(to + start, from, length);
    else for (let done: usize = 16; done < length; done += 16) v128.store(to + start + done, v128.load(from + done));
  }
}
