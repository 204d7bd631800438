// A partition as a piece of a file, in any format. A `Joiner` makes a file or a stream of such pieces.
import { encodeParquet } from '../parquet/encode.js';
import type { Allocate, Batch } from '../table/column.js';
import type { TextFormat } from '../text/encode.js';
import type { FileFormat, Piece } from './joiner.js';
import { isText, textPieces } from './text-pieces.js';

export async function encodePiece(
  batch: Batch,
  format: Exclude<FileFormat, TextFormat>,
  allocate: Allocate,
): Promise<Piece> {
  const rows = batch.length;
  if (format.kind === 'parquet') return { rows, ...(await encodeParquet(batch, format, allocate)) };
  return { rows, bytes: (await import('../arrow/encode.js')).encodeArrow(batch, allocate) };
}

/** `first` says that they begin a file. A piece of text lasts only until the next is asked for. */
export async function encodePieces(
  batch: Batch,
  format: FileFormat,
  first: boolean,
  allocate: Allocate,
): Promise<Iterable<Piece>> {
  return isText(format) ? textPieces(batch, format, first) : [await encodePiece(batch, format, allocate)];
}
