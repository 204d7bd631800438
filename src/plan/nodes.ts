// The logical plan: what a frame is, with no word of how it will be computed.
import type { CsvTable } from '../../io/csv/inspect.js';
import type { ParquetFile } from '../../io/parquet/inspect.js';
import type { Schema } from '../../io/table/types.js';

interface Node {
  readonly schema: Schema;
}

/** Sources decode only the columns of their `schema`. With no `blockSize`, the engine chooses one. */
export interface CsvScan extends Node {
  readonly kind: 'csv';
  readonly table: CsvTable;
  readonly blockSize?: number;
}

export interface ParquetScan extends Node {
  readonly kind: 'parquet';
  readonly files: readonly ParquetFile[];
  readonly blockSize?: number;
}

export interface Limit extends Node {
  readonly kind: 'limit';
  readonly input: Plan;
  readonly count: number;
}

export type Plan = CsvScan | ParquetScan | Limit;

export function limit(input: Plan, count: number): Plan {
  return { kind: 'limit', input, count, schema: input.schema };
}
