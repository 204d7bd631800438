// The powers of ten by which assembly/floats.ts finds a double's digits.
import { perHeap } from '../table/heap.js';

const [LEAST, MOST] = [-292, 324];

/** The address of the top 128 bits of each, rounded up, high half first. */
export const powersOfTen = perHeap((heap) => {
  const table = heap.forGood(16 * (MOST - LEAST + 1));
  for (let power = 0, exact = 1n; power <= MOST; power++, exact *= 10n) {
    const bits = BigInt(Math.floor(power * Math.log2(10)) + 1);
    const put = (index: number, above: bigint, below: bigint): void => {
      const top = (above + below - 1n) / below;
      heap.view.setBigUint64(table + 16 * (index - LEAST), top >> 64n, true);
      heap.view.setBigUint64(table + 16 * (index - LEAST) + 8, top, true);
    };
    put(power, exact << 128n, 1n << bits);
    if (power > 0 && -power >= LEAST) put(-power, 1n << (bits + 127n), exact);
  }
  return table;
});
