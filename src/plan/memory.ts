// Frames of data that the program has in hand.
import { type Batch, schemaOf, sharedBytes } from '../../io/table/column.js';
import { packBatch } from '../../io/table/pack.js';
import { sliceBatch } from '../../io/table/rearrange.js';
import { foundType, type Tabular, toBatch } from '../../io/table/tabular.js';
import type { DataType } from '../../io/table/types.js';
import { unknownColumn } from '../../io/wording.js';
import type { Memory } from './nodes.js';

/** Where each of `count` even partitions starts, and the last ends. Earlier ones take the remainder. */
export function evenCuts(rows: number, count: number): number[] {
  return Array.from({ length: count + 1 }, (_, i) => i * Math.floor(rows / count) + Math.min(i, rows % count));
}

/** With no rows, `types` may name columns that the data cannot show. */
export function typedBatch(data: Tabular, types: ReadonlyMap<string, DataType>, method: string): Batch {
  const names = [...data.columns.keys()];
  const absent = [...types.keys()].filter((name) => !data.columns.has(name));
  if (absent.length > 0 && (data.length > 0 || names.length > 0))
    throw unknownColumn(absent[0]!, names, `${method}: types`);
  return toBatch(
    data,
    [...names, ...absent].map((name) => ({ name, type: types.get(name) ?? foundType(data.columns.get(name)!) })),
  );
}

/** The rows are copied, so a later change to the program's arrays does not change the frame. */
export function memoryAt(batch: Batch, cuts: readonly number[]): Memory {
  const parts = cuts
    .slice(1)
    .map((end, i) => ({ body: packBatch(sliceBatch(batch, cuts[i]!, end), sharedBytes), rows: end - cuts[i]! }));
  return { kind: 'memory', inputs: [], parts, schema: schemaOf(batch) };
}

export function memory(
  data: Tabular,
  types: ReadonlyMap<string, DataType>,
  npartitions: number,
  method: string,
): Memory {
  return memoryAt(typedBatch(data, types, method), evenCuts(data.length, npartitions));
}
