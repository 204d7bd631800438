// Memory that one task after another reuses. Fresh memory costs a page fault for every 4 kB, which came to a third
// of a task's time, and it stays until the collector gets to it.

const ALIGNMENT = 64;
/** Only the pages that have been written to count as the process's memory. */
const BLOCK_BYTES = 160 * 2 ** 20;

let block: ArrayBuffer | undefined;
/** How much of the block is lent, or -1 while none may be. */
let lent = -1;
let overflow = 0;

interface ArrayType<T> {
  new (length: number): T;
  new (buffer: ArrayBuffer, offset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

/** An array with any contents. Inside `withScratch` it lasts only until that ends. */
export function scratchArray<T>(Type: ArrayType<T>, length: number): T {
  const size = length * Type.BYTES_PER_ELEMENT;
  if (lent >= 0 && lent + size > BLOCK_BYTES) overflow += size;
  if (lent < 0 || lent + size > BLOCK_BYTES) return new Type(length);
  block ??= new ArrayBuffer(BLOCK_BYTES);
  const start = lent;
  lent += Math.ceil(size / ALIGNMENT) * ALIGNMENT;
  return new Type(block, start, length);
}

export const scratchBytes = (size: number): Uint8Array => scratchArray(Uint8Array, size);

/**
 * Nothing that is lent during `work` may outlive it, and only one may run at a time on a thread. `onGarbage` is told
 * how much did not fit, and came from the heap.
 */
export async function withScratch<T>(work: () => Promise<T>, onGarbage: (bytes: number) => void): Promise<T> {
  [lent, overflow] = [0, 0];
  try {
    return await work();
  } finally {
    lent = -1;
    onGarbage(takeGarbage());
  }
}

/** Takes back what is lent during `work` as soon as it returns. With `lasting`, lends nothing, so its result may be kept. */
export function scratchScope<T>(work: () => T, lasting = false): T {
  const release = scratchMark();
  if (lasting) lent = -1;
  try {
    return work();
  } finally {
    release();
  }
}

/** Gives a function that takes back what has been lent since now. */
export function scratchMark(): () => void {
  const before = lent;
  return () => {
    lent = before;
  };
}

/** For memory that came from the heap all the same. */
export function noteGarbage(bytes: number): void {
  overflow += bytes;
}

/** How much has been noted, or did not fit, since this was last called. */
export function takeGarbage(): number {
  const bytes = overflow;
  overflow = 0;
  return bytes;
}
