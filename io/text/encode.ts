// Batches as CSV and as JSON, spelled so that they read back to the same values.
import { type Allocate, type Batch, batchBytes, NO_BYTES } from '../table/column.js';
import { heap } from '../table/heap.js';
import { Pool } from '../table/pool.js';
import { scratchScope } from '../table/scratch.js';
import type { Fields } from './cells.js';
import { CsvCells } from './csv-cells.js';
import type { Formula } from './formulas.js';
import { JsonCells } from './json-cells.js';

export type TextFormat = { readonly gzip: boolean } & (
  | { readonly kind: 'csv'; readonly delimiter: string; readonly header: boolean; readonly spreadsheet?: boolean }
  | { readonly kind: 'jsonl' | 'json' }
);

/** Rows are printed a run at a time, whose cells stay in the processor's cache. Many columns make that too few rows. */
const RUN = { bytes: 2 ** 18, fewRows: 256, mostBytes: 2 ** 22, mostRows: 4096 };
/** Room for this much more than the rows so far suggest. Pages that are never written cost nothing. */
const MARGIN = 1.25;

function runLength(batch: Batch, { marksSize }: Fields): number {
  const perRow = batchBytes(batch) / batch.length + marksSize;
  const rows = Math.max(RUN.bytes / perRow, Math.min(RUN.fewRows, RUN.mostBytes / perRow));
  return Math.min(RUN.mostRows, Math.ceil(rows));
}

function printRows(batch: Batch, fields: Fields, head: Uint8Array, pool: Pool, allocate: Allocate): Uint8Array {
  const [run, step] = [pool.region(), runLength(batch, fields)];
  let [bytes, used] = [head, head.length];
  for (let start = 0; start < batch.length; start += step) {
    const count = Math.min(step, batch.length - start);
    let size = 0;
    scratchScope(() =>
      fields.print(start, count, (needed) => {
        size = needed;
        return run.ensure(size + 8) + (used & 7);
      }),
    );
    if (used + size > bytes.length) {
      const rest = ((used + size) / (start + count)) * (batch.length - start - count);
      // A few long values may be all that made the rows so far long.
      const likely = Math.min(MARGIN * rest, 16 * (used + size) + 8 * batchBytes(batch));
      const larger = allocate(used + size + Math.ceil(likely));
      larger.set(bytes.subarray(0, used));
      bytes = larger;
    }
    // Shared memory is copied a byte at a time unless both ends lie alike within their words.
    bytes.set(new Uint8Array(heap().buffer, run.at + (used & 7), size), used);
    used += size;
  }
  if (batch.length > 0) return bytes.subarray(0, used);
  bytes = allocate(used);
  bytes.set(head);
  return bytes;
}

/**
 * `first` says that it begins a file. The rows of a JSON array have commas between them, and nothing around them.
 * `formula` is the first text, if any, that is written so that a spreadsheet would run it.
 */
export function encodeText(
  batch: Batch,
  format: TextFormat,
  first: boolean,
  allocate: Allocate,
): { bytes: Uint8Array; formula?: Formula } {
  const [{ names, columns }, pool] = [batch, new Pool()];
  try {
    if (format.kind !== 'csv') {
      const objects = new JsonCells(pool).object(names, columns, format.kind === 'json' ? ',\n' : '\n');
      const bytes = printRows(batch, objects, NO_BYTES, pool, allocate);
      return { bytes: format.kind === 'json' ? bytes.subarray(0, -2) : bytes };
    }
    const csv = new CsvCells(format.delimiter, format.spreadsheet, pool);
    const head = first ? (format.spreadsheet ? '\ufeff' : '') + (format.header ? csv.header(names) : '') : '';
    return {
      bytes: printRows(batch, csv.lines(names, columns), Buffer.from(head), pool, allocate),
      formula: csv.formula,
    };
  } finally {
    pool.free();
  }
}
