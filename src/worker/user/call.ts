// Calls a user's function on a partition, on a worker or on the calling thread.

import { DdfError } from '../../../io/errors.js';
import { argumentCheck } from '../../../io/signatures.js';
import { type Batch, emptyBatch, selectColumns } from '../../../io/table/column.js';
import { copyBatch } from '../../../io/table/pack.js';
import { concatBatches, sliceBatch } from '../../../io/table/rearrange.js';
import { toObjects } from '../../../io/table/rows.js';
import { takeBatch } from '../../../io/table/take.js';
import { grouped, unknownColumn } from '../../../io/wording.js';
import { rowsByKey } from '../../compute/hash/distinct.js';
import type { Parcel } from '../../graph/task.js';
import { checkOptions, checkTexts } from '../../runtime/arguments.js';
import type { AnyFunction, UserCall } from '../ops.js';
import { argsOf } from './args.js';
import { filterRows, mapRows } from './each-row.js';
import { userError } from './failure.js';
import { checkedResult } from './result.js';

const checkRows = argumentCheck('rows', ['options', 'Write rows({ columns, bigint }).']);
const checkKey = argumentCheck('key', ['', 'It gives an object with every key column, as in key().city.']);

interface RowsOptions {
  readonly bigint?: boolean;
  readonly columns?: readonly string[];
}

function rowsOf(batch: Batch, options: RowsOptions = {}): unknown {
  checkOptions('rows', options, ['columns', 'bigint']);
  const columns = checkTexts('rows: columns', options.columns ?? batch.names);
  const missing = columns.find((name) => !batch.names.includes(name));
  if (missing !== undefined) throw unknownColumn(missing, batch.names, 'rows');
  return toObjects(selectColumns(batch, columns), options.bigint ? 'bigint' : 'numbers');
}

export async function callUser(
  fn: AnyFunction,
  call: UserCall,
  given: Batch,
  inputs: readonly Parcel[],
): Promise<Batch> {
  const { partition, npartitions, groupBy } = call;
  const args = await argsOf(call, inputs);
  if (call.perRow) return (call.filters ? filterRows : mapRows)(fn, call, given, args);
  const { toArrow } = await import('../../../io/table/arrow.js');
  async function apply(batch: Batch, extra?: object): Promise<Batch> {
    const rows = (...given: unknown[]): unknown => rowsOf(batch, checkRows(given)[0] as RowsOptions | undefined);
    let result: unknown;
    try {
      result = await fn(toArrow([batch]), { args, rows, partition, npartitions, ...extra });
    } catch (error) {
      throw userError(error, call);
    }
    const checked = checkedResult(result, call, { input: call.adds && batch });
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
  const { rows, starts, firstRows } = rowsByKey(given, groupBy);
  const ordered = copyBatch(takeBatch(given, rows));
  const keys = copyBatch(takeBatch(selectColumns(given, groupBy), firstRows));
  const results = [emptyBatch(call.schema)];
  for (let group = 0; group < firstRows.length; group++) {
    const key = (...given: unknown[]): unknown => {
      checkKey(given);
      return toObjects(sliceBatch(keys, group, group + 1), 'numbers')[0];
    };
    // Copied, since the function may return the same arrays for the next group.
    results.push(copyBatch(await apply(sliceBatch(ordered, starts[group]!, starts[group + 1]!), { key })));
  }
  return concatBatches(results);
}
