// A partition as a piece of a file, in any format. A `Joiner` makes a file or a stream of such pieces.
import { encodeParquet } from '../parquet/encode.js';
import type { Allocate, Batch } from '../table/column.js';
import { concatBytes } from '../table/rearrange.js';
import { encodeText } from '../text/encode.js';
import type { Formula } from '../text/formulas.js';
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
  const formulas: Formula[] = [];
  const parts = encodeText(batch, format, first, (formula) => formulas.push(formula));
  if (!format.gzip) return { rows, bytes: concatBytes(parts, allocate), formula: formulas[0] };
  const { bytes, plain } = deflateRun(concatBytes(parts));
  return { rows, bytes: concatBytes([bytes], allocate), plain, formula: formulas[0] };
}
