import { type Loop, loopsOf } from './heap.js';

/** See assembly/ for each of these. */
export const moves =
  loopsOf<
    Record<
      | 'anyAbsent'
      | 'anyNegative'
      | 'bitsToFlags'
      | 'both'
      | 'countSet'
      | 'countUp'
      | 'flagsToBits'
      | 'gather'
      | 'markAbsent'
      | 'narrow'
      | 'narrowFrom128'
      | 'repeat'
      | 'scatter'
      | 'shiftOffsets'
      | 'spansOf'
      | 'takeBits'
      | 'takeOffsets'
      | 'takeTexts'
      | 'textSize'
      | 'toDoubles'
      | 'toSingles'
      | 'widen'
      | 'widenTo128'
      | 'writeTexts',
      Loop
    >
  >('#table.wasm');
