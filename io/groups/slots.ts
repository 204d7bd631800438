import type { GroupMemory } from './memory.js';

/** The slots of a hash table: see assembly/tables.ts. */
export class Slots {
  at = 0;
  shift = 32;

  constructor(private readonly memory: GroupMemory) {}

  get bytes(): number {
    return 8 * 2 ** (32 - this.shift);
  }

  /** It stays at most half full. */
  makeRoom(keys: number, expected = 0): void {
    if (Math.clz32(2 * keys - 1) >= this.shift) return;
    const shift = Math.clz32(2 * Math.max(keys, expected) - 1);
    const [old, size] = [this.at, this.at && this.bytes / 8];
    this.shift = shift;
    this.at = this.memory.zeroed(this.bytes);
    this.memory.wasm.rehash(old, size, this.at, shift);
  }
}
