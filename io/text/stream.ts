// A text file as bytes in which delimiters and line ends are ASCII: decompressed and, if need be, made UTF-8.
import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { DdfError, messageOf } from '../errors.js';
import { signatureOf } from '../store/format.js';
import { type ByteSource, openFile, rangeSource, readRange, withFile } from '../store/store.js';
import type { InputFile } from '../store/types.js';
import { concatBytes } from '../table/rearrange.js';
import { grouped, printable } from '../wording.js';

/** What stands between a file's bytes and its text. With neither, any range of it can be read directly. */
export interface Coding {
  readonly compression?: 'gzip' | 'zstd';
  /** An encoding with more than one byte to a character, other than UTF-8. */
  readonly wideEncoding?: string;
}

export const isSeekable = ({ compression, wideEncoding }: Coding): boolean => !compression && !wideEncoding;

type Chunks = AsyncIterable<Uint8Array>;

const CHUNK = 2 ** 18;
const WIDE = /^(utf-16|gb|big5|euc|shift_jis|iso-2022)/;

async function* fileChunks(file: InputFile): Chunks {
  const open = openFile(file);
  try {
    for (let at = 0; at < file.size; at += CHUNK) yield await readRange(open, at, Math.min(at + CHUNK, file.size));
  } finally {
    open.close();
  }
}

async function* unzstd(chunks: Chunks): Chunks {
  const stream = new (await import('../store/zstd.js')).ZstdStream();
  try {
    for await (const chunk of chunks) yield* stream.push(chunk);
    stream.end();
  } finally {
    stream.close();
  }
}

async function* decompressed(file: InputFile, compression: Coding['compression']): Chunks {
  const chunks = fileChunks(file);
  try {
    // An error in the pipeline comes out of its last stream, so its callback has nothing to do.
    if (compression === 'gzip')
      yield* pipeline(Readable.from(chunks, { highWaterMark: 1 }), createGunzip({ chunkSize: 4 * CHUNK }), () => {});
    else yield* compression ? unzstd(chunks) : chunks;
  } catch (cause) {
    if (cause instanceof DdfError) throw cause;
    const state = /unexpected end/.test(messageOf(cause)) ? 'cut short' : 'damaged';
    throw new DdfError(
      'INPUT_INVALID',
      `${printable(file.name)}: the ${compression} stream is ${state} (${messageOf(cause)}).`,
      {
        file: file.name,
        cause,
        remedy: 'Copy or download it again.',
      },
    );
  }
}

async function* transcoded(file: InputFile, chunks: Chunks, encoding: string): Chunks {
  const decoder = new TextDecoder(encoding, { fatal: true });
  let done = 0;
  const decode = (chunk?: Uint8Array): Uint8Array => {
    try {
      return Buffer.from(decoder.decode(chunk, { stream: chunk !== undefined }));
    } catch {
      const problem = chunk
        ? `is not valid ${encoding}, between bytes ${grouped(done)} and ${grouped(done + chunk.length)}`
        : `is cut short, in the middle of a ${encoding} character`;
      throw new DdfError('CSV_ENCODING', `${printable(file.name)} ${problem}.`, {
        file: file.name,
        remedy: 'Check its encoding, and that it is complete.',
      });
    }
  };
  for await (const chunk of chunks) {
    yield decode(chunk);
    done += chunk.length;
  }
  yield decode();
}

/** Reads a file's text from its start. `close` must follow. */
export class TextStream {
  /** How much has been read. */
  position = 0;
  readonly #chunks: AsyncIterator<Uint8Array>;
  #rest: Uint8Array = new Uint8Array(0);

  constructor(file: InputFile, { compression, wideEncoding }: Coding) {
    const chunks = decompressed(file, compression);
    this.#chunks = (wideEncoding ? transcoded(file, chunks, wideEncoding) : chunks)[Symbol.asyncIterator]();
  }

  /** Up to `most` bytes, and none only at the end. */
  async next(most: number): Promise<Uint8Array> {
    while (this.#rest.length === 0) {
      const { done, value } = await this.#chunks.next();
      if (done) break;
      this.#rest = value;
    }
    const bytes = this.#rest.subarray(0, most);
    this.#rest = this.#rest.subarray(bytes.length);
    this.position += bytes.length;
    return bytes;
  }

  /** Puts back the last bytes that were read. */
  unread(bytes: Uint8Array): void {
    this.#rest = concatBytes([bytes, this.#rest]);
    this.position -= bytes.length;
  }

  async skipTo(offset: number): Promise<void> {
    while (this.position < offset && (await this.next(offset - this.position)).length > 0);
  }

  readonly read: ByteSource = async (into) => {
    let filled = 0;
    while (filled < into.length) {
      const bytes = await this.next(into.length - filled);
      if (bytes.length === 0) break;
      into.set(bytes, filled);
      filled += bytes.length;
    }
    return filled;
  };

  async close(): Promise<void> {
    await this.#chunks.return?.();
  }
}

/** Lends the text from `start` to `end`, or to its own end if it is not seekable. `position` says how far it has got. */
export async function withText<T>(
  file: InputFile,
  coding: Coding,
  start: number,
  end: number,
  use: (source: ByteSource, position: () => number) => Promise<T>,
): Promise<T> {
  if (isSeekable(coding))
    return withFile(file, (open) => use(rangeSource(open, start, Math.min(end, file.size)), () => file.size));
  const stream = new TextStream(file, coding);
  try {
    await stream.skipTo(start);
    return await use(stream.read, () => stream.position);
  } finally {
    await stream.close();
  }
}

/** Up to `size` bytes. Fewer are the whole text. */
export function readHead(file: InputFile, coding: Coding, size: number): Promise<Buffer> {
  const head = Buffer.alloc(isSeekable(coding) ? Math.min(size, file.size) : size);
  return withText(file, coding, 0, size, async (source) => head.subarray(0, await source(head)));
}

/** By a byte-order mark, or else by the zero that Latin text has in every other byte. */
function utf16Of(head: Buffer): string | undefined {
  if (head.length < 2 || (head.length >= 4 && head.readUInt32LE() === 0xfeff)) return undefined;
  const mark = { 65279: 'utf-16le', 65534: 'utf-16be' }[head.readUInt16LE()];
  const zeros = [0, 1].map(
    (parity) => head.filter((byte, i) => i % 2 === parity && byte === 0).length / head.length,
  ) as [number, number];
  const lineEnd = (bytes: number[]): boolean =>
    [10, 13].some((end) => head.includes(Buffer.from(bytes.map((byte) => byte * end))));
  if (mark) return mark;
  if (zeros[1] > 0.1 && zeros[0] < zeros[1] / 4 && (zeros[1] > 0.45 || lineEnd([1, 0]))) return 'utf-16le';
  return zeros[0] > 0.1 && zeros[1] < zeros[0] / 4 && (zeros[0] > 0.45 || lineEnd([0, 1])) ? 'utf-16be' : undefined;
}

/** By the file's contents, whatever its name. `encoding` is the one that the user gave. */
export async function detectCoding(file: InputFile, encoding?: string): Promise<Coding> {
  const raw = await readHead(file, {}, 4096);
  const signature = signatureOf(raw);
  const compression = signature === 'gzip' || signature === 'zstd' ? signature : undefined;
  const head = compression ? await readHead(file, { compression }, 4096) : raw;
  const given = WIDE.test(encoding ?? '') ? encoding : undefined;
  return { compression, wideEncoding: !encoding || given?.startsWith('utf-16') ? (utf16Of(head) ?? given) : given };
}
