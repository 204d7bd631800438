// Both ends of a shuffle. Each input partition writes one file, and each output partition reads its part of them all.
import { join } from 'node:path';
import { readBuckets, writeBuckets } from '../../io/store/buckets.js';
import { type Batch, batchBytes, columnNamed, emptyBatch } from '../../io/table/column.js';
import { type Buckets, bucketRows } from '../../io/table/groups.js';
import { hashRows, keyOf } from '../../io/table/keys.js';
import { packBatch, unpackBatch } from '../../io/table/pack.js';
import { concatBatches, takeBatch } from '../../io/table/rearrange.js';
import { scratchBytes, scratchScope } from '../../io/table/scratch.js';
import type { Parcel } from '../graph/task.js';
import type { TaskContext } from './context.js';
import type { ShuffleIndex, ShuffleRead, ShuffleWrite } from './ops.js';

function routeRows(batch: Batch, { route, buckets }: ShuffleWrite): Buckets {
  const ids = hashRows(
    route.keys.map((name) => keyOf(columnNamed(batch, name))),
    batch.length,
  );
  // By the high bits, since a bucket's own hash table uses the low ones.
  for (let row = 0; row < ids.length; row++) ids[row] = ((ids[row]! >>> 0) / 2 ** 32) * buckets;
  return bucketRows(ids, buckets);
}

export function writeShuffle(batch: Batch, sink: ShuffleWrite, context: TaskContext): Parcel {
  if (batch.length === 0) return {};
  if (batchBytes(batch) <= (sink.keepUpTo ?? -1)) return { body: packBatch(batch, context.allocate) };
  const { rows, starts } = routeRows(batch, sink);
  const sizes = writeBuckets(sink.path, sink.buckets, (bucket, write) => {
    const own = rows.subarray(starts[bucket], starts[bucket + 1]);
    if (own.length > 0) scratchScope(() => write(packBatch(takeBatch(batch, own), scratchBytes)));
  });
  return { value: sizes };
}

/** Rows with equal keys keep their order. */
export function readShuffle({ schema, folder, input, first, end }: ShuffleRead, context: TaskContext): Batch {
  const { files } = context.inputs[input]!.value as ShuffleIndex;
  const pieces = [...files].flatMap((file) => readBuckets(join(folder, String(file)), first, end, scratchBytes));
  return concatBatches([emptyBatch(schema), ...pieces.map((piece) => unpackBatch(piece, schema))]);
}
