// A partition as pieces of CSV or JSON. Text can be many times the size of its columns, so it is never all held.
import { type Batch, freshBytes } from '../table/column.js';
import { scratchBytes } from '../table/scratch.js';
import { encodeText, type TextFormat } from '../text/encode.js';
import { deflateRun } from '../text/gzip.js';
import type { FileFormat, Piece } from './joiner.js';

/** Plain text is best written from the processor's cache. Each piece of gzip starts with no history. */
const PIECE_BYTES = { plain: 2 ** 21, gzip: 2 ** 25 };

export const isText = (format: FileFormat): format is TextFormat => 'gzip' in format;

/** A buffer for plain text that nothing is using. */
const spares: Uint8Array[] = [];

/** At least one. `first` says that they begin a file. Each lasts until the next is asked for. */
export function* textPieces(batch: Batch, format: TextFormat, first: boolean): Generator<Piece> {
  let [buffer, start] = [
    format.gzip ? scratchBytes(PIECE_BYTES.gzip) : (spares.pop() ?? freshBytes(PIECE_BYTES.plain)),
    0,
  ];
  const room = (least: number): Uint8Array => {
    if (least > buffer.length) buffer = freshBytes(2 * least);
    return buffer;
  };
  do {
    const text = encodeText(batch, start, format, first && start === 0, room);
    start += text.rows;
    yield format.gzip ? { ...text, ...deflateRun(text.bytes) } : text;
  } while (start < batch.length);
  if (buffer.length === PIECE_BYTES.plain) spares[0] = buffer;
}
