import { type Batch, columnNamed, selectColumns } from '../../io/table/column.js';
import { takeBatch } from '../../io/table/take.js';
import { groupsOf } from '../compute/hash/distinct.js';
import type { Step } from './ops.js';

/** MurmurHash3's finalizer. */
function scramble(value: number): number {
  const a = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const b = Math.imul(a ^ (a >>> 13), 0xc2b2ae35);
  return b ^ (b >>> 16);
}

/** A number in [0, 1) that depends on the seed and the position alone. */
export function draw(seed: number, position: number): number {
  const mixed = scramble(scramble(seed | 0) + Math.floor(seed / 2 ** 32) + 0x9e3779b9);
  return (scramble(scramble(mixed ^ position) + mixed + Math.floor(position / 2 ** 32)) >>> 0) / 2 ** 32;
}

export function sample(
  batch: Batch,
  { from = 0, fraction, seed }: Step & { kind: 'sample' },
  rowsBefore: number,
): Batch {
  const rows = new Int32Array(batch.length);
  let count = 0;
  for (let row = 0; row < batch.length; row++) {
    const drawn = draw(seed, rowsBefore + row);
    if (drawn >= from && drawn < fraction) rows[count++] = row;
  }
  return takeBatch(batch, rows.subarray(0, count));
}

/** `results` has a row for each group: its keys, then the values to give to each of its rows. */
export function spread(batch: Batch, keys: readonly string[], results: Batch): Batch {
  const rows = groupsOf(results, keys).find(
    keys.map((name) => columnNamed(batch, name)),
    batch.length,
  );
  const added = takeBatch(selectColumns(results, results.names.slice(keys.length)), rows);
  return {
    names: [...batch.names, ...added.names],
    columns: [...batch.columns, ...added.columns],
    length: batch.length,
  };
}
