// The WebAssembly loops, and the small steps on vectors that all of this layer takes.
import { heap, type Loop, loopsOf } from '../../io/table/heap.js';
import { scratch } from '../../io/table/scratch.js';
import { BOOL } from '../../io/table/types.js';
import { bothValid, flat, type Lane, Vector } from '../../io/table/vector.js';

/** See assembly/ for each of these. */
type Names =
  | 'absentRows'
  | 'addDigits'
  | 'addDoubles'
  | 'addFlags'
  | 'addKeys'
  | 'addLongs'
  | 'addMoments'
  | 'addWides'
  | 'andFlags'
  | 'bestValues'
  | 'binQuantiles'
  | 'binValues'
  | 'blend'
  | 'bucketsOfHashes'
  | 'changeCase'
  | 'compare'
  | 'copyField'
  | 'countFrames'
  | 'countStarts'
  | 'dateParts'
  | 'daysInMonthsAfter'
  | 'daysInMonthsBefore'
  | 'deal'
  | 'dealValues'
  | 'decayingMeans'
  | 'dialParts'
  | 'doubleProducts'
  | 'doublesToLongs'
  | 'endRow'
  | 'endValues'
  | 'exactProducts'
  | 'extractGroups'
  | 'findParts'
  | 'findNearest'
  | 'firstOutOfOrder'
  | 'flagFound'
  | 'hashValues'
  | 'hasParts'
  | 'integersToDoubles'
  | 'interpolateRows'
  | 'joinItems'
  | 'joinTexts'
  | 'keepBest'
  | 'likeTexts'
  | 'lookUp'
  | 'lookUpPlaces'
  | 'magnitudeBound'
  | 'makeDates'
  | 'markIds'
  | 'matchTexts'
  | 'mergeMoments'
  | 'monthsBetween'
  | 'multiplyDoubles'
  | 'multiplyExact'
  | 'nearestValues'
  | 'numberRows'
  | 'ofDoubles'
  | 'onDoubles'
  | 'onLongs'
  | 'onWides'
  | 'padTexts'
  | 'pairRows'
  | 'parseDoubles'
  | 'parseLongs'
  | 'parseMoments'
  | 'periodFrames'
  | 'periodStarts'
  | 'printLongs'
  | 'printMoments'
  | 'putField'
  | 'quantiles'
  | 'rankDoubles'
  | 'rankRows'
  | 'rehash'
  | 'replaceGroups'
  | 'replaceParts'
  | 'roundDoubles'
  | 'rowFrames'
  | 'rowsAround'
  | 'rowsOfBest'
  | 'rowsOfExtremes'
  | 'runningIntegerProducts'
  | 'runningProducts'
  | 'selectRows'
  | 'shiftedRows'
  | 'slide'
  | 'slideMedians'
  | 'sortRows'
  | 'spreadIds'
  | 'startsOfCounts'
  | 'strayTexts'
  | 'substrings'
  | 'tally'
  | 'testKeys'
  | 'textEntries'
  | 'textLengths'
  | 'touchStates'
  | 'trimTexts'
  | 'usePattern'
  | 'widenRange'
  | 'zoneAges'
  | 'zoneOffsets';

export const loops = loopsOf<Record<Names, Loop>>('#compute.wasm');

/** Rows at a time: few enough to stay in the cache from one loop to the next. */
export const VECTOR_ROWS = 4096;

/** As in assembly/lanes.ts. */
export const LANE_CODES: Record<Lane, number> = { flag: 0, long: 1, wide: 2, double: 3, span: 4, boxed: -1 };

/** How a loop is told of a flat vector or a constant. */
export const operand = ({ at, form }: Vector): number => (form === 'constant' ? -at : at);

/** Flat, or still a constant. */
export const uncoded = (vector: Vector): Vector => (vector.dictionary ? flat(vector) : vector);

/** The rows in which none of the vectors is null. */
export function validInAll(vectors: readonly Vector[]): number {
  let valid = 0;
  for (const vector of vectors) valid = bothValid(valid, vector.valid, vector.count);
  return valid;
}

/** For each way of joining two flags, which of the two and the result are flipped around an `and`. */
const FLIPS = { and: 0, andNot: 2, neither: 3, or: 7, orNot: 5 };

export function joinFlags(how: keyof typeof FLIPS, a: number, b: number, count: number): number {
  const to = scratch.reserve(count);
  loops().andFlags(a, b, FLIPS[how], count, to);
  return to;
}

export const flipped = (flags: number, count: number): number => joinFlags('neither', flags, flags, count);

export const flagVector = (flags: number, count: number, valid = 0): Vector =>
  new Vector(BOOL, 'flag', count, flags, valid);

/** The flags of the rows in which a bool is true, and not null. */
export const trueFlags = (vector: Vector): number => bothValid(flat(vector).at, vector.valid, vector.count);

/** The 32-bit numbers of some rows. */
export interface Selection {
  readonly at: number;
  readonly count: number;
}

export function selectionOf(flags: number, count: number, wanted = true): Selection {
  const at = scratch.reserve(count * 4);
  return { at, count: loops().selectRows(flags, wanted, count, at) };
}

/** The rows that are not null, and whose flags are not set. */
export function rowsNotFlagged(flags: number, { valid, count }: Vector): Selection {
  return selectionOf(valid ? joinFlags('orNot', flags, valid, count) : flags, count, false);
}

/** The least and the greatest of flat vectors in the long lane, and of `range`. Undefined if all are null. */
export function rangeOf(vectors: readonly Vector[], range?: Range): Range | undefined {
  const [at, { view }] = [scratch.reserve(16), heap()];
  view.setBigInt64(at, range?.[0] ?? 2n ** 63n - 1n, true);
  view.setBigInt64(at + 8, range?.[1] ?? -(2n ** 63n), true);
  for (const { at: values, valid, count } of vectors) loops().widenRange(values, valid, count, at);
  const [least, greatest] = [view.getBigInt64(at, true), view.getBigInt64(at + 8, true)];
  return least <= greatest ? [least, greatest] : undefined;
}

export type Range = readonly [least: bigint, greatest: bigint];

export const firstOf = ({ at, count }: Selection): number => (count > 0 ? heap().i32[at >> 2]! : -1);
