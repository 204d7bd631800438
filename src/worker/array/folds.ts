// Folding a block's values into the cells of a reduction's result.
import { type Block, type Shape, unfit } from './block.js';
import { eachStretch, STRETCH } from './formula.js';
import { machine } from './loops.js';
import { Walk } from './walk.js';

/** Each fold's SIMD loops: for a run that goes into one cell, and for one that has a cell for each value. */
const FOLDS = {
  sum: ['sumOf', 'addLoop'],
  whole: ['wholeSumOf', 'addLoop'],
  min: ['minOf', 'minLoop'],
  max: ['maxOf', 'maxLoop'],
} as const;

export type Fold = keyof typeof FOLDS;

/** For a shorter run, calling SIMD loops does not pay. */
const LONG = { one: 16, each: 48 };

/** In order, value by value. The cell moves by `step`. */
function foldPlainly(
  fold: Fold,
  cells: Float64Array,
  cell: number,
  step: number,
  values: Float64Array,
  from: number,
  end: number,
): void {
  for (let at = from, to = cell; at < end; at++, to += step) {
    const total = cells[to]!;
    const value = values[at]!;
    cells[to] = fold === 'min' ? Math.min(total, value) : fold === 'max' ? Math.max(total, value) : total + value;
    if (fold === 'whole' && Math.abs(total + value) > Number.MAX_SAFE_INTEGER)
      throw unfit(total + value, 'int64', 'sum');
  }
}

/** `strides` lead from a position in the block to its cell. Along the last axis that moves by 0 or 1. */
export function foldInto(cells: Float64Array, strides: Shape, block: Block, fold: Fold): void {
  const [walk, { wasm }, spare] = [new Walk(block.shape, strides), machine(), machine().reserve(8 * STRETCH)];
  const [one, each] = [wasm[FOLDS[fold][0]], wasm[FOLDS[fold][1]]];
  const isExtreme = fold === 'min' || fold === 'max';

  /** Returns how many of the values it has dealt with. */
  function foldInLanes(cell: number, values: Float64Array, at: number, count: number): number {
    if (walk.step === 0) {
      if (count < LONG.one) return 0;
      const total = one(count & ~3, 8 * at, cells[cell]!);
      // A lane may overflow where the sum does not, and what is lost beside an infinity is NaN.
      if (!(isExtreme || Number.isFinite(total) || Number.isNaN(cells[cell]))) return 0;
      cells[cell] = total;
      return count & ~3;
    }
    if (count < LONG.each) return 0;
    values.set(cells.subarray(cell, cell + count), spare >> 3);
    each(count, spare, spare, 8 * at, 0);
    if (fold === 'whole' && wasm.copyWhole(count, spare, spare, Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER) >= 0)
      return 0;
    cells.set(values.subarray(spare >> 3, (spare >> 3) + count), cell);
    return count;
  }

  try {
    eachStretch(block, (values, start, count) => {
      for (let at = start, length = 0; at < start + count; at += length) {
        length = walk.next(start + count - at);
        const done = foldInLanes(walk.place, values, at, length);
        foldPlainly(fold, cells, walk.place, walk.step, values, at + done, at + length);
      }
    });
  } finally {
    machine().releaseFrom(spare);
  }
}
