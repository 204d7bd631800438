// Bytes that come in order, kept as a file that can be read anywhere, any number of times.
import { createHash } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { isAnyArrayBuffer } from 'node:util/types';
import { DdfError, invalid } from '../errors.js';
import { reclaim } from '../reclaim.js';
import { printable, shown } from '../wording.js';
import { storeOf } from './folders.js';
import { isS3 } from './paths.js';
import { ioError } from './store.js';
import type { GrowingFile, InputFile } from './types.js';

/** Where copies go. */
export interface Room {
  /** How many more bytes may stay in memory. */
  inMemory: number;
  newPath(): string;
}

const PIECE = 2 ** 20;

export const isBytes = (value: unknown): value is ArrayBufferView | ArrayBufferLike =>
  ArrayBuffer.isView(value) || isAnyArrayBuffer(value);

export const viewOfBytes = (value: ArrayBufferView | ArrayBufferLike): Uint8Array =>
  ArrayBuffer.isView(value) ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength) : new Uint8Array(value);

export class Copy {
  readonly #hash = createHash('sha256');
  /** One is filled while the other is written. */
  #piece = new Uint8Array(2 ** 14);
  #other: Uint8Array<ArrayBuffer> | undefined;
  #filled = 0;
  #size = 0;
  #path: string | undefined;
  #file: GrowingFile | undefined;
  #writing: Promise<void> | undefined;
  /** The first half of a character that a chunk of text ended in. */
  #half = '';

  /** `close` must follow. `encoding` is the one that the bytes will be read in. */
  constructor(
    private readonly name: string,
    private readonly room: Room,
    private readonly stop: AbortSignal,
    private readonly encoding = 'utf-8',
  ) {}

  /** The chunk may be changed once this has returned, and any promise that it gives has resolved. */
  readonly add = (chunk: unknown): Promise<void> | undefined => {
    const bytes = this.#bytesOf(chunk);
    const end = this.#filled + bytes.length;
    if (end > this.#piece.length && this.#piece.length < PIECE) {
      const larger = new Uint8Array(Math.min(PIECE, 2 * end));
      larger.set(this.#piece);
      this.#piece = larger;
    }
    if (end > PIECE) return this.#addInPieces(bytes);
    this.#piece.set(bytes, this.#filled);
    this.#filled = end;
    return undefined;
  };

  #bytesOf(chunk: unknown): Uint8Array {
    if (isBytes(chunk) && !this.#half) return chunk instanceof Uint8Array ? chunk : viewOfBytes(chunk);
    if (isBytes(chunk)) throw this.#halfCharacter();
    if (typeof chunk !== 'string')
      throw invalid(`${printable(this.name)} gives ${shown(chunk)}, not bytes or text.`, 'For rows, use fromIterable.');
    if (new TextDecoder(this.encoding).encoding !== 'utf-8')
      throw invalid(
        `${printable(this.name)} gives text that is decoded already, so it cannot be read as ${this.encoding}.`,
        'Leave out the encoding of the stream, or that of the reader.',
      );
    let text = this.#half + chunk;
    this.#half = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
    if (this.#half) text = text.slice(0, -1);
    if (/\p{Surrogate}/u.test(text)) throw this.#halfCharacter();
    return Buffer.from(text);
  }

  #halfCharacter(): DdfError {
    const problem = `${printable(this.name)} gives text with half of a surrogate pair, which UTF-8 cannot hold.`;
    return new DdfError('INPUT_INVALID', problem, { file: this.name, remedy: 'Mend it with toWellFormed().' });
  }

  async #addInPieces(bytes: Uint8Array): Promise<void> {
    for (let at = 0; at < bytes.length; ) {
      if (this.#filled === PIECE) await this.#flush();
      const part = bytes.subarray(at, at + PIECE - this.#filled);
      this.#piece.set(part, this.#filled);
      this.#filled += part.length;
      at += part.length;
    }
  }

  readonly #cannotWrite = (cause: unknown): Promise<never> =>
    Promise.reject(ioError('make a temporary copy (tempDir) of', this.name, cause));

  async #flush(): Promise<void> {
    // A producer that never waits would keep timers, and so signals, from ever firing.
    await Promise.all([this.#writing, nextTurn()]);
    this.stop.throwIfAborted();
    this.#path ??= this.room.newPath();
    const path = this.#path;
    this.#file ??= await storeOf(path).grow({ path, staged: path, size: 0 }).catch(this.#cannotWrite);
    const bytes = this.#piece.subarray(0, this.#filled);
    this.#writing = this.#file.write(bytes).catch(this.#cannotWrite);
    this.#writing.catch(() => {});
    this.#count(bytes);
    [this.#piece, this.#other, this.#filled] = [this.#other ?? new Uint8Array(PIECE), this.#piece, 0];
  }

  #count(bytes: Uint8Array): void {
    this.#hash.update(bytes);
    this.#size += bytes.length;
    // The producer's chunks are garbage now. Collecting them also finds the copies that no frame needs any more.
    reclaim(bytes.length);
  }

  async finish(): Promise<InputFile> {
    const { name, room } = this;
    if (this.#half) throw this.#halfCharacter();
    if (!this.#file && this.#filled <= room.inMemory) {
      const bytes = this.#piece.slice(0, this.#filled);
      room.inMemory -= bytes.length;
      this.#count(bytes);
      const digest = this.#hash.digest('hex');
      return { path: `memory:${digest}`, name, size: bytes.length, stamp: digest, depth: 0, digest, bytes };
    }
    await this.#flush();
    await this.#writing;
    const path = this.#path!;
    // Flushing a local copy to disk would only take time.
    await (isS3(path) ? this.#file!.publish() : this.#file!.close()).catch(this.#cannotWrite);
    const found = (await storeOf(path).stat(path)) ?? (await this.#cannotWrite('it was removed meanwhile'));
    return { path, name, size: this.#size, stamp: found.stamp, depth: 0, digest: this.#hash.digest('hex') };
  }

  async close(): Promise<void> {
    await this.#writing?.catch(() => {});
    await this.#file?.close().catch(() => {});
  }
}
