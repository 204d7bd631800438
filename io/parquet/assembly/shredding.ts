// From the offsets and nulls of nested columns to repetition and definition levels: the way back from nesting.ts.
// Each level has a slot, in 32 bits. That is a row of the part of the column that has been reached, or else, once a
// null or an empty list has ended the descent, the complement of the definition level where it did.
import { isSet } from './plain';

/** Ends the slots that are null. */
export function endAtNulls(slots: usize, count: usize, validity: usize, definition: i32, to: usize): void {
  for (let i: usize = 0; i < count * 4; i += 4) {
    const slot = load<i32>(slots + i);
    const stays = <i32>(slot < 0) | <i32>inline.always(isSet(validity, max(slot, 0)));
    store<i32>(to + i, select<i32>(slot, ~definition, stays));
  }
}

/** Gives each item of the lists a slot, and returns the new count. No `repetitions` stands for zeros. */
export function enterLists(
  slots: usize,
  repetitions: usize,
  count: usize,
  offsets: usize,
  repetition: i32,
  definition: i32,
  toSlots: usize,
  toRepetitions: usize,
): usize {
  const repeated = i32x4.splat(repetition);
  let out: usize = 0;
  for (let i: usize = 0; i < count * 4; i += 4) {
    const slot = load<i32>(slots + i);
    const first = load<i32>(offsets + <usize>max(slot, 0) * 4);
    const items = select<i32>(0, load<i32>(offsets + <usize>max(slot, 0) * 4, 4) - first, slot < 0);
    // Four at a time, needed or not, since the length of a list cannot be predicted.
    let done = 0;
    do {
      v128.store(toSlots + out + <usize>done * 4, i32x4.add(i32x4.splat(first + done), i32x4(0, 1, 2, 3)));
      v128.store(toRepetitions + out + <usize>done * 4, repeated);
      done += 4;
    } while (done < items);
    store<i32>(toSlots + out, select<i32>(first, select<i32>(slot, ~definition, slot < 0), items));
    store<i32>(toRepetitions + out, repetitions ? load<i32>(repetitions + i) : 0);
    out += <usize>max(items, 1) * 4;
  }
  return out / 4;
}

/** At a leaf: writes the definition levels, and counts the values. */
export function definitionsOf(slots: usize, count: usize, greatest: i32, to: usize): i32 {
  for (let i: usize = 0; i < count * 4; i += 16) {
    const four = v128.load(slots + i);
    v128.store(to + i, v128.bitselect(v128.not(four), i32x4.splat(greatest), i32x4.shr_s(four, 31)));
  }
  return countLevels(to, count, greatest);
}

export function countLevels(levels: usize, count: usize, wanted: i32): i32 {
  let found = 0;
  let i: usize = 0;
  for (; i + 4 <= count; i += 4)
    found += popcnt(i32x4.bitmask(i32x4.eq(v128.load(levels + i * 4), i32x4.splat(wanted))));
  for (; i < count; i++) found += <i32>(load<i32>(levels + i * 4) === wanted);
  return found;
}

/** Sets a flag, among flags that are clear, for each row that has a slot. It also writes the byte before them. */
export function flagSlots(slots: usize, count: usize, flags: usize): void {
  for (let i: usize = 0; i < count * 4; i += 4) store<u8>(flags + <usize>max(load<i32>(slots + i), -1), 1);
}
