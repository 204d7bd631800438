// A tree with a node for each place that a value may have in a record, and the way from a key to its node.
import { byteAt } from '../../csv/assembly/dialect';
import { outOfMemory } from './host';
import { copyString } from './text';
import { COLON, nextSpecial, pastColon, pastString, QUOTE } from './tokens';

/** Kinds of node. They match `Kind` in ../kernel.ts. */
export const SKIPPED = 0;
export const BOOL = 1;
export const INTEGER = 2;
export const FLOAT = 3;
export const DECIMAL = 4;
export const MOMENT = 5;
export const TEXT = 6;
export const LIST = 7;
export const STRUCT = 8;
/** A type of which only nulls are taken. */
export const OTHER = 9;
export const SURVEYED = 10;
/** Its keys are text. It is laid out as a list of structs. */
export const MAP = 11;

@unmanaged
export class Node {
  kind: i32;
  /** The key, then a quote and a colon. */
  key: usize;
  keySize: usize;
  /** The fields that last came after this one, and first inside it. Most records have their keys in one order. */
  follower: Node;
  leader: Node;
  /** The column's arrays: see slots.ts. */
  presence: usize;
  values: usize;
  width: usize;
  capacity: usize;
  text: usize;
  textCapacity: usize;
  /** Bytes of text, or items of a list. */
  used: usize;
  /** See `setType`. */
  options: i32;
  precision: i32;
  scale: i32;
  item: Node;
  firstField: Node;
  sibling: Node;
  parent: Node;
  sameHash: Node;
  /** Whether the key can be written with no escape. */
  isPlain: bool;
  /** See survey.ts. */
  from: usize;
  to: usize;
  owner: u64;
  seen: u64;
  numbers: u64;
  texts: u64;
}

export const NONE = changetype<Node>(0);

export function exists(node: Node): bool {
  return changetype<usize>(node) !== 0;
}

const BUCKETS: usize = 1 << 14;
/** Loads and stores of 16 bytes run past what they need. */
const SLACK: usize = 32;

let top: usize = 0;
let buckets: usize = 0;
let seed: u64 = 0;
/** Stands for a field where there is none to expect. */
let unknown = NONE;
let spare: usize = 0;
let spareSize: usize = 0;
export let nodeCount = 0;

/** The address of new bytes with any contents. They last until the next `begin`. */
export function reserve(size: u64): usize {
  const at = top;
  const end = (<u64>at + size + SLACK + 15) & ~15;
  const missing = <i32>(end >> 16) + 1 - memory.size();
  if (end >> 31 || (missing > 0 && memory.grow(max(missing, 16)) < 0)) outOfMemory();
  top = <usize>end;
  return at;
}

/** New bytes that start with a copy of `used` old ones, and are zero after those. */
export function enlarged(old: usize, used: usize, size: u64): usize {
  const at = reserve(size);
  memory.copy(at, old, used);
  memory.fill(at + used, 0, <usize>size + SLACK - used);
  return at;
}

export function newNode(kind: i32): Node {
  const node = changetype<Node>(enlarged(0, 0, offsetof<Node>()));
  node.kind = kind;
  node.follower = node.leader = unknown;
  nodeCount++;
  return node;
}

/** Forgets all nodes. The seed is random, so that no keys can be made to collide. */
export function begin(floor: usize, hashSeed: u32): void {
  top = floor;
  seed = <u64>hashSeed * 0x9e3779b97f4a7c15;
  spareSize = nodeCount = 0;
  buckets = enlarged(0, 0, BUCKETS * 4);
  unknown = newNode(SKIPPED);
  unknown.key = enlarged(0, 0, 16);
  // A record with this byte is declined, since it is not UTF-8.
  store<u8>(unknown.key, 0xff);
}

function bucketOf(parent: Node, key: usize, size: usize): usize {
  let hash = seed + changetype<usize>(parent);
  for (let done: usize = 0; done < size; done += 8) {
    const word = load<u64>(key + done) << (<u64>(64 - min<usize>(size - done, 8) * 8));
    hash = (hash ^ word) * 0xd6e8feb86659fd93;
    hash ^= hash >> 32;
  }
  return buckets + <usize>((hash * 0xd6e8feb86659fd93) >> 50) * 4;
}

export function areSame(a: usize, b: usize, size: usize): bool {
  let done: usize = 0;
  let same: usize = 0;
  do {
    same = <usize>ctz(~i8x16.bitmask(i8x16.eq(v128.load(a + done), v128.load(b + done))));
    done += same;
  } while (same === 16 && done < size);
  return done >= size;
}

export function addField(parent: Node, field: Node, key: usize, size: usize): void {
  const bucket = bucketOf(parent, key, size);
  field.key = enlarged(key, size, size + 2);
  field.keySize = size;
  store<u16>(field.key + size, QUOTE | (COLON << 8));
  field.isPlain = nextSpecial(field.key) === field.key + size;
  field.parent = parent;
  field.sibling = parent.firstField;
  parent.firstField = field;
  field.sameHash = load<Node>(bucket);
  store<Node>(bucket, field);
}

/** The text of the string that `openString` last read. */
export let stringStart: usize = 0;
export let stringSize: usize = 0;

/** From inside a string, to the address after it. 0 if it is not valid, or has half a surrogate pair. */
export function openString(start: usize): usize {
  const special = inline.always(nextSpecial(start));
  stringStart = start;
  stringSize = special - start;
  if (byteAt(special) === QUOTE) return special + 1;
  const after = pastString(special);
  if (!after) return 0;
  if (after - start > spareSize) {
    spareSize = 2 * (after - start);
    spare = reserve(spareSize);
  }
  const end = copyString(start, spare, false);
  if (!end) return 0;
  store<u8>(end, QUOTE);
  stringStart = spare;
  stringSize = end - spare;
  return after;
}

/** Whether a key and its colon, written in the plainest way, start at the quote at `at`. */
export function isAt(field: Node, at: usize): bool {
  const key = field.key;
  const size = field.keySize + 2;
  return inline.always(areSame(key, at + 1, size));
}

/** The address after the colon of the key that `findField` last read, or 0 if that was not valid. */
export let afterKey: usize = 0;

export function findField(parent: Node, at: usize): Node {
  const after = inline.always(openString(at + 1));
  afterKey = after ? inline.always(pastColon(after)) : 0;
  if (!afterKey) return NONE;
  const key = stringStart;
  const size = stringSize;
  let field = load<Node>(inline.always(bucketOf(parent, key, size)));
  while (exists(field)) {
    const own = field.key;
    if (field.parent === parent && field.keySize === size && inline.always(areSame(own, key, size))) break;
    field = field.sameHash;
  }
  return field;
}

export function setItem(list: Node, item: Node): void {
  list.item = item;
}

export function itemOf(list: Node): Node {
  return list.item;
}

/** The first if `field` is 0. */
export function nextField(parent: Node, field: Node): Node {
  return exists(field) ? field.sibling : parent.firstField;
}

export function keyOf(field: Node): usize {
  return field.key;
}

export function keySizeOf(field: Node): usize {
  return field.keySize;
}
