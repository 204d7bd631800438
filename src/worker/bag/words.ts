// Short texts as keys. A Map takes several times as long over a text that it has not met as the same object.
import { randomInt } from 'node:crypto';

/** With its length, such a text fills three integers. */
export const MAX_LENGTH = 11;

/** So that no input can be made to collide. */
const SEED = randomInt(2 ** 31) | 1;

function hashOf(a: number, b: number, c: number): number {
  let hash = Math.imul(a ^ SEED, 0x9e3779b1);
  hash = Math.imul(hash ^ (hash >>> 15) ^ b, SEED);
  hash = Math.imul(hash ^ (hash >>> 15) ^ c, 0x85ebca6b);
  return hash ^ (hash >>> 15);
}

/** Where the entry is, or the free slot in which it belongs. */
function slotOf(slots: Int32Array, a: number, b: number, c: number): number {
  const mask = slots.length - 4;
  let at = hashOf(a, b, c) & mask;
  while (slots[at + 3] !== 0 && !(slots[at] === a && slots[at + 1] === b && slots[at + 2] === c)) at = (at + 4) & mask;
  return at;
}

export class Words {
  /** Each slot is a text's three integers, and one more than its number. */
  #slots = new Int32Array(256);
  #size = 0;

  /** A new text is given the number `next`. One with a character beyond Latin-1 does not fit, and gives -1. */
  numberOf(text: string, next: number): number {
    let a = text.length;
    let b = 0;
    let c = 0;
    let all = 0;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      all |= code;
      c = (c << 8) | (b >>> 24);
      b = (b << 8) | (a >>> 24);
      a = (a << 8) | code;
    }
    if (all > 255) return -1;
    const slots = this.#slots;
    const at = slotOf(slots, a, b, c);
    if (slots[at + 3] !== 0) return slots[at + 3]! - 1;
    slots[at] = a;
    slots[at + 1] = b;
    slots[at + 2] = c;
    slots[at + 3] = next + 1;
    if (++this.#size * 8 > slots.length) this.#grow();
    return next;
  }

  #grow(): void {
    const [old, slots] = [this.#slots, new Int32Array(2 * this.#slots.length)];
    for (let from = 0; from < old.length; from += 4) {
      if (old[from + 3] === 0) continue;
      const to = slotOf(slots, old[from]!, old[from + 1]!, old[from + 2]!);
      for (let i = 0; i < 4; i++) slots[to + i] = old[from + i]!;
    }
    this.#slots = slots;
  }
}
