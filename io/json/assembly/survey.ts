// Picks out the records that could change what ../shape.ts infers. Each value has traits, and its node has the traits of
// the records that were picked. A record with no others only adds to the counts of numbers and texts.
import { hasTime, hasZone, isPlainMoment, nanos, parseIso } from '../../csv/assembly/datetime';
import { byteAt } from '../../csv/assembly/dialect';
import { float, POWERS_OF_TEN, printsBack, resetWatch, roundedAt, roundNumber } from '../../csv/assembly/float';
import {
  DOT,
  digitsEnd,
  integral,
  isInt64,
  lastPlace,
  MINUS,
  mantissa,
  SHORTEST,
  scanNumber,
  WATCH,
  ZERO,
} from '../../csv/assembly/number';
import {
  addField,
  afterKey,
  exists,
  findField,
  isAt,
  Node,
  newNode,
  nodeCount,
  openString,
  reserve,
  SKIPPED,
  SURVEYED,
  stringSize,
  stringStart,
} from './nodes';
import { MAX_SAFE } from './scalars';
import {
  CLOSE_LIST,
  CLOSE_OBJECT,
  COMMA,
  NULL,
  OPEN_LIST,
  OPEN_OBJECT,
  pastBool,
  pastDigits,
  pastNonFinite,
  pastNumber,
  pastSpace,
  pastString,
  pastValue,
  QUOTE,
} from './tokens';

const PRESENT: u64 = 1;
const BOOL: u64 = 1 << 1;
const LIST: u64 = 1 << 2;
const STRUCT: u64 = 1 << 3;
const INT: u64 = 1 << 4;
const LONG: u64 = 1 << 5;
const FLOAT: u64 = 1 << 6;
/** A number that only text can hold. */
const HUGE: u64 = 1 << 7;
const NON_FINITE: u64 = 1 << 8;
const DATE: u64 = 1 << 9;
const TIMESTAMP: u64 = 1 << 10;
const INSTANT: u64 = 1 << 11;
const TEXT: u64 = 1 << 12;
/** Its double does not keep its digits, or does not print them by default. */
const ROUNDED: u64 = 1 << 13;
const LONGHAND: u64 = 1 << 14;
/** A trait for each count of digits before the point, and after it, up to `MAX_DIGITS`. */
const WHOLE: u64 = 1 << 16;
const PLACES_BIT: u64 = 40;
const PLACES: u64 = (<u64>1) << PLACES_BIT;
const MAX_DIGITS: usize = 22;

const NUMBERS = INT | LONG | FLOAT | HUGE;
const TEXTS = NON_FINITE | DATE | TIMESTAMP | INSTANT | TEXT;

/** These three only decline a record. Its reader holds the limits, which are no higher. */
const MAX_DEPTH = 64;
const MAX_NODES = 1 << 18;
const LOG_SIZE: usize = 1 << 23;

/** The traits and the node of each value in the present record, in 16 bytes. */
let log: usize = 0;
let logged: usize = 0;
let objects: u64 = 0;

export function beginSurvey(): void {
  log = reserve(LOG_SIZE);
}

/** Whether its numbers so far could all be of one decimal type. */
function mayBeDecimal(node: Node): bool {
  return !(node.seen & PLACES) && popcnt(node.seen >> PLACES_BIT) < 2;
}

/** 0 if they are not sure. */
function traitsOfLongNumber(node: Node, at: usize, end: usize, whole: usize): u64 {
  if (!inline.always(scanNumber(at, end, 0))) return 0;
  if (integral) return PLACES | (!isInt64() ? HUGE : mantissa > MAX_SAFE ? LONG : INT);
  resetWatch();
  if (!roundNumber(at, end, node.seen & ROUNDED ? 0 : WATCH)) return 0;
  const traits = FLOAT | (roundedAt ? ROUNDED : 0);
  if (end !== digitsEnd) return traits | PLACES;
  if (!mayBeDecimal(node)) return traits;
  const places = <usize>-lastPlace;
  if (whole >= MAX_DIGITS || places > MAX_DIGITS) return 0;
  const digits = whole + <usize>(abs(float) >= load<f64>(POWERS_OF_TEN + whole * 8));
  const isLonghand = !(node.seen & (ROUNDED | LONGHAND)) && places < 10 && !printsBack(at, end, SHORTEST);
  return traits | (WHOLE << digits) | (PLACES << places) | (isLonghand ? LONGHAND : 0);
}

function traitsOfNumber(node: Node, at: usize, end: usize): u64 {
  const first = at + <usize>(byteAt(at) === MINUS);
  const point = inline.always(pastDigits(first));
  const whole = point - first - <usize>(byteAt(first) === ZERO);
  if (end - first < 16) {
    if (point === end) return PLACES | (first > at && !whole ? FLOAT : INT);
    if (byteAt(point) === DOT && inline.always(pastDigits(point + 1)) === end)
      return FLOAT | (WHOLE << whole) | (PLACES << (end - point - 1));
  }
  return traitsOfLongNumber(node, at, end, whole);
}

function traitsOfString(start: usize, size: usize): u64 {
  if (inline.always(isPlainMoment(start, size))) return size === 10 ? DATE : TIMESTAMP;
  if (pastNonFinite(start) === start + size) return NON_FINITE;
  if (!parseIso(start, start + size) || nanos % 1000) return TEXT;
  return hasZone ? INSTANT : hasTime ? TIMESTAMP : DATE;
}

function surveyList(node: Node, start: usize, depth: i32): usize {
  let at = inline.always(pastSpace(start + 1));
  if (byteAt(at) === CLOSE_LIST) return at + 1;
  if (!exists(node.item)) node.item = newNode(SURVEYED);
  const item = node.item;
  while (true) {
    at = inline.always(surveyValue(item, at, depth));
    if (!at) return 0;
    at = inline.always(pastSpace(at));
    if (byteAt(at) !== COMMA) break;
    at = inline.always(pastSpace(at + 1));
  }
  return byteAt(at) === CLOSE_LIST ? at + 1 : 0;
}

function surveyStruct(node: Node, start: usize, depth: i32): usize {
  let at = inline.always(pastSpace(start + 1));
  if (byteAt(at) === CLOSE_OBJECT) return at + 1;
  const object = ++objects;
  let expected = changetype<usize>(node) + offsetof<Node>('leader');
  while (true) {
    if (byteAt(at) !== QUOTE) return 0;
    let field = load<Node>(expected);
    if (inline.always(isAt(field, at))) at += field.keySize + 3;
    else {
      field = findField(node, at);
      if (!exists(field)) {
        if (!afterKey || nodeCount > MAX_NODES) return 0;
        field = newNode(SURVEYED);
        addField(node, field, stringStart, stringSize);
      }
      if (field.isPlain) store<Node>(expected, field);
      at = afterKey;
    }
    expected = changetype<usize>(field) + offsetof<Node>('follower');
    // Of two equal keys the last counts.
    if (field.owner === object) for (let entry = field.from; entry < field.to; entry += 16) store<u64>(entry, 0);
    field.owner = object;
    field.from = logged;
    at = inline.always(surveyValue(field, inline.always(pastSpace(at)), depth));
    if (!at) return 0;
    field.to = logged;
    at = inline.always(pastSpace(at));
    if (byteAt(at) !== COMMA) break;
    at = inline.always(pastSpace(at + 1));
  }
  return byteAt(at) === CLOSE_OBJECT ? at + 1 : 0;
}

function surveyValue(node: Node, at: usize, depth: i32): usize {
  const entry = logged;
  if (entry === log + LOG_SIZE || depth > MAX_DEPTH) return 0;
  logged = entry + 16;
  const byte = byteAt(at);
  let traits = PRESENT;
  let end: usize = 0;
  if (node.kind === SKIPPED) end = pastValue(at, 0);
  else if (byte === QUOTE) {
    const isText = (node.seen & TEXT) !== 0;
    end = isText ? inline.always(pastString(at + 1)) : inline.always(openString(at + 1));
    traits = isText || !end ? TEXT : traitsOfString(stringStart, stringSize);
  } else if (load<u32>(at) === NULL) end = at + 4;
  else if ((byte | 32) === OPEN_OBJECT) {
    traits = byte === OPEN_LIST ? LIST : STRUCT;
    end = byte === OPEN_LIST ? surveyList(node, at, depth + 1) : surveyStruct(node, at, depth + 1);
  } else if (byte > 0x60) {
    traits = BOOL;
    end = pastBool(at);
  } else {
    end = inline.always(pastNumber(at));
    traits = end ? inline.always(traitsOfNumber(node, at, end)) : FLOAT | PLACES;
    if (!end) end = pastNonFinite(at);
  }
  store<u64>(entry, traits);
  store<Node>(entry, node, 8);
  return traits ? end : 0;
}

/** Logs a record, and returns the address after it or 0. `depth` is 0 for an object of columns, and 1 for a column. */
export function surveyRecord(root: Node, at: usize, depth: i32): usize {
  logged = log;
  return surveyValue(root, at, depth);
}

/** For the record just logged, once it is known to be valid. Counts it and returns true if it shows nothing new. */
export function isFamiliar(): bool {
  const end = logged;
  let fresh: u64 = 0;
  for (let entry = log; entry < end; entry += 16) fresh |= load<u64>(entry) & ~load<Node>(entry, 8).seen;
  for (let entry = log; entry < end; entry += 16) {
    const traits = load<u64>(entry);
    const node = load<Node>(entry, 8);
    if (fresh) node.seen |= traits;
    else {
      node.numbers += <u64>((traits & NUMBERS) !== 0);
      node.texts += <u64>((traits & TEXTS) !== 0);
    }
  }
  return !fresh;
}

export function wasSeen(node: Node): bool {
  return node.seen !== 0;
}

export function numbersOf(node: Node): f64 {
  return <f64>node.numbers;
}

export function textsOf(node: Node): f64 {
  return <f64>node.texts;
}
