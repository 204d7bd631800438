// A nested value as text, just as JSON.stringify would print it with its numbers as they are written.
import { byteAt } from '../../csv/assembly/dialect';
import { areSame } from './nodes';
import { copyString } from './text';
import { COMMA, OPEN_OBJECT, pastDigits, pastSpace, pastString, pastValue, QUOTE } from './tokens';

/** As `MAX_TYPE_DEPTH`. */
const MAX_DEPTH = 64;
/** Each key of an object is compared with all before it, so there must not be many. */
export const MAX_KEYS: usize = 256;
/** The start and size of each key of the objects that are open. */
const KEYS = memory.data(8 * 1024);

/** Where the text has got to. */
export let written: usize = 0;

/** A JavaScript object puts such keys before its others. */
export function isNumberKey(key: usize, size: usize): bool {
  return byteAt(key) - 48 < 10 && size > 0 && pastDigits(key) >= key + size;
}

/** Adds the key at `start` to those in [first, next). False if it would not stay where it is. */
function addKey(start: usize, first: usize, next: usize): bool {
  const size = written - start;
  if (next - first === 8 * MAX_KEYS || next === KEYS + 8 * 1024 || isNumberKey(start + 1, size - 2)) return false;
  for (let key = first; key < next; key += 8)
    if (load<u32>(key, 4) === size && areSame(load<u32>(key), start, size)) return false;
  store<u32>(next, start);
  store<u32>(next, size, 4);
  return true;
}

function copyMark(at: usize): usize {
  store<u8>(written++, byteAt(at));
  return inline.always(pastSpace(at + 1));
}

function copyValue(start: usize, depth: i32, keys: usize): usize {
  const first = byteAt(start);
  if (depth > MAX_DEPTH) return 0;
  if (first === QUOTE) {
    store<u8>(written, QUOTE);
    const end = copyString(start + 1, written + 1, true);
    if (!end) return 0;
    store<u8>(end, QUOTE);
    written = end + 1;
    return pastString(start + 1);
  }
  if ((first | 32) !== OPEN_OBJECT) {
    const end = pastValue(start, 0);
    for (let at = start; at < end; at += 16) v128.store(written + (at - start), v128.load(at));
    written += end - start;
    return end;
  }
  let at = copyMark(start);
  for (let next = keys; byteAt(at) !== first + 2; ) {
    if (first === OPEN_OBJECT) {
      const key = written;
      at = copyValue(at, depth, next);
      if (!at || !addKey(key, keys, next)) return 0;
      next += 8;
      at = copyMark(pastSpace(at));
    }
    at = copyValue(at, depth + 1, next);
    if (!at) return 0;
    at = pastSpace(at);
    if (byteAt(at) === COMMA) at = copyMark(at);
  }
  store<u8>(written++, first + 2);
  return at + 1;
}

/** Copies a valid value, which does not grow, to `to`. False where JSON.parse would drop or move some part of it. */
export function copySource(start: usize, to: usize): bool {
  written = to;
  return copyValue(start, 1, KEYS) !== 0;
}
