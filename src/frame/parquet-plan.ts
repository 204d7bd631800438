import type { FileKind } from '../../io/dataset/inputs.js';
import type { InspectOptions } from '../../io/parquet/inspect.js';
import type { InputFile } from '../../io/store/types.js';
import { orderable, setIndex } from '../plan/layout.js';
import type { Plan } from '../plan/nodes.js';
import { engineFor } from '../runtime/engine.js';

// Hive and Impala write files with no extension.
export const PARQUET_FILES: FileKind = {
  label: 'Parquet',
  patterns: [/\.(parquet|parq|pq)$/i, /[\\/][^.\\/]*\d[^.\\/]*$/],
};

interface Options extends InspectOptions {
  readonly index?: string;
  readonly blockSize?: number;
}

/** An index comes from ddf's notes or else, if one is asked for, from statistics or at worst from sorting. */
export async function parquetPlan(
  inputs: readonly InputFile[],
  { columns, index: name, blockSize, int96 }: Options = {},
): Promise<Plan> {
  const [{ inspectParquet }, { indexFromNotes, indexFromStatistics }] = await Promise.all([
    import('../../io/parquet/inspect.js'),
    import('../../io/parquet/indexes.js'),
  ]);
  const table = await inspectParquet(inputs, {
    int96,
    columns: columns && name !== undefined && !columns.includes(name) ? [name, ...columns] : columns,
  });
  const scan = { kind: 'parquet', inputs: [], conditions: [], ...table, blockSize } as const;
  const noted = indexFromNotes(table);
  if (name === undefined || noted?.name === name) return { ...scan, index: noted };
  orderable(table.schema, name, 'readParquet');
  const index = indexFromStatistics(table, name, blockSize ?? engineFor().budget.blockSize);
  return index ? { ...scan, index } : setIndex(scan, name);
}
