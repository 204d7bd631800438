// Passes a window of records through the kernel, which takes those that it is sure of. Only the rest are parsed.
import { isUtf8 } from 'node:buffer';
import type { Dialect } from '../csv/kernel.js';
import type { Kernel } from './kernel.js';

/** The column that an array's items make, if they are not objects. */
export const VALUE_COLUMN = 'value';

export interface Declined {
  /** Of its line or record in the window, from 0. */
  readonly index: number;
  readonly start: number;
  readonly end: number;
  /** How many records were taken before it. */
  readonly after: number;
}

export class Sieve {
  protected readonly root: number;
  #input = 0;
  #room = -1;

  /** `kind` is that of the node for a whole record. */
  constructor(
    protected readonly kernel: Kernel,
    kind: number,
    surveys: boolean,
  ) {
    kernel.wasm.begin(kernel.floor, Math.random() * 2 ** 31);
    this.root = kernel.wasm.newNode(kind);
    kernel.wasm.setRoot(this.root, surveys);
  }

  protected addField(parent: number, name: string, field: number): void {
    // As UTF-8 it would be another key.
    if (/\p{Surrogate}/u.test(name)) return;
    const key = Buffer.from(name);
    this.kernel.wasm.addField(parent, field, this.#load([key]), key.length);
    if (parent === this.root && name === VALUE_COLUMN) this.kernel.wasm.setValueField(field);
  }

  /** Copies the parts in, with a zero byte after them. */
  #load(parts: readonly Uint8Array[]): number {
    const size = parts.reduce((sum, part) => sum + part.length, 0);
    if (size > this.#room) {
      this.#room = Math.ceil(size * 1.25);
      this.#input = this.kernel.wasm.reserve(BigInt(this.#room + 1));
    }
    const { memory } = this.kernel;
    let at = this.#input;
    for (const part of parts) {
      memory.set(part, at);
      at += part.length;
    }
    memory[at] = 0;
    return this.#input;
  }

  #declined(base: number): Declined[] {
    const { wasm, memory } = this.kernel;
    const all = new Uint32Array(memory.buffer, wasm.declined.value, 4 * wasm.declinedCount.value);
    return Array.from({ length: all.length / 4 }, (_, i) => ({
      index: all[4 * i]!,
      start: all[4 * i + 1]! - base,
      end: all[4 * i + 2]! - base,
      after: all[4 * i + 3]!,
    }));
  }

  siftLines(bytes: Uint8Array, lineEnd: number): { declined: Declined[]; lines: number } {
    const { wasm } = this.kernel;
    const base = this.#load([bytes]);
    wasm.siftLines(base, base + bytes.length, isUtf8(bytes), lineEnd);
    return { declined: this.#declined(base), lines: wasm.linesPassed.value };
  }

  /** Record i lies between `bounds` i and i + 1 of the joined parts. In an array, its last byte is a comma or absent. */
  siftRun(parts: readonly Uint8Array[], bounds: Uint32Array, { json }: Dialect): Declined[] {
    const table = this.#load([new Uint8Array(bounds.buffer, bounds.byteOffset, bounds.byteLength), ...parts]);
    const { wasm, memory } = this.kernel;
    const base = table + bounds.byteLength;
    const isSound = isUtf8(memory.subarray(base + bounds[0]!, base + bounds.at(-1)!));
    wasm.siftRun(base, table, bounds.length - 1, isSound, json !== 'objects', json === 'values');
    return this.#declined(base);
  }
}
