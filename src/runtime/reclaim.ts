// Buffers are freed only when V8 collects their small wrappers. It is slow to notice them, and never counts shared
// ones, so memory would follow the collector's mood rather than the partition.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const THRESHOLD = 24 * 2 ** 20;
/** Collections take at most about this share of a thread's time, which matters beside a user's large heap. */
const MAX_SHARE = 0.1;
const ALWAYS_AFFORDABLE_MS = 20;

let collect: (() => void) | undefined;
let garbage = 0;
let notBefore = 0;

/** Notes that this thread has let go of `bytes`, and collects once enough has piled up. */
export function reclaim(bytes: number): void {
  garbage += bytes;
  const start = performance.now();
  if (garbage < THRESHOLD || start < notBefore) return;
  if (!collect) {
    setFlagsFromString('--expose-gc');
    collect = runInNewContext('gc') as () => void;
  }
  collect();
  garbage = 0;
  const took = performance.now() - start;
  notBefore = took > ALWAYS_AFFORDABLE_MS ? start + took / MAX_SHARE : 0;
}
