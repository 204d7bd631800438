// Reads chosen columns of chosen row groups. Their pages and a footer for just them make a small file in memory, so
// parquet-wasm never sees a large one and no task parses a whole footer again.
import * as parquet from 'parquet-wasm/node';
import { messageOf } from '../errors.js';
import { type InputFile, withFile } from '../store/store.js';
import { fromIpc } from '../table/arrow.js';
import { type Batch, withColumn } from '../table/column.js';
import { conform } from '../table/convert.js';
import { concatBatches, repeatRow } from '../table/rearrange.js';
import { scratchBytes } from '../table/scratch.js';
import type { DataType, Schema } from '../table/types.js';
import { damaged, type FileColumn, MAGIC, moveChunks, type RowGroup, writeFooter } from './footer.js';
import type { ParquetFile } from './inspect.js';
import { fromInt96, hasInt96 } from './int96.js';
import { withInt96AsBytes, withoutOldTypes } from './legacy.js';

export interface ParquetPiece {
  readonly file: InputFile;
  readonly columns: readonly FileColumn[];
  /** The file's own types for them. */
  readonly types: readonly DataType[];
  /** The values that its folders give to every row. */
  readonly keys: ParquetFile['keys'];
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
  const footer = writeFooter({
    columns: columns.map(withoutOldTypes).map(withInt96AsBytes),
    rowGroups: moved,
    metadata: new Map(),
  });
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
  const withKeys = (own: Batch): Batch =>
    conform(
      piece.keys.reduce((wider, [name, value]) => withColumn(wider, name, repeatRow(value, length)), own),
      schema,
    );
  if (piece.columns.length === 0 || length === 0) return withKeys({ names: [], columns: [], length });
  const bytes = await gather(piece);
  let batch: Batch;
  try {
    batch = concatBatches(fromIpc(parquet.readParquet(bytes, { batchSize: length, limit: length }).intoIPCStream()));
  } catch (error) {
    throw damaged(piece.file, messageOf(error), error);
  }
  if (batch.length !== length)
    throw damaged(piece.file, `its footer promises ${length} rows, but its pages hold ${batch.length}`);
  const columns = batch.columns.map((column, i) =>
    hasInt96(piece.columns[i]!) ? fromInt96(column, piece.types[i]!, batch.names[i]!) : column,
  );
  return withKeys({ ...batch, columns });
}
