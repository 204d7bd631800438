// A page's bytes, compressed with each codec.
import zlib from 'node:zlib';
import { heap } from '../../table/heap.js';
import type { Pool } from '../../table/pool.js';
import { noteGarbage } from '../../table/scratch.js';
import { loops } from '../loops.js';
import type { Compression } from '../options.js';

/** The addresses of a page. If it ends with plain 8-byte values, `words` is where they start. */
export interface RawPage {
  readonly start: number;
  readonly end: number;
  readonly words?: number;
}

/** The result lasts until the next call, or until `pool` is released. */
export type Compressor = (page: RawPage, pool: Pool) => Uint8Array;

const TRIAL_BYTES = 2 ** 14;
/** Lower levels save about a tenth of the time, and make a column of rising times over a third larger. */
const ZSTD_LEVEL = 3;

const bytesIn = ({ start, end }: RawPage): Uint8Array => heap().bytes.subarray(start, end);

/** 8-byte values take the quicker loop if it does about as well on the first of them. */
function snappy({ start, end, words = end }: RawPage, out: number): number {
  const wasm = loops();
  if (end - words < 4 * TRIAL_BYTES || words - start > 2 ** 15) return wasm.snappy(start, end, out);
  const quick = wasm.snappyOfNeighbours(words, words, words + TRIAL_BYTES, out) - out;
  const usual = wasm.snappy(words, words + TRIAL_BYTES, out) - out;
  return quick <= usual * 1.05 ? wasm.snappyOfNeighbours(start, words, end, out) : wasm.snappy(start, end, out);
}

const inHeap =
  (loop: (page: RawPage, out: number) => number): Compressor =>
  (page, pool) => {
    const start = pool.reserve(Math.ceil((page.end - page.start) * 1.2) + 32);
    return bytesIn({ start, end: loop(page, start) });
  };

const inZlib =
  (compress: (bytes: Uint8Array) => Uint8Array): Compressor =>
  (page) => {
    const bytes = compress(bytesIn(page));
    // zlib gives it in pieces, which are then joined.
    noteGarbage(2 * bytes.length);
    return bytes;
  };

const COMPRESSORS: Record<Exclude<Compression, 'zstd'>, Compressor> = {
  none: bytesIn,
  snappy: inHeap(snappy),
  lz4: inHeap(({ start, end }, out) => loops().lz4(start, end, out)),
  gzip: inZlib((bytes) => zlib.gzipSync(bytes)),
  // The default quality, 11, is a hundred times slower.
  brotli: inZlib((bytes) => zlib.brotliCompressSync(bytes, { params: { [zlib.constants.BROTLI_PARAM_QUALITY]: 2 } })),
};

export async function compressorOf(compression: Compression): Promise<Compressor> {
  if (compression !== 'zstd') return COMPRESSORS[compression];
  const { zstdFrame } = await import('../../store/zstd-compress.js');
  return (page) => zstdFrame(bytesIn(page), ZSTD_LEVEL);
}
