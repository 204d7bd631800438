// How to bring the two sides of a merge together, chosen by their sizes.
import { byteSize } from '../../../io/wording.js';
import { estimate, rowBytes } from '../../plan/estimate.js';
import type { Merge } from '../../plan/nodes.js';
import { tableRoom } from '../../runtime/budget.js';
import type { Both, Hand } from './pairing.js';

/** What a hash table takes for a row, besides its columns. */
const ROW_COST = 32;

export const weightOf = (rows: number, bytes: number): number => bytes + ROW_COST * rows;

/** The side to broadcast, if either fits. */
export function builtSide({ left, right }: Both<number>, room: number): Hand | undefined {
  return Math.min(left, right) > room ? undefined : left < right ? 'left' : 'right';
}

/** What the estimates suggest. The sizes that the job finds decide. */
export function likelyStrategy({ inputs, aligned, keys }: Merge, blockSize: number): { text: string; built?: Hand } {
  if (aligned) return { text: 'aligned divisions' };
  if (keys.length === 0) return { text: 'slices' };
  const [left, right] = inputs.map(estimate).map((side) => {
    const bytes = side.rows * rowBytes(side);
    return { size: byteSize(Math.round(bytes)), weight: weightOf(side.rows, bytes) };
  }) as [{ size: string; weight: number }, { size: string; weight: number }];
  const built = builtSide({ left: left.weight, right: right.weight }, tableRoom(blockSize));
  if (!built) return { text: `a hash shuffle of both sides (about ${left.size} and ${right.size})` };
  return { text: `broadcast of the ${built} side (about ${{ left, right }[built].size})`, built };
}
