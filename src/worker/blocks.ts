// What tasks need to know of an array's blocks: where their memory comes from, and how they go between threads.
import type { Allocate } from '../../io/table/column.js';

const ARENA_BYTES = 2 ** 25;
let arena: WeakRef<ArrayBuffer> | undefined;
let arenaUsed = 0;
let garbage = 0;

export const countedBytes: Allocate = (size) => {
  garbage += size;
  return new Uint8Array(size);
};

/** With any contents, and only until the task ends. Memory that has been used before costs no page faults. */
export const passingBytes: Allocate = (size) => {
  const start = arenaUsed;
  if (start + size > ARENA_BYTES) return countedBytes(size);
  const buffer = arena?.deref() ?? new ArrayBuffer(ARENA_BYTES);
  arena = new WeakRef(buffer);
  arenaUsed += Math.ceil(size / 64) * 64;
  return new Uint8Array(buffer, start, size);
};

/** Ends a task. Returns the size of the blocks that it made, which are now garbage. */
export function releaseBlocks(): number {
  const bytes = garbage;
  [garbage, arenaUsed] = [0, 0];
  return bytes;
}

const KINDS = { Int8Array, Int16Array, Int32Array, Uint8Array, Uint16Array, Uint32Array, Float32Array, Float64Array };

export type Data =
  Int8Array | Int16Array | Int32Array | Uint8Array | Uint16Array | Uint32Array | Float32Array | Float64Array;

export interface BlockHeader {
  /** The name of its typed array. */
  readonly kind: string;
  readonly shape: readonly number[];
  /** For a block that outlives the computation, and so may come again. */
  readonly id?: string;
}

const MAX_MET = 2 ** 14;
const met = new Set<string>();

/** Whether this thread has counted the block's memory as its garbage before. */
export function isCounted({ id }: BlockHeader): boolean {
  if (id === undefined) return false;
  if (met.size > MAX_MET) met.clear();
  return met.size === met.add(id).size;
}

/** As a task's result its body is its values and nothing else, so that other threads read them in place. */
export abstract class PackableBlock {
  abstract pack(allocate: Allocate): { header: BlockHeader; body: Uint8Array };
}

export function viewOf(bytes: Uint8Array, kind: string): Data {
  const Kind = KINDS[kind as keyof typeof KINDS];
  const { buffer, byteOffset } = bytes.byteOffset % Kind.BYTES_PER_ELEMENT === 0 ? bytes : new Uint8Array(bytes);
  return new Kind(buffer as ArrayBuffer, byteOffset, bytes.length / Kind.BYTES_PER_ELEMENT);
}
