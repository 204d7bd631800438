// Reads chosen columns of chosen row groups. Their pages and a footer for just them make a small file in memory, so
// parquet-wasm never sees a large one and no task parses a whole footer again.
import * as parquet from 'parquet-wasm/node';
import { messageOf } from '../errors.js';
import { type InputFile, withFile } from '../store/store.js';
import { fromIpc } from '../table/arrow.js';
import type { Batch } from '../table/column.js';
import { conform } from '../table/convert.js';
import { concatBatches } from '../table/rearrange.js';
import { scratchBytes } from '../table/scratch.js';
import type { Schema } from '../table/types.js';
import { damaged, type FileColumn, MAGIC, moveChunks, type RowGroup, writeFooter } from './footer.js';

export interface ParquetPiece {
  readonly file: InputFile;
  readonly columns: readonly FileColumn[];
  /** With the chunks of `columns` only. */
  readonly rowGroups: readonly RowGroup[];
}

async function gather({ file, columns, rowGroups }: ParquetPiece): Promise<Uint8Array> {
  const reads: { from: number; to: number; size: number }[] = [];
  let end = MAGIC.length;
  const moved = rowGroups.map((group) =>
    moveChunks(group, ({ start, size }) => {
      const last = reads.at(-1);
      if (last && last.from + last.size === start) last.size += size;
      else reads.push({ from: start, to: end, size });
      end += size;
      return end - size;
    }),
  );
  // With no Arrow schema in it, dictionaries, views and large types all come back as their plain forms.
  const footer = writeFooter({ columns, rowGroups: moved, metadata: new Map() });
  const bytes = scratchBytes(end + footer.length);
  bytes.set(MAGIC);
  bytes.set(footer, end);
  await withFile(file, async (open) => {
    for (const { from, to, size } of reads) await open.read(bytes.subarray(to, to + size), from);
  });
  return bytes;
}

export async function decodeParquet(piece: ParquetPiece, schema: Schema, limit: number): Promise<Batch> {
  const length = Math.min(
    limit,
    piece.rowGroups.reduce((sum, group) => sum + group.rows, 0),
  );
  if (piece.columns.length === 0 || length === 0) return conform({ names: [], columns: [], length }, schema);
  const bytes = await gather(piece);
  let batch: Batch;
  try {
    batch = concatBatches(fromIpc(parquet.readParquet(bytes, { batchSize: length, limit: length }).intoIPCStream()));
  } catch (error) {
    throw damaged(piece.file, messageOf(error), error);
  }
  if (batch.length !== length)
    throw damaged(piece.file, `its footer promises ${length} rows, but its pages hold ${batch.length}`);
  return conform(batch, schema);
}
