// A partition as a piece of a file, in any format. A `Joiner` makes a file or a stream of such pieces.
import { encodeParquet } from '../parquet/encode.js';
import type { Allocate, Batch } from '../table/column.js';
import { concatBytes } from '../table/rearrange.js';
import { scratchBytes } from '../table/scratch.js';
import { encodeText } from '../text/encode.js';
import { deflateRun } from '../text/gzip.js';
import type { FileFormat, Piece } from './joiner.js';

/** `first` says that it begins a file. */
export async function encodePiece(
  batch: Batch,
  format: FileFormat,
  first: boolean,
  allocate: Allocate,
): Promise<Piece> {
  const rows = batch.length;
  if (format.kind === 'parquet') return { rows, ...(await encodeParquet(batch, format, allocate)) };
  if (format.kind === 'arrow')
    return { rows, bytes: (await import('../arrow/encode.js')).encodeArrow(batch, allocate) };
  if (!format.gzip) return { rows, ...encodeText(batch, format, first, allocate) };
  const text = encodeText(batch, format, first, scratchBytes);
  const { bytes, plain } = deflateRun(text.bytes);
  return { rows, bytes: concatBytes([bytes], allocate), plain, formula: text.formula };
}
