// bzip2, a block at a time. This drives unbzip2-stream's block decoder directly, since its own stream has no
// backpressure, and gathers each block in an array of numbers.
import { createRequire } from 'node:module';
import { type Chunks, CUT_SHORT, WRONG } from './faults.js';

/** `null` asks to go on to the next whole byte. */
type Bits = (count: number | null) => number;

interface Library {
  /** The stream's block size, in units of 100,000 bytes. */
  header(bits: Bits): number;
  /** Checks the block's CRC. Returns the stream's so far, or null at its end, once that is checked too. */
  decompress(bits: Bits, write: (byte: number) => void, work: Int32Array, size: number, crc: number): number | null;
}

const library: Library = createRequire(import.meta.url)('unbzip2-stream/lib/bzip2.js');

/** The decoder cannot wait for input. A block has at most 900,000 codes of 20 bits, and its tables. */
const LARGEST_BLOCK = 2_400_000;
const PIECE = 2 ** 18;

class Input {
  #bytes: Uint8Array = new Uint8Array(0);
  #bit = 0;
  #ended = false;

  constructor(private readonly chunks: AsyncIterator<Uint8Array>) {}

  /** Takes in enough for any block, and says whether anything is left. */
  async fill(): Promise<boolean> {
    const parts = [this.#bytes.subarray(this.#bit >>> 3)];
    let size = parts[0]!.length;
    while (size < LARGEST_BLOCK && !this.#ended) {
      const { done, value } = await this.chunks.next();
      if (done) this.#ended = true;
      else size += parts[parts.push(value) - 1]!.length;
    }
    this.#bytes = parts.length > 1 ? Buffer.concat(parts) : parts[0]!;
    this.#bit &= 7;
    return size > 0;
  }

  /** Passes over the zeros that may pad a stream, and says whether another follows. */
  async hasStream(): Promise<boolean> {
    while (await this.fill()) {
      const start = this.#bytes.findIndex((byte) => byte !== 0);
      if (start === 0) return true;
      this.#bit = 8 * (start < 0 ? this.#bytes.length : start);
    }
    return false;
  }

  readonly bits: Bits = (count) => {
    if (count === null) return this.bits(-this.#bit & 7);
    if (count > 24) return (this.bits(count - 16) << 16) | this.bits(16);
    const bytes = this.#bytes;
    const bit = this.#bit;
    const at = bit >>> 3;
    this.#bit += count;
    if (this.#bit > 8 * bytes.length) throw new Error(this.#ended ? CUT_SHORT : WRONG);
    const word = (bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!;
    return (word << (bit & 7)) >>> (32 - count);
  };
}

/** The library's own messages say nothing that a user could use. */
function plainly<T>(decode: () => T): T {
  try {
    return decode();
  } catch (cause) {
    throw (cause as Error).message === CUT_SHORT ? cause : new Error(WRONG, { cause });
  }
}

export async function* bunzip2(chunks: Chunks): Chunks {
  const input = new Input(chunks[Symbol.asyncIterator]());
  const full: Uint8Array[] = [];
  let piece = new Uint8Array(PIECE);
  let filled = 0;
  const write = (byte: number): void => {
    piece[filled++] = byte;
    if (filled < PIECE) return;
    full.push(piece);
    [piece, filled] = [new Uint8Array(PIECE), 0];
  };
  const work = new Int32Array(900_000);
  do {
    await input.fill();
    const size = 100_000 * plainly(() => library.header(input.bits));
    for (let crc: number | null = 0; crc !== null; ) {
      await input.fill();
      const before: number = crc;
      crc = plainly(() => library.decompress(input.bits, write, work, size, before));
      full.push(piece.slice(0, filled));
      filled = 0;
      yield* full.splice(0);
    }
  } while (await input.hasStream());
}
