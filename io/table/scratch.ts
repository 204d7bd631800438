// Memory that one task after another reuses. Fresh memory costs a page fault for every 4 kB, which came to a third
// of a conversion's time, and it stays until the collector gets to it.

const ALIGNMENT = 64;
/** Only the pages that have been written to count as the process's memory. */
const BLOCK_BYTES = 96 * 2 ** 20;

let block: Uint8Array | undefined;
/** How much of the block is lent, or -1 outside `withScratch`. */
let lent = -1;

/** Bytes with any contents. Inside `withScratch` they last only until it ends. */
export function scratchBytes(size: number): Uint8Array {
  if (lent < 0 || lent + size > BLOCK_BYTES) return new Uint8Array(size);
  block ??= new Uint8Array(BLOCK_BYTES);
  const start = lent;
  lent += Math.ceil(size / ALIGNMENT) * ALIGNMENT;
  return block.subarray(start, start + size);
}

/** Nothing that `scratchBytes` gives during `work` may outlive it, and only one may run at a time on a thread. */
export async function withScratch<T>(work: () => Promise<T>): Promise<T> {
  lent = 0;
  try {
    return await work();
  } finally {
    lent = -1;
  }
}
