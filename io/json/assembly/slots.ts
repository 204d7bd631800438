// A node's column while it is being filled. Each row has a slot in `values` and a byte in `presence`, all zero until a
// value is put there, so a missing key costs nothing. The slot of a text or a list holds its size.
import { enlarged, exists, Node, SKIPPED, TEXT } from './nodes';

/** `options` are those of the number parsers, and the flags in scalars.ts, which also says what the last two mean. */
export function setType(node: Node, width: usize, options: i32, precision: i32, scale: i32): void {
  node.width = width;
  node.options = options;
  node.precision = precision;
  node.scale = scale;
}

/** Doubles the slots of a node and its fields. */
export function widen(node: Node): void {
  const old = node.capacity;
  node.capacity = max<usize>(old * 2, 16);
  if (node.kind === SKIPPED) return;
  node.presence = enlarged(node.presence, old, node.capacity);
  node.values = enlarged(node.values, old * node.width, <u64>node.capacity * node.width);
  for (let field = node.firstField; exists(field); field = field.sibling) widen(field);
}

export function makeRoomForText(node: Node, size: usize): void {
  node.textCapacity = max(node.used + size, node.textCapacity * 2);
  node.text = enlarged(node.text, node.used, node.textCapacity);
}

/** Takes back the value that was put last, even if it is unfinished. */
export function erase(node: Node, slot: usize): void {
  if (node.kind === SKIPPED || !load<u8>(node.presence + slot)) return;
  store<u8>(node.presence + slot, 0);
  const at = node.values + slot * node.width;
  if (node.kind === TEXT) node.used -= load<u32>(at);
  if (exists(node.item)) for (let left = load<u32>(at); left; left--) erase(node.item, --node.used);
  for (let field = node.firstField; exists(field); field = field.sibling) erase(field, slot);
  memory.fill(at, 0, node.width);
}

/** Turns bytes into bits where they are, and says whether all were set. */
export function packBits(bytes: usize, count: usize): bool {
  let set: usize = 0;
  for (let done: usize = 0; done < count; done += 16) {
    const bits = i8x16.bitmask(i8x16.ne(v128.load(bytes + done), i8x16.splat(0)));
    store<u16>(bytes + (done >> 3), bits);
    set += popcnt(bits);
  }
  return set === count;
}

/** Turns the sizes of texts or lists into `count + 1` offsets. */
export function seal(node: Node, count: usize): void {
  let total: u32 = 0;
  for (let at = node.values, end = at + count * 4; at <= end; at += 4) {
    const size = load<u32>(at);
    store<u32>(at, total);
    total += size;
  }
}

/** Empties a node that has `count` rows, and all below it. */
export function clear(node: Node, count: usize): void {
  if (node.kind === SKIPPED || !count) return;
  memory.fill(node.presence, 0, count + 1);
  memory.fill(node.values, 0, (count + 1) * node.width);
  if (exists(node.item)) clear(node.item, node.used);
  for (let field = node.firstField; exists(field); field = field.sibling) clear(field, count);
  node.used = 0;
}

export function presenceOf(node: Node): usize {
  return node.presence;
}

export function valuesOf(node: Node): usize {
  return node.values;
}

export function textOf(node: Node): usize {
  return node.text;
}

export function usedOf(node: Node): usize {
  return node.used;
}
