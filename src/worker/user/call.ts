// Calls a user's function on a partition, on a worker or on the calling thread, and checks what it returns.
import { DdfError, messageOf } from '../../../io/errors.js';
import { toArrow } from '../../../io/table/arrow.js';
import { type Batch, emptyBatch, selectColumns } from '../../../io/table/column.js';
import { bucketRows } from '../../../io/table/groups.js';
import { copyBatch } from '../../../io/table/pack.js';
import { concatBatches, sliceBatch, takeBatch } from '../../../io/table/rearrange.js';
import { toObjects } from '../../../io/table/rows.js';
import { foundType, type Tabular, tabularOf, toBatch } from '../../../io/table/tabular.js';
import { type DataType, namesOf, type Schema, typeName } from '../../../io/table/types.js';
import { grouped, listed, printable, shown } from '../../../io/wording.js';
import type { Parcel } from '../../graph/task.js';
import type { UserCall } from '../ops.js';
import { groupsOf } from '../rows.js';
import { argsOf } from './args.js';
import type { AnyFunction } from './load.js';

/** The schema of what was returned, as source. A column keeps its declared type where that fits. */
function schemaText(found: Tabular, declared: Schema): string {
  const typeOf = (name: string): DataType => {
    try {
      return toBatch(
        found,
        declared.filter((field) => field.name === name),
      ).columns[0]!.type;
    } catch {
      return foundType(found.columns.get(name)!);
    }
  };
  const key = (name: string): string =>
    name === '__proto__' ? `['${name}']` : /^[a-z_$][\w$]*$/i.test(name) ? name : JSON.stringify(name);
  return printable(
    `{ ${[...found.columns.keys()].map((name) => `${key(name)}: '${typeName(typeOf(name)).replaceAll(/['\\]/g, '\\$&')}'`).join(', ')} }`,
  );
}

function checkedResult(result: unknown, { schema, label, partition }: UserCall): Batch {
  const mismatch = (problem: string, remedy?: string): DdfError =>
    new DdfError(
      'SCHEMA_MISMATCH',
      `${label}, partition ${grouped(partition)}: the result does not match the schema. ${problem}`,
      { step: label, partition, remedy },
    );
  let found: Tabular | undefined;
  try {
    found = tabularOf(result);
  } catch (error) {
    throw mismatch(messageOf(error));
  }
  if (!found)
    throw mismatch(`It is ${shown(result)}.`, 'Return a table, an object of column arrays or an array of rows.');
  if (found.length === 0 && found.columns.size === 0) return emptyBatch(schema);
  const names = new Set(namesOf(schema));
  const extra = [...found.columns.keys()].filter((name) => !names.has(name));
  const missing = [...names].filter((name) => !found.columns.has(name));
  let problem = [
    extra.length > 0 && `It also has ${listed(extra)}.`,
    missing.length > 0 && `It lacks ${listed(missing)}.`,
  ]
    .filter(Boolean)
    .join(' ');
  try {
    if (!problem) return toBatch(found, schema);
  } catch (error) {
    if (!(error instanceof DdfError) || error.code !== 'TYPE_MISMATCH') throw error;
    problem = error.message;
  }
  const optional = Array.isArray(result) && missing.length > 0 ? 'Give null for a field that a row may lack. ' : '';
  throw mismatch(problem, `${optional}If the result is right, pass schema: ${schemaText(found, schema)}`);
}

/** Keeps the error's message and stack, and says where it happened. */
function userError(cause: unknown, { label, partition }: UserCall): DdfError {
  const error = new DdfError('USER_FUNCTION', `${label}, partition ${grouped(partition)}: ${messageOf(cause)}`, {
    step: label,
    partition,
    cause,
  });
  const frames = (cause as Error | undefined)?.stack?.match?.(/^ {4}at .*$/gm);
  if (frames) error.stack = [`DdfError: ${error.message}`, ...frames].join('\n');
  return error;
}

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
