// Reads whatever decode-flat.ts does not, with parquet-wasm.
import * as parquet from 'parquet-wasm/node';
import { messageOf } from '../errors.js';
import { fromIpc } from '../table/arrow.js';
import type { Batch, Column } from '../table/column.js';
import { concatBatches } from '../table/rearrange.js';
import { damaged } from './footer.js';
import { fromInt96, hasInt96 } from './int96.js';
import { withInt96AsBytes, withoutOldTypes } from './legacy.js';
import { asFile, type ParquetPiece } from './piece.js';

/** The first `length` rows. */
export async function decodeAny(piece: ParquetPiece, length: number): Promise<Column[]> {
  const bytes = await asFile({ ...piece, columns: piece.columns.map(withoutOldTypes).map(withInt96AsBytes) });
  let batch: Batch;
  try {
    batch = concatBatches(fromIpc(parquet.readParquet(bytes, { batchSize: length, limit: length }).intoIPCStream()));
  } catch (error) {
    throw damaged(piece.file, messageOf(error), error);
  }
  if (batch.length !== length)
    throw damaged(piece.file, `its footer promises ${length} rows, but its pages hold ${batch.length}`);
  return batch.columns.map((column, i) =>
    hasInt96(piece.columns[i]!) ? fromInt96(column, piece.types[i]!, batch.names[i]!) : column,
  );
}
