// Goes through a window of records. It takes those that it is sure of, and lists the others.
import { byteAt } from '../../csv/assembly/dialect';
import { putValue } from './decode';
import { enlarged, exists, NONE, Node } from './nodes';
import { erase, widen } from './slots';
import { isFamiliar, surveyRecord } from './survey';
import { isUtf8 } from './text';
import { COMMA, isSpace, OPEN_OBJECT, pastSpace, setBlanks } from './tokens';

const LF: u32 = 10;
const BLANKS: u64 = ((<u64>1) << 32) | (1 << 13) | (1 << 10) | (1 << 9);

let root = NONE;
let isSurvey = false;
/** The column for records that are bare values. */
let valueField = NONE;
/** Whether the whole window is known to be UTF-8. */
let isSound = false;

/** How many records of the window were taken. */
export let taken: usize = 0;
export let linesPassed: usize = 0;
/** Four numbers for each declined record: its line or number in the window, its start, its end, and `taken` before it. */
export let declined: usize = 0;
export let declinedCount: usize = 0;
let declinedCapacity: usize = 0;

export function setRoot(node: Node, surveys: bool): void {
  root = node;
  isSurvey = surveys;
  valueField = NONE;
  declinedCapacity = 0;
}

export function setValueField(field: Node): void {
  valueField = field;
}

function decline(index: usize, start: usize, end: usize): void {
  if (declinedCount === declinedCapacity) {
    declinedCapacity = declinedCapacity * 2 + 16;
    declined = enlarged(declined, declinedCount * 16, declinedCapacity * 16);
  }
  v128.store(declined + declinedCount++ * 16, i32x4(<i32>index, <i32>start, <i32>end, <i32>taken));
}

/** The address after the record, or 0. `settle` must follow. */
function read(at: usize, isValue: bool): usize {
  if (!isSurvey && taken === root.capacity) widen(root);
  if (isValue ? !exists(valueField) : byteAt(at) !== OPEN_OBJECT) return 0;
  const node = isValue ? valueField : root;
  if (isSurvey) return surveyRecord(node, at, <i32>isValue);
  if (isValue) store<u8>(root.presence + taken, 1);
  return putValue(node, at, taken);
}

function settle(isWhole: bool, index: usize, start: usize, end: usize): void {
  if (isWhole && (isSound || isUtf8(start, end)) && (!isSurvey || isFamiliar())) taken++;
  else {
    if (!isSurvey) erase(root, taken);
    decline(index, start, end);
  }
}

function endOfLine(start: usize, end: usize, lineEnd: u32): usize {
  for (let at = start; at < end; at += 16) {
    const found = i8x16.bitmask(i8x16.eq(v128.load(at), i8x16.splat(<i8>lineEnd)));
    if (found) return min(at + <usize>ctz(found), end);
  }
  return end;
}

export function siftLines(start: usize, end: usize, sound: bool, lineEnd: u32): void {
  isSound = sound;
  taken = declinedCount = 0;
  setBlanks(BLANKS & ~(<u64>((1 << LF) | (1 << lineEnd))));
  let line: usize = 0;
  for (let at = start; at < end; line++) {
    // Where CR ends the lines, some may still end with CRLF.
    const first = inline.always(pastSpace(at + <usize>(lineEnd !== LF && byteAt(at) === LF)));
    let stop = first;
    if (first < end && byteAt(first) !== lineEnd) {
      stop = inline.always(read(first, false));
      if (stop) stop = inline.always(pastSpace(stop));
      const isWhole = stop !== 0 && (stop === end || byteAt(stop) === lineEnd);
      if (!isWhole) stop = endOfLine(first, end, lineEnd);
      inline.always(settle(isWhole, line, at, stop));
    }
    at = stop + 1;
  }
  linesPassed = line;
}

/** Record i lies between `bounds` i and i + 1, which count from `base`. In an array its last byte is its comma. */
export function siftRun(base: usize, bounds: usize, count: usize, sound: bool, inArray: bool, isValue: bool): void {
  isSound = sound;
  taken = declinedCount = 0;
  setBlanks(BLANKS);
  for (let i: usize = 0; i < count; i++) {
    const start = base + load<u32>(bounds + i * 4);
    const end = base + load<u32>(bounds + i * 4, 4) - <usize>inArray;
    let at = inline.always(pastSpace(start));
    while (!inArray && byteAt(at) === COMMA) at = pastSpace(at + 1);
    at = inline.always(read(at, isValue));
    while (at && at < end && isSpace(byteAt(at))) at++;
    inline.always(settle(at === end, i, start, end));
  }
}
