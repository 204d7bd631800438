// What a field holds once its quotes and padding are off, and whether that spells null.
import { byteAt, isBlank, padded, pastPadding, quote } from './dialect';

export let valueStart: usize = 0;
export let valueEnd: usize = 0;

export function setValue(start: usize, end: usize): void {
  valueStart = start;
  valueEnd = end;
}

/** The spellings of null: each a 32-bit length and its bytes. */
let nullsStart: usize = 0;
let nullsEnd: usize = 0;
/** Spellings that the user gave are null in every column, even where they would parse (-999). */
export let nullsGiven: bool = false;

export function setNullValues(start: usize, end: usize, given: bool): void {
  nullsStart = start;
  nullsEnd = end;
  nullsGiven = given;
}

export function spellsNull(start: usize, end: usize): bool {
  for (let at = nullsStart; at < nullsEnd; at += 4 + load<u32>(at)) {
    if (<usize>load<u32>(at) === end - start && memory.compare(at + 4, start, end - start) === 0) return true;
  }
  return false;
}

/** The address of a quoted field's closing quote, which padding may follow. */
export function closingQuote(end: usize): usize {
  let at = end - 1;
  while (byteAt(at) !== quote) at--;
  return at;
}

/** Sets `valueStart` and `valueEnd` for a column that is not text. False if the field is null. */
export function openValue(fieldStart: usize, fieldEnd: usize): bool {
  let start = fieldStart;
  let end = fieldEnd;
  while (start < end && isBlank(byteAt(start))) start++;
  if (
    start < end &&
    byteAt(start) === quote &&
    (start === fieldStart || (padded && pastPadding(fieldStart, end) === start))
  ) {
    start++;
    end = closingQuote(end);
    while (start < end && isBlank(byteAt(start))) start++;
  }
  while (start < end && isBlank(byteAt(end - 1))) end--;
  valueStart = start;
  valueEnd = end;
  return start < end && !(nullsGiven && spellsNull(start, end));
}

/** Whether [start, end) is `word`, which is in lower case, in any letter case. */
export function isWord(start: usize, end: usize, word: string): bool {
  if (<i32>(end - start) !== word.length) return false;
  for (let i = 0; i < word.length; i++) if (<i32>(byteAt(start + i) | 32) !== word.charCodeAt(i)) return false;
  return true;
}

/** 1 for true, 0 for false, -1 for anything else. */
export function parseBool(start: usize, end: usize): i32 {
  const head = load<u32>(start) | 0x20202020;
  if (end - start === 4 && head === 0x65757274) return 1;
  return end - start === 5 && head === 0x736c6166 && (byteAt(start + 4) | 32) === 0x65 ? 0 : -1;
}

/** As `parseBool`, for the spellings that only a column whose type was given takes. */
export function parseShortBool(start: usize, end: usize): i32 {
  if (end - start === 1 && byteAt(start) - 48 < 2) return <i32>byteAt(start) - 48;
  if (isWord(start, end, 't') || isWord(start, end, 'y') || isWord(start, end, 'yes')) return 1;
  return isWord(start, end, 'f') || isWord(start, end, 'n') || isWord(start, end, 'no') ? 0 : -1;
}
