// From repetition and definition levels, in 32 bits each, to the offsets and nulls of nested columns.

/** How many levels come before a row starts that is beyond the number at `wanted`. It counts that number down. */
export function rowsEnd(repetitions: usize, count: usize, wanted: usize): usize {
  let left = load<i32>(wanted);
  let i: usize = 0;
  for (; i < count; i++) {
    left -= <i32>(load<u32>(repetitions + i * 4) === 0);
    if (left < 0) break;
  }
  store<i32>(wanted, max(left, 0));
  return i;
}

/** Sets a flag for each level that is `wanted`. */
export function flagLevels(levels: usize, count: usize, wanted: u32, to: usize): void {
  const all = i32x4.splat(wanted);
  for (let i: usize = 0; i < count; i += 8) {
    const low = i32x4.eq(v128.load(levels + i * 4), all);
    const pairs = i16x8.narrow_i32x4_s(low, i32x4.eq(v128.load(levels + i * 4, 16), all));
    store<u64>(to + i, i64x2.extract_lane(i8x16.narrow_i16x8_s(pairs, pairs), 0) & 0x0101010101010101);
  }
}

/**
 * Counts the slots of a part of a column that lies within `repetition` lists, the innermost of which has an item from
 * the level `slot` on. A slot is valid from the level `definition` on. A list also gets its `offsets`.
 */
export function slotsOf(
  repetitions: usize,
  definitions: usize,
  count: usize,
  repetition: u32,
  slot: u32,
  definition: u32,
  valid: usize,
  offsets: usize,
): usize {
  let slots: usize = 0;
  let items: u32 = 0;
  for (let i: usize = 0; i < count; i++) {
    const repeats = load<u32>(repetitions + i * 4);
    const level = load<u32>(definitions + i * 4);
    store<u8>(valid + slots, <u8>(level >= definition));
    if (offsets) store<u32>(offsets + slots * 4, items);
    slots += <usize>(repeats <= repetition) & <usize>(level >= slot);
    items += <u32>(repeats <= repetition + 1) & <u32>(level > definition);
  }
  if (offsets) store<u32>(offsets + slots * 4, items);
  return slots;
}
