// A batch as the pages of row groups.
import { type Allocate, type Batch, type Column, columnBytes } from '../../table/column.js';
import { Pool } from '../../table/pool.js';
import { concatBytes, sliceBatch } from '../../table/rearrange.js';
import { scratchBytes } from '../../table/scratch.js';
import { CODEC } from '../decoding/codecs.js';
import { type Chunk, MAGIC, type RowGroup } from '../footer.js';
import type { EncodeOptions } from '../options.js';
import { encodeChunk } from './chunk.js';
import { compressorOf } from './compressors.js';
import { shredded } from './leaves.js';

/** The heap holds a chunk three times over, and its addresses must stay below 2 GiB. */
const MAX_CHUNK_BYTES = 2 ** 28;

const slotsIn = ({ length, children }: Column): number => children.reduce((sum, child) => sum + slotsIn(child), length);
const fits = (column: Column): boolean => columnBytes(column) + 16 * slotsIn(column) < MAX_CHUNK_BYTES;

/** Of at most `rows` rows each, and fewer where a column would be too large. */
function* groupsOf(batch: Batch, rows: number): Generator<Batch> {
  for (let row = 0; row < batch.length; row += rows) {
    const group = sliceBatch(batch, row, row + rows);
    if (group.length === 1 || group.columns.every(fits)) yield group;
    else yield* groupsOf(group, Math.ceil(group.length / 2));
  }
}

export async function encodeRowGroups(
  batch: Batch,
  { compression, encodings, rowGroupSize }: EncodeOptions,
  allocate: Allocate,
): Promise<{ bytes: Uint8Array; rowGroups: RowGroup[] }> {
  const parts: Uint8Array[] = [];
  const write = (bytes: Uint8Array): void => void parts.push(concatBytes([bytes], scratchBytes));
  const sink = { encodings, compress: await compressorOf(compression), write };
  let end = MAGIC.length;
  const chunksOf = (column: Column, i: number): Chunk[] => {
    const pool = new Pool();
    try {
      return Array.from(shredded(batch.names[i]!, column, pool), (leaf) => {
        const chunk = { ...encodeChunk(leaf, sink, pool), start: end, codec: CODEC[compression] };
        end += chunk.size;
        return chunk;
      });
    } finally {
      pool.free();
    }
  };
  const rowGroups = Array.from(groupsOf(batch, rowGroupSize), ({ length, columns }) => ({
    rows: length,
    chunks: columns.map(chunksOf),
  }));
  return { bytes: concatBytes(parts, allocate), rowGroups };
}
