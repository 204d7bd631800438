import type { Batch } from '../../../io/table/column.js';

/** Runs SQL on one partition. */
export interface Kernel {
  /** `input`, which has at least one column, is the table `name` while the statement runs. Gives one or more batches. */
  query(sql: string, name: string, input: Batch): Batch[];
}

let loading: Promise<Kernel> | undefined;
let broken = false;

/** This thread's kernel, which starts on first use and stays warm. */
export function kernel(): Promise<Kernel> {
  if (!loading || broken) {
    broken = false;
    loading = import('./duckdb-wasm.js').then(({ startDuckDb }) =>
      startDuckDb(() => {
        broken = true;
      }),
    );
  }
  return loading;
}
