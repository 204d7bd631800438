import { runsOf } from '../shuffle/sizes.js';

/** Up to this many files each get partitions of their own, as users expect. More are packed together. */
export const FEW_FILES = 32;
const MAX_PACKED_FILES = 512;

/** Groups neighbours while their sizes add up to no more than `most`. */
export function pack<T>(items: readonly T[], sizeOf: (item: T) => number, most: number): T[][] {
  return runsOf(items.map(sizeOf), most).map((run) => items.slice(...run));
}

export function packFiles<T>(
  pieces: readonly T[],
  files: number,
  sizeOf: (piece: T) => number,
  blockSize: number,
): T[][] {
  if (files <= FEW_FILES) return pieces.map((piece) => [piece]);
  return pack(pieces, (piece) => Math.max(sizeOf(piece), blockSize / MAX_PACKED_FILES), blockSize);
}
