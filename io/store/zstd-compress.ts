// Compresses with Foxglove's build of libzstd; zstddec's only decompresses. This calls the module itself, since the
// package's own wrapper leaves a buffer of garbage for each call.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { DdfError } from '../errors.js';

interface Library {
  readonly HEAPU8: Uint8Array;
  _malloc(size: number): number;
  _free(address: number): void;
  _compressBound(size: number): number;
  /** The size of the frame, or -1. */
  _compress(to: number, room: number, from: number, size: number, level: number): number;
}

const require = createRequire(import.meta.url);
const library: Library = await require('@foxglove/wasm-zstd/dist/wasm-zstd.js')({
  wasmBinary: readFileSync(require.resolve('@foxglove/wasm-zstd/dist/wasm-zstd.wasm')),
});

let area = 0;

/** One frame, which lasts only until the next call. */
export function zstdFrame(bytes: Uint8Array, level: number): Uint8Array {
  const room = library._compressBound(bytes.length);
  library._free(area);
  area = library._malloc(bytes.length + room);
  const to = area + bytes.length;
  if (area) library.HEAPU8.set(bytes, area);
  const size = area ? library._compress(to, room, area, bytes.length, level) : -1;
  if (size >= 0) return library.HEAPU8.subarray(to, to + size);
  throw new DdfError('MEMORY_LIMIT', `There is no memory to compress ${bytes.length} bytes at once with zstd.`, {
    remedy: 'Use another compression.',
  });
}
