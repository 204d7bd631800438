// Memory that one task after another reuses. Fresh memory costs a page fault for every 4 kB, which came to a third
// of a task's time, and it stays until the collector gets to it.
import { bytesOf, copyBytes } from './column.js';
import { heap, renewHeap } from './heap.js';
import { Pool } from './pool.js';

/** Beyond this, arrays come from the collector's memory, which can be freed before the task ends. */
const MAX_LENT = 160 * 2 ** 20;

/** Whatever is reserved here lasts until the innermost scope or mark is released. */
export const scratch = new Pool(2 ** 20);

/** Whether arrays may be views of the heap. */
let lending = false;
let overflow = 0;

interface ArrayType<T> {
  new (length: number): T;
  new (buffer: ArrayBuffer, offset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

export const canLend = (size: number): boolean => lending && scratch.bytes + size <= MAX_LENT;

export const isInHeap = (array: ArrayBufferView): boolean => array.buffer === heap().buffer;

/** An array with any contents. Inside `withScratch` it lasts only until that ends. */
export function scratchArray<T>(Type: ArrayType<T>, length: number): T {
  const size = length * Type.BYTES_PER_ELEMENT;
  if (canLend(size)) return new Type(heap().buffer, scratch.reserve(size), length);
  if (lending) overflow += size;
  return new Type(length);
}

export const scratchBytes = (size: number): Uint8Array => scratchArray(Uint8Array, size);

/** Bytes of the heap that `scratch` owns, with the lifetime of a `scratchArray`. */
export function lentBytes(at: number, size: number): Uint8Array {
  const bytes = new Uint8Array(heap().buffer, at, size);
  return lending ? bytes : bytes.slice();
}

/** Where an array is in the heap, after copying it to `scratch` if it lies elsewhere. */
export function addressOf(array: ArrayBufferView): number {
  const { buffer, bytes } = heap();
  if (array.buffer === buffer) return array.byteOffset;
  const at = scratch.reserve(array.byteLength);
  copyBytes(bytesOf(array), bytes, at);
  return at;
}

/**
 * Nothing that is lent during `work` may outlive it, and only one may run at a time on a thread. `onGarbage` is told
 * how much the collector has to free.
 */
export async function withScratch<T>(work: () => Promise<T>, onGarbage: (bytes: number) => void): Promise<T> {
  [lending, overflow] = [true, 0];
  try {
    return await work();
  } finally {
    lending = false;
    scratch.free();
    onGarbage(takeGarbage() + renewHeap());
  }
}

/** Takes back what is lent during `work` as soon as it returns. */
export function scratchScope<T>(work: () => T): T {
  const release = scratch.mark();
  try {
    return work();
  } finally {
    release();
    if (!lending) renewHeap();
  }
}

/** For memory that came from the collector all the same. */
export function noteGarbage(bytes: number): void {
  overflow += bytes;
}

/** How much has been noted, or did not fit, since this was last called. */
export function takeGarbage(): number {
  const bytes = overflow;
  overflow = 0;
  return bytes;
}
