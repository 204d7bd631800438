// A value into the columns of its node. Each function returns the address after it, or 0 to decline its record.
import { byteAt } from '../../csv/assembly/dialect';
import {
  afterKey,
  areSame,
  BOOL,
  DECIMAL,
  exists,
  FLOAT,
  findField,
  INTEGER,
  isAt,
  LIST,
  MAP,
  MOMENT,
  Node,
  SKIPPED,
  STRUCT,
  TEXT,
} from './nodes';
import { putDecimal, putFloat, putInteger, putMoment } from './scalars';
import { erase, makeRoomForText, widen } from './slots';
import { copySource, isNumberKey, MAX_KEYS, written } from './source';
import { copyString } from './text';
import {
  CLOSE_LIST,
  CLOSE_OBJECT,
  COMMA,
  NULL,
  nextSpecial,
  OPEN_LIST,
  OPEN_OBJECT,
  pastBool,
  pastColon,
  pastSpace,
  pastString,
  pastValue,
  QUOTE,
} from './tokens';

function putBytes(node: Node, start: usize, size: usize, out: usize): void {
  if (node.used + size >= node.textCapacity) makeRoomForText(node, size + 1);
  const to = node.text + node.used;
  v128.store(to, v128.load(start));
  for (let done: usize = 16; done < size; done += 16) v128.store(to + done, v128.load(start + done));
  node.used += size;
  store<u32>(out, size);
}

function putEscaped(node: Node, start: usize, special: usize, out: usize): usize {
  const end = pastString(special);
  if (!end) return 0;
  if (node.used + (end - start) > node.textCapacity) makeRoomForText(node, end - start);
  const to = node.text + node.used;
  const stop = copyString(start, to, false);
  if (!stop) return 0;
  node.used += stop - to;
  store<u32>(out, stop - to);
  return end;
}

/** A value of another kind keeps its JSON text. */
function putSource(node: Node, at: usize, out: usize): usize {
  const end = pastValue(at, 0);
  if (!end) return 0;
  if (node.used + (end - at) > node.textCapacity) makeRoomForText(node, end - at);
  const to = node.text + node.used;
  if (!copySource(at, to)) return 0;
  node.used += written - to;
  store<u32>(out, written - to);
  return end;
}

function putText(node: Node, at: usize, out: usize): usize {
  if (byteAt(at) !== QUOTE) return putSource(node, at, out);
  const end = inline.always(nextSpecial(at + 1));
  if (byteAt(end) !== QUOTE) return putEscaped(node, at + 1, end, out);
  inline.always(putBytes(node, at + 1, end - at - 1, out));
  return end + 1;
}

function putList(node: Node, start: usize, out: usize): usize {
  if (byteAt(start) !== OPEN_LIST) return 0;
  const item = node.item;
  let at = inline.always(pastSpace(start + 1));
  if (byteAt(at) === CLOSE_LIST) return at + 1;
  while (true) {
    const slot = node.used++;
    if (slot === item.capacity) widen(item);
    store<u32>(out, load<u32>(out) + 1);
    at = inline.always(putValue(item, at, slot));
    if (!at) return 0;
    at = inline.always(pastSpace(at));
    if (byteAt(at) !== COMMA) break;
    at = inline.always(pastSpace(at + 1));
  }
  return byteAt(at) === CLOSE_LIST ? at + 1 : 0;
}

/** Whether the key in `slot` stays where it is in a JavaScript object, after the `before` others of its map. */
function keepsItsPlace(keys: Node, slot: usize, before: usize): bool {
  const size = <usize>load<u32>(keys.values + slot * 4);
  const key = keys.text + keys.used - size;
  if (before === MAX_KEYS || isNumberKey(key, size)) return false;
  for (let back: usize = 1, other = key; back <= before; back++) {
    const otherSize = <usize>load<u32>(keys.values + (slot - back) * 4);
    other -= otherSize;
    if (otherSize === size && areSame(key, other, size)) return false;
  }
  return true;
}

function putMap(node: Node, start: usize, out: usize): usize {
  if (byteAt(start) !== OPEN_OBJECT) return 0;
  const entries = node.item;
  const values = entries.firstField;
  const keys = values.sibling;
  let at = pastSpace(start + 1);
  if (byteAt(at) === CLOSE_OBJECT) return at + 1;
  for (let count: usize = 0; byteAt(at) === QUOTE; count++) {
    const slot = node.used++;
    if (slot === entries.capacity) widen(entries);
    store<u32>(out, count + 1);
    store<u8>(entries.presence + slot, 1);
    at = putValue(keys, at, slot);
    at = at && keepsItsPlace(keys, slot, count) ? pastColon(at) : 0;
    if (at) at = putValue(values, pastSpace(at), slot);
    if (!at) break;
    at = pastSpace(at);
    if (byteAt(at) !== COMMA) return byteAt(at) === CLOSE_OBJECT ? at + 1 : 0;
    at = pastSpace(at + 1);
  }
  return 0;
}

function putStruct(node: Node, start: usize, slot: usize): usize {
  if (byteAt(start) !== OPEN_OBJECT) return 0;
  let at = inline.always(pastSpace(start + 1));
  if (byteAt(at) === CLOSE_OBJECT) return at + 1;
  let expected = changetype<usize>(node) + offsetof<Node>('leader');
  while (true) {
    if (byteAt(at) !== QUOTE) return 0;
    let field = load<Node>(expected);
    if (inline.always(isAt(field, at))) at += field.keySize + 3;
    else {
      field = findField(node, at);
      if (!exists(field)) return 0;
      if (field.isPlain) store<Node>(expected, field);
      at = afterKey;
    }
    expected = changetype<usize>(field) + offsetof<Node>('follower');
    at = inline.always(putValue(field, inline.always(pastSpace(at)), slot));
    if (!at) return 0;
    if (byteAt(at) !== COMMA) {
      at = inline.always(pastSpace(at));
      if (byteAt(at) !== COMMA) break;
    }
    at = inline.always(pastSpace(at + 1));
  }
  return byteAt(at) === CLOSE_OBJECT ? at + 1 : 0;
}

export function putValue(node: Node, at: usize, slot: usize): usize {
  const kind = node.kind;
  if (kind === SKIPPED) return pastValue(at, 0);
  // Of two equal keys the last counts.
  if (load<u8>(node.presence + slot)) erase(node, slot);
  if (load<u32>(at) === NULL) return at + 4;
  store<u8>(node.presence + slot, 1);
  const out = node.values + slot * node.width;
  if (kind === TEXT) return inline.always(putText(node, at, out));
  if (kind === INTEGER) return inline.always(putInteger(node, at, out));
  if (kind === FLOAT) return inline.always(putFloat(node, at, out));
  if (kind === MOMENT) return inline.always(putMoment(node, at, out));
  if (kind === STRUCT) return putStruct(node, at, slot);
  if (kind === LIST) return putList(node, at, out);
  if (kind === DECIMAL) return putDecimal(node, at, out);
  if (kind === MAP) return putMap(node, at, out);
  if (kind !== BOOL) return 0;
  store<u8>(out, <u8>(byteAt(at) === 0x74));
  return pastBool(at);
}
