// A first look at a partition's keys, from which divisions are chosen.
import { type Batch, batchBytes, bytesOf, columnNamed, makeColumn, nullCount } from '../../io/table/column.js';
import { packBatch } from '../../io/table/pack.js';
import { takeColumn } from '../../io/table/take.js';
import { INT64 } from '../../io/table/types.js';
import { SortKeys } from '../compute/sort/keys.js';
import type { Sink, Survey } from './ops.js';
import { draw } from './rows.js';

export function survey(batch: Batch, { by, sample, partition }: Sink & { kind: 'survey' }): Survey {
  const length = by.length > 0 ? batch.length : 0;
  const columns = by.map(({ name }) => columnNamed(batch, name));
  const order = SortKeys.of(batch, by);
  const outOfOrder = length > 0 ? order.firstOutOfOrder() : -1;
  const [least, greatest] = outOfOrder >= 0 ? order.ends() : [0, length - 1];
  // One row from each equal stretch, at a seeded place in it, so that data which repeats cannot fall in step.
  const size = Math.min(sample, length);
  const rows = new Int32Array(length > 0 ? 2 + size : 0);
  if (length > 0) rows.set([least, greatest]);
  for (let i = 0; i < size; i++)
    rows[2 + i] = Math.floor(((i + (size < length ? draw(partition, i) : 0)) * length) / size);
  const places = Int32Array.from({ length: 2 * rows.length }, (_, half) => (half % 2 ? partition : rows[half >> 1]!));
  const keys = [
    ...columns.map((column) => takeColumn(column, rows)),
    makeColumn(INT64, rows.length, { values: bytesOf(places) }),
  ];
  return {
    bytes: batchBytes(batch),
    nulls: columns[0] ? nullCount(columns[0]) : 0,
    outOfOrder,
    keys: packBatch({ names: [], columns: keys, length: rows.length }),
  };
}
