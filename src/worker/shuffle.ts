// Both ends of a shuffle. Each input partition writes one file, and each output partition reads its part of them all.
import { randomInt } from 'node:crypto';
import { readBuckets, writeBuckets } from '../../io/store/buckets.js';
import { join } from '../../io/store/paths.js';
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
import { concatBatches, sliceBatch, takeBatch } from '../../io/table/rearrange.js';
import { scratchArray, scratchBytes, scratchScope } from '../../io/table/scratch.js';
import { RowOrder } from '../../io/table/sort.js';
import type { Parcel } from '../graph/task.js';
import type { TaskContext } from './context.js';
import type { Route, ShuffleFile, ShuffleIndex, ShuffleRead, ShuffleWrite } from './ops.js';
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

export async function writeShuffle(batch: Batch, sink: ShuffleWrite, context: TaskContext): Promise<Parcel> {
  if (batch.length === 0) return {};
  if (batchBytes(batch) <= (sink.keepUpTo ?? -1)) return { body: packBatch(batch, context.allocate) };
  const { rows, starts } = bucketRows(bucketsOf(batch, sink), sink.buckets);
  // All at once, so that each column passes through the cache once rather than once for every bucket.
  const arranged = takeBatch(batch, rows);
  // A task that is delivered twice must not write over the file that its readers were told of.
  const tag = randomInt(2 ** 31);
  const sizes = await writeBuckets(`${sink.path}-${tag}`, sink.buckets, (bucket, write) => {
    const [start, end] = [starts[bucket]!, starts[bucket + 1]!];
    if (start < end) scratchScope(() => write(packBatch(sliceBatch(arranged, start, end), scratchBytes)));
  });
  return { value: { sizes, tag } satisfies ShuffleFile, bytesOnDisk: sizes.reduce((sum, size) => sum + size) };
}

/** Rows with equal keys keep their order. */
export async function readShuffle(
  { schema, folder, input, first, end, share, distinct }: ShuffleRead,
  context: TaskContext,
): Promise<Batch> {
  const { files, tags } = context.inputs[input]!.value as ShuffleIndex;
  const paths = Array.from(files, (file, i) => join(folder, `${file}-${tags[i]}`));
  const narrow = (batch: Batch): Batch => (distinct ? selectColumns(batch, distinct) : batch);
  const pieces = [narrow(emptyBatch(schema))];
  const wanted = paths.filter((_, i) => !share || i % share.of === share.part);
  for await (const read of readBuckets(wanted, first, end)) {
    const whole = (): Batch[] => read(scratchBytes).map((piece) => unpackBatch(piece, schema));
    const once = (): Batch[] =>
      whole()
        .map((piece) => firstRows(narrow(piece), distinct!, undefined))
        .map((piece) => unpackBatch(packBatch(piece), schemaOf(piece)));
    for (const piece of distinct ? scratchScope(once) : whole()) pieces.push(piece);
  }
  return concatBatches(pieces);
}
