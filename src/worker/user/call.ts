// Calls a user's function on a partition, on a worker or on the calling thread.
import { DdfError } from '../../../io/errors.js';
import { toArrow } from '../../../io/table/arrow.js';
import { type Batch, emptyBatch, selectColumns } from '../../../io/table/column.js';
import { bucketRows } from '../../../io/table/groups.js';
import { copyBatch } from '../../../io/table/pack.js';
import { concatBatches, sliceBatch, takeBatch } from '../../../io/table/rearrange.js';
import { toObjects } from '../../../io/table/rows.js';
import { grouped } from '../../../io/wording.js';
import type { Parcel } from '../../graph/task.js';
import type { UserCall } from '../ops.js';
import { groupsOf } from '../rows.js';
import { argsOf } from './args.js';
import { userError } from './failure.js';
import type { AnyFunction } from './load.js';
import { checkedResult } from './result.js';

export async function callUser(
  fn: AnyFunction,
  call: UserCall,
  given: Batch,
  inputs: readonly Parcel[],
): Promise<Batch> {
  const { partition, npartitions, groupBy } = call;
  const args = await argsOf(call, inputs);
  async function apply(batch: Batch, extra?: object): Promise<Batch> {
    const rows = (options?: { bigint?: boolean }): unknown => toObjects(batch, options?.bigint ? 'bigint' : 'numbers');
    let result: unknown;
    try {
      result = await fn(toArrow([batch]), { args, rows, partition, npartitions, ...extra });
    } catch (error) {
      throw userError(error, call);
    }
    const checked = checkedResult(result, call);
    if (!call.keepsLength || checked.length === batch.length) return checked;
    throw new DdfError(
      'SCHEMA_MISMATCH',
      `${call.label}, partition ${grouped(partition)}: the function got ${grouped(batch.length)} rows and returned ${grouped(checked.length)}.`,
      {
        remedy: 'Return a row for each row. ddf cuts the overlap off afterwards.',
      },
    );
  }

  // The function gets memory of its own, which it may keep or sort in place with no effect on other readers.
  if (!groupBy) return apply(copyBatch(given));
  const { ids, firstRows } = groupsOf(given, groupBy);
  const { rows, starts } = bucketRows(ids, firstRows.length);
  const ordered = copyBatch(takeBatch(given, rows));
  const keys = copyBatch(takeBatch(selectColumns(given, groupBy), firstRows));
  const results = [emptyBatch(call.schema)];
  for (let group = 0; group < firstRows.length; group++) {
    const extra = { key: () => toObjects(sliceBatch(keys, group, group + 1), 'numbers')[0] };
    // Copied, since the function may return the same arrays for the next group.
    results.push(copyBatch(await apply(sliceBatch(ordered, starts[group]!, starts[group + 1]!), extra)));
  }
  return concatBatches(results);
}
