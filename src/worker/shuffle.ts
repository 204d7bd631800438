// Both ends of a shuffle. Each input partition writes one file, and each output partition reads its part of them all.
import { join } from 'node:path';
import { readBuckets, writeBuckets } from '../../io/store/buckets.js';
import {
  type Batch,
  batchBytes,
  columnNamed,
  emptyBatch,
  isValid,
  schemaOf,
  selectColumns,
  viewOf,
} from '../../io/table/column.js';
import { convertColumn } from '../../io/table/convert.js';
import { bucketRows } from '../../io/table/groups.js';
import { hashRows, keyOf } from '../../io/table/keys.js';
import { packBatch, unpackBatch } from '../../io/table/pack.js';
import { concatBatches, takeBatch } from '../../io/table/rearrange.js';
import { scratchArray, scratchBytes, scratchScope } from '../../io/table/scratch.js';
import { RowOrder } from '../../io/table/sort.js';
import type { Parcel } from '../graph/task.js';
import type { TaskContext } from './context.js';
import type { Route, ShuffleIndex, ShuffleRead, ShuffleWrite } from './ops.js';
import { firstRows, orderColumn } from './rows.js';

function hashBuckets(batch: Batch, { keys, joinTypes }: Route & { kind: 'hash' }, buckets: number): Int32Array {
  const columns = keys.map((name, i) =>
    joinTypes ? convertColumn(columnNamed(batch, name), joinTypes[i]!, name, true) : columnNamed(batch, name),
  );
  const ids = hashRows(columns.map(keyOf), batch.length);
  // By the high bits, since a bucket's own hash table uses the low ones.
  for (let row = 0; row < ids.length; row++) ids[row] = ((ids[row]! >>> 0) / 2 ** 32) * buckets;
  for (const column of joinTypes ? columns : []) {
    for (let row = 0; column.validity && row < ids.length; row++) if (!isValid(column, row)) ids[row] = row % buckets;
  }
  return ids;
}

function bucketsOf(batch: Batch, { route, buckets, partition }: ShuffleWrite): Int32Array {
  if (route.kind === 'hash') return hashBuckets(batch, route, buckets);
  const ids = scratchArray(Int32Array, batch.length);
  if (route.kind === 'origin') {
    const halves = viewOf(columnNamed(batch, route.name).values, Int32Array);
    for (let row = 0; row < ids.length; row++) ids[row] = halves[row * 2 + 1]!;
    return ids;
  }
  const descending = route.by.map((key) => key.descending);
  const columns = route.starts.map((_, i) =>
    route.by[i] ? columnNamed(batch, route.by[i].name) : orderColumn(partition, batch.length),
  );
  const [rows, starts] = [new RowOrder(columns, descending), new RowOrder(route.starts, descending)];
  for (let row = 0; row < ids.length; row++) ids[row] = starts.countBefore(rows, row, true);
  return ids;
}

export function writeShuffle(batch: Batch, sink: ShuffleWrite, context: TaskContext): Parcel {
  if (batch.length === 0) return {};
  if (batchBytes(batch) <= (sink.keepUpTo ?? -1)) return { body: packBatch(batch, context.allocate) };
  const { rows, starts } = bucketRows(bucketsOf(batch, sink), sink.buckets);
  const sizes = writeBuckets(sink.path, sink.buckets, (bucket, write) => {
    const own = rows.subarray(starts[bucket], starts[bucket + 1]);
    if (own.length > 0) scratchScope(() => write(packBatch(takeBatch(batch, own), scratchBytes)));
  });
  return { value: sizes, bytesOnDisk: sizes.reduce((sum, size) => sum + size) };
}

/** Rows with equal keys keep their order. */
export function readShuffle(
  { schema, folder, input, first, end, share, distinct }: ShuffleRead,
  context: TaskContext,
): Batch {
  const { files } = context.inputs[input]!.value as ShuffleIndex;
  const piecesOf = (file: number): Batch[] =>
    readBuckets(join(folder, String(file)), first, end, scratchBytes).map((piece) => unpackBatch(piece, schema));
  const narrow = (batch: Batch): Batch => (distinct ? selectColumns(batch, distinct) : batch);
  const distinctOf = (file: number): Batch[] =>
    scratchScope(() =>
      piecesOf(file)
        .map((piece) => firstRows(narrow(piece), distinct!, undefined))
        .map((piece) => unpackBatch(packBatch(piece), schemaOf(piece))),
    );
  const wanted = [...files].filter((_, i) => !share || i % share.of === share.part);
  return concatBatches([narrow(emptyBatch(schema)), ...wanted.flatMap(distinct ? distinctOf : piecesOf)]);
}
