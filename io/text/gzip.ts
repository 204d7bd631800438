// One gzip member from runs of bytes that were compressed apart. Browsers and curl read only the first of several.
import { constants, deflateRawSync } from 'node:zlib';
import { checksumOf, joinChecksums } from '../checksum.js';
import { NO_BYTES } from '../table/column.js';

/** What the trailer needs to know of bytes before they were compressed. */
export interface Plain {
  readonly checksum: number;
  readonly length: number;
}

/** Blocks that end on a whole byte, and that others may follow. */
export function deflateRun(bytes: Uint8Array): { bytes: Uint8Array; plain: Plain } {
  const { length } = bytes;
  if (length === 0) return { bytes: NO_BYTES, plain: { checksum: 0, length } };
  const plain = { checksum: checksumOf(bytes), length };
  return { bytes: deflateRawSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH }), plain };
}

export class GzipMember {
  /** With no name and no time, so the same rows give the same bytes. */
  readonly head = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 255);
  #checksum = 0;
  #length = 0;

  /** Counts the next run. */
  note({ checksum, length }: Plain): void {
    this.#checksum = joinChecksums(this.#checksum, checksum, length);
    this.#length += length;
  }

  /** Compresses the next run, and counts it. */
  deflate(run: Uint8Array): Uint8Array {
    const { bytes, plain } = deflateRun(run);
    this.note(plain);
    return bytes;
  }

  /** An empty last block, and the trailer. */
  tail(): Uint8Array {
    const bytes = Buffer.alloc(10);
    bytes[0] = 3;
    bytes.writeUInt32LE(this.#length % 2 ** 32, bytes.writeInt32LE(this.#checksum, 2));
    return bytes;
  }
}
