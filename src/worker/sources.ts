// Where a task's partition comes from.
import { decodeCsv } from '../../io/csv/decode.js';
import type { Cut } from '../../io/csv/split.js';
import { rangeSource, withFile } from '../../io/store/store.js';
import { type Batch, emptyBatch } from '../../io/table/column.js';
import { concatBatches } from '../../io/table/rearrange.js';
import type { Schema } from '../../io/table/types.js';
import { batchOf, type TaskContext } from './context.js';
import type { CutRef, Source } from './ops.js';
import { cutRows } from './ordered.js';
import { readShuffle } from './shuffle.js';

interface Read {
  readonly batch: Batch;
  readonly bytesRead: number;
}

export function cutOf(ref: CutRef, { inputs }: TaskContext): Cut {
  return typeof ref === 'number' ? (inputs[ref]!.value as Cut) : ref;
}

/** Reads pieces in turn until there are `limit` rows. */
async function readPieces<T>(
  pieces: readonly T[],
  schema: Schema,
  limit: number,
  read: (piece: T, limit: number) => Promise<Read>,
): Promise<Read> {
  const batches = [emptyBatch(schema)];
  let [rows, bytesRead] = [0, 0];
  for (const piece of pieces) {
    if (rows >= limit) break;
    const result = await read(piece, limit - rows);
    batches.push(result.batch);
    rows += result.batch.length;
    bytesRead += result.bytesRead;
  }
  return { batch: concatBatches(batches), bytesRead };
}

/** It may stop once it has `limit` rows. */
export async function readSource(source: Source, limit: number, context: TaskContext): Promise<Read> {
  switch (source.kind) {
    case 'csv':
      return readPieces(source.pieces, source.format.columns, limit, ({ csv, from, to }, most) =>
        withFile(csv.file, async (open) => {
          const [{ offset, line }, end] = [cutOf(from, context), cutOf(to, context).offset];
          const range = { csv, source: rangeSource(open, offset, end), size: end - offset, line };
          return {
            batch: await decodeCsv(range, source.format, most, source.format.quiet ? () => {} : context.warn),
            bytesRead: range.size,
          };
        }),
      );
    case 'parquet':
      return readPieces(source.pieces, source.schema, limit, async (piece, most) => {
        const { decodeParquet } = await import('../../io/parquet/decode.js');
        const bytesRead = piece.rowGroups
          .flatMap((group) => group.chunks.flat())
          .reduce((sum, chunk) => sum + chunk.size, 0);
        return { batch: await decodeParquet(piece, source.schema, most), bytesRead };
      });
    case 'shuffle':
      return { batch: readShuffle(source, context), bytesRead: 0 };
    case 'inputs':
      return readPieces(
        [...context.inputs.slice(0, source.count).entries()],
        source.schema,
        limit,
        async ([i, input]) => {
          const batch = await batchOf(input, source.schema);
          return { batch: source.cuts ? cutRows(batch, source.cuts[i]!) : batch, bytesRead: 0 };
        },
      );
  }
}
