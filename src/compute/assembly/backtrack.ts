// Finds the match that RE2 would, by trying choices in order. No fork is tried twice at one place in a text, so the time
// is linear. See evaluate/backtracker.ts for the steps.
import { copyText, isPresent, putSpan, sizeAt, textAt } from './lanes';
import { charSize, search } from './utf8';

const MATCH = 0;
const BYTE = 1;
const CHARACTER = 2;
const FORK = 3;
const MARK = 4;
const START = 5;

const DONE = 0;
const NEEDS_WORK = 1;
const NEEDS_TEXT = 2;

/** Where each group starts and ends, or 0. */
const MARKS = memory.data(80, 8);

let steps: usize = 0;
let firstStep: usize = 0;
let sets: usize = 0;
let needle: usize = 0;
let needleSize: usize = 0;
/** It holds 32 bits for each place in the text, one for each fork, and then the stack. */
let work: usize = 0;
let workEnd: usize = 0;
let isFull = false;

/** For the loop that is called next. */
export function usePattern(
  stepsAt: usize,
  setsAt: usize,
  needleAt: usize,
  size: usize,
  first: usize,
  room: usize,
  roomSize: usize,
): void {
  steps = stepsAt;
  sets = setsAt;
  needle = needleAt;
  needleSize = size;
  firstStep = first;
  work = room;
  workEnd = room + roomSize;
  isFull = false;
}

/** Whether the text may have a match, in which case no fork has been tried in it. */
function begin(text: usize, end: usize): bool {
  if (needleSize && !search(text, end, needle, needleSize)) return false;
  isFull = end - text + 1 > (workEnd - work) / 4;
  if (!isFull) for (let at = work; at <= work + 4 * (end - text); at += 16) v128.store(at, i32x4.splat(0));
  return !isFull;
}

/** Finds the first match from `from` on, and leaves its groups in MARKS. */
function nextMatch(text: usize, from: usize, end: usize): bool {
  const program = steps;
  const flags = sets;
  const tried = work - 4 * text;
  const bottom = tried + 4 * end + 4;
  for (let i: usize = 0; i < 80; i += 16) v128.store(MARKS + i, i32x4.splat(0));
  for (let start = from; start <= end; start += charSize(load<u8>(start))) {
    if (start < end && !load<u8>(flags + <usize>load<u8>(start))) continue;
    let top = bottom;
    let at = start;
    let step = program + firstStep;
    while (true) {
      const kind = load<i32>(step);
      const argument = <usize>load<u32>(step, 8);
      let holds = true;
      if (kind === BYTE || kind === CHARACTER) {
        const lead = <u32>load<u8>(at);
        holds = at < end && load<u8>(flags + argument + <usize>lead) !== 0;
        at += kind === BYTE || lead < 0x80 ? 1 : inline.always(charSize(lead));
      } else if (kind === FORK || kind === MARK) {
        if (top + 8 > workEnd) {
          isFull = true;
          return false;
        }
        if (kind === MARK) {
          // On the stack, a negative number stands for a mark to put back.
          store<i32>(top, -1 - <i32>argument);
          store<u32>(top, load<u32>(MARKS + argument * 4), 4);
          store<u32>(MARKS + argument * 4, at);
        } else {
          const forks = load<u32>(tried + 4 * at);
          holds = !(forks & load<u32>(step, 12));
          store<u32>(tried + 4 * at, forks | load<u32>(step, 12));
          putSpan(top, argument, at);
        }
        if (holds) top += 8;
      } else if (kind === MATCH) {
        putSpan(MARKS, start, at);
        // The forks that led here have not failed, and the next match may pass them.
        store<u32>(tried + 4 * at, 0);
        return true;
      } else holds = at === (kind === START ? text : end);
      if (holds) {
        step = program + <usize>load<u32>(step, 4);
        continue;
      }
      for (; top > bottom && load<i32>(top - 8) < 0; top -= 8)
        store<u32>(MARKS + <usize>(-1 - load<i32>(top - 8)) * 4, load<u32>(top - 4));
      if (top === bottom) break;
      top -= 8;
      step = program + <usize>load<u32>(top);
      at = <usize>load<u32>(top, 4);
    }
  }
  return false;
}

function groupStart(group: usize): usize {
  return <usize>load<u32>(MARKS + group * 8);
}

function groupEnd(group: usize): usize {
  return <usize>load<u32>(MARKS + group * 8, 4);
}

/** Flags in `found` the rows that have the group. */
export function extractGroups(spans: usize, valid: usize, count: usize, group: usize, found: usize, to: usize): i32 {
  for (let i: usize = 0; i < count; i++) {
    const text = textAt(spans + i * 8);
    const end = text + sizeAt(spans + i * 8);
    const has = isPresent(valid, i) && begin(text, end) && nextMatch(text, text, end) && groupEnd(group) !== 0;
    if (isFull) return NEEDS_WORK;
    store<u8>(found + i, <u8>has);
    putSpan(to + i * 8, has ? groupStart(group) : text, has ? groupEnd(group) - groupStart(group) : 0);
  }
  return DONE;
}

/** Where the next text goes, which is 0 once there is no room. */
let out: usize = 0;
let outEnd: usize = 0;

function append(from: usize, end: usize): void {
  if (!out || end - from > outEnd - out) out = 0;
  else {
    inline.always(copyText(out, from, end - from));
    out += end - from;
  }
}

/** `other` is written as for RE2, with `\1` and `\\`. An empty match just after another does not count. */
export function replaceGroups(
  spans: usize,
  valid: usize,
  count: usize,
  other: usize,
  otherSize: usize,
  room: usize,
  roomSize: usize,
  to: usize,
): i32 {
  out = room;
  outEnd = room + roomSize;
  for (let i: usize = 0; i < count; i++) {
    const first = out;
    const text = textAt(spans + i * 8);
    const end = text + sizeAt(spans + i * 8);
    let kept = text;
    let lastEnd: usize = 0;
    let from = isPresent(valid, i) && begin(text, end) ? text : end + 1;
    while (from <= end && nextMatch(text, from, end)) {
      if (groupEnd(0) === lastEnd) {
        from += charSize(load<u8>(from));
        continue;
      }
      append(kept, groupStart(0));
      for (let at = other; at < other + otherSize; at++) {
        const group = load<u8>(at) === 92 ? <usize>load<u8>(++at) - 48 : 10;
        if (group < 10) append(groupStart(group), groupEnd(group));
        else append(at, at + 1);
      }
      kept = from = lastEnd = groupEnd(0);
    }
    if (lastEnd) append(kept, end);
    if (isFull || !out) return isFull ? NEEDS_WORK : NEEDS_TEXT;
    putSpan(to + i * 8, lastEnd ? first : text, lastEnd ? out - first : end - text);
  }
  return DONE;
}
