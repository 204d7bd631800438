// Chooses each column's encoding from a sample. A dictionary takes the longest to build,
// so it is used only where it makes the column much smaller.
import { type Column, isValid, layoutOf, widthOf } from '../../table/column.js';
import { storedReader } from '../../table/scalars.js';
import { isFloat } from '../../table/types.js';
import type { Encodings } from '../options.js';

export type ColumnEncoding = 'dictionary' | 'plain' | 'delta';

const SAMPLE = 1024;
/** A delta-packed block spends, on each value, the bits of its widest step. */
const RUN = 32;

/** The offsets keep the sample from falling in step with data that repeats. */
const PLACES = Float64Array.from({ length: SAMPLE }, (_, i) => i + ((i * i * 0.618) % 1));

const SLOTS = 4 * SAMPLE;
const [HASHES, COUNTS] = [new Int32Array(SLOTS), new Uint16Array(SLOTS)];

function hashOf({ values, offsets }: Column, width: number, row: number): number {
  const start = offsets ? offsets[row]! : row * width;
  const end = offsets ? Math.min(offsets[row + 1]!, start + 256) : start + width;
  let hash = 0x811c9dc5 | 0;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ values[at]!, 0x01000193);
  return hash;
}

/** Chao's estimate: the values seen once and twice tell how many were not seen at all. */
function distinctValues(column: Column): number {
  const width = widthOf(column.type);
  const step = Math.max(1, column.length / SAMPLE);
  let [seen, once, twice] = [0, 0, 0];
  COUNTS.fill(0);
  for (let i = 0; i < Math.min(SAMPLE, column.length); i++) {
    const row = Math.floor(PLACES[i]! * step);
    if (!isValid(column, row)) continue;
    const hash = hashOf(column, width, row);
    let slot = (hash ^ (hash >>> 16)) & (SLOTS - 1);
    while (COUNTS[slot]! > 0 && HASHES[slot] !== hash) slot = (slot + 1) & (SLOTS - 1);
    HASHES[slot] = hash;
    const count = ++COUNTS[slot]!;
    seen += Number(count === 1);
    once += Number(count === 1) - Number(count === 2);
    twice += Number(count === 2) - Number(count === 3);
  }
  const unseen = column.length <= SAMPLE ? 0 : (once * (once - 1)) / (2 * (twice + 1));
  return Math.min(column.length, seen + unseen);
}

function deltaBits(column: Column): number {
  const read = storedReader(column);
  const step = Math.max(RUN, Math.floor(column.length / 16));
  let [bits, runs] = [0, 0];
  for (let start = 0; start < column.length; start += step, runs++) {
    let [least, most] = [0, 0];
    let previous: number | undefined;
    for (let row = start; row < Math.min(start + RUN, column.length); row++) {
      if (!isValid(column, row)) continue;
      const value = Number(read(row));
      [least, most] = [Math.min(least, value - (previous ?? value)), Math.max(most, value - (previous ?? value))];
      previous = value;
    }
    bits += Math.ceil(Math.log2(most - least + 1));
  }
  return bits / runs;
}

/** For a flat column that is not of bools. */
export function chooseEncoding(column: Column, encodings: Encodings): ColumnEncoding {
  const { type, length } = column;
  const layout = layoutOf(type);
  const distinct = distinctValues(column);
  if (distinct === 0) return 'plain';
  if (layout === 'bytes' || isFloat(type) || type.kind === 'decimal')
    return distinct * 5 <= length ? 'dictionary' : 'plain';
  const plainBits = Math.max(32, widthOf(type) * 8);
  const dictionaryBits = Math.ceil(Math.log2(distinct + 1)) + (distinct * plainBits) / length;
  const delta = encodings === 'compact' ? deltaBits(column) : plainBits;
  if (dictionaryBits * 1.25 + 1 < Math.min(delta, plainBits)) return 'dictionary';
  return delta < plainBits * 0.8 ? 'delta' : 'plain';
}
