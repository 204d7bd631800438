// Chooses each column's encoding from a sample. A dictionary takes the longest to build,
// so it is used only where it makes the column much smaller.
import { type Column, isValid, layoutOf, widthOf } from '../table/column.js';
import { storedReader } from '../table/scalars.js';
import { isFloat } from '../table/types.js';

export type ColumnEncoding = 'dictionary' | 'plain' | 'delta';

const SAMPLE = 1024;
/** A delta-packed block spends, on each value, the bits of its widest step. */
const RUN = 32;

function sampledRows(column: Column): number[] {
  const step = Math.max(1, column.length / SAMPLE);
  // The offsets keep the sample from falling in step with data that repeats.
  const rows = Array.from({ length: Math.min(SAMPLE, column.length) }, (_, i) =>
    Math.floor((i + ((i * i * 0.618) % 1)) * step),
  );
  return rows.filter((row) => isValid(column, row));
}

function hashOf({ values, offsets }: Column, width: number, row: number): number {
  const start = offsets ? offsets[row]! : row * width;
  const end = offsets ? Math.min(offsets[row + 1]!, start + 256) : start + width;
  let hash = 0x811c9dc5;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ values[at]!, 0x01000193);
  return hash >> 2;
}

/** Chao's estimate: the values seen once and twice tell how many were not seen at all. */
function distinctValues(column: Column): number {
  const width = widthOf(column.type);
  const counts = new Map<number, number>();
  for (const row of sampledRows(column)) {
    const hash = hashOf(column, width, row);
    counts.set(hash, (counts.get(hash) ?? 0) + 1);
  }
  let [once, twice] = [0, 0];
  for (const count of counts.values()) {
    if (count === 1) once++;
    else if (count === 2) twice++;
  }
  const unseen = column.length <= SAMPLE ? 0 : (once * (once - 1)) / (2 * (twice + 1));
  return Math.min(column.length, counts.size + unseen);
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

export function chooseEncoding(column: Column): ColumnEncoding {
  const { type, length } = column;
  const layout = layoutOf(type);
  if (layout === 'list' || layout === 'struct') return 'dictionary';
  if (layout === 'bits' || length === 0) return 'plain';
  const distinct = distinctValues(column);
  if (layout === 'bytes' || isFloat(type) || type.kind === 'decimal')
    return distinct * 5 <= length ? 'dictionary' : 'plain';
  const plainBits = Math.max(32, widthOf(type) * 8);
  const dictionaryBits = Math.ceil(Math.log2(distinct + 1)) + (distinct * plainBits) / length;
  const delta = deltaBits(column);
  if (dictionaryBits * 1.25 + 1 < Math.min(delta, plainBits)) return 'dictionary';
  return delta < plainBits * 0.8 ? 'delta' : 'plain';
}
