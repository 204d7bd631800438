// Arrow IPC files and streams. Only the messages' headers are read to list a file, so it may be of any size.
import { CompressionType, compressionRegistry, Message, type Table, tableFromIPC } from 'apache-arrow';
import { DdfError, LEAVE_OUT, messageOf } from '../errors.js';
import { signatureOf } from '../store/format.js';
import { type OpenFile, readRange, withFile } from '../store/store.js';
import type { InputFile } from '../store/types.js';
import { type Batch, bufferOf } from '../table/column.js';
import { conform } from '../table/convert.js';
import { columnFromArrow, schemaFromArrow } from '../table/from-arrow.js';
import { concatBytes } from '../table/rearrange.js';
import { namesOf, type Schema } from '../table/types.js';
import { printable } from '../wording.js';
import { framed } from './encode.js';
import { decodeLz4Frame } from './lz4.js';
import { notedType } from './type-notes.js';

type Span = readonly [start: number, end: number];

export interface ArrowFile {
  readonly file: InputFile;
  /** Of all its columns. */
  readonly names: readonly string[];
  /** Of those that were asked for. */
  readonly schema: Schema;
  /** The schema's message. */
  readonly head: Uint8Array;
  /** The messages after it, in the order in which they must be read. */
  readonly messages: readonly { readonly span: Span; readonly dictionary: boolean }[];
}

/** Record batches, and the dictionaries that come before them. */
export interface ArrowPiece extends Pick<ArrowFile, 'file' | 'head'> {
  readonly spans: readonly Span[];
}

type Listing = Pick<ArrowFile, 'head' | 'messages'>;

function damaged(file: InputFile, cause: unknown): DdfError {
  if (cause instanceof DdfError && cause.code === 'UNSUPPORTED' && cause.file === undefined)
    return new DdfError(cause.code, `${printable(file.name)}: ${cause.message.split('\n')[0]}`, {
      file: file.name,
      column: cause.column,
      remedy: LEAVE_OUT,
    });
  if (cause instanceof DdfError) return cause;
  return new DdfError(
    'INPUT_INVALID',
    `${printable(file.name)} cannot be read as Arrow: ${printable(messageOf(cause))}.`,
    {
      file: file.name,
      cause,
      remedy: 'Check that it is an Arrow IPC file or stream, and that it was written or copied in full.',
    },
  );
}

async function readWithin(open: OpenFile, file: InputFile, start: number, end: number): Promise<Buffer> {
  if (!(start >= 0 && start <= end && end <= file.size)) throw new Error('it is cut short');
  return bufferOf(await readRange(open, start, end));
}

async function listStream(open: OpenFile, file: InputFile): Promise<Listing> {
  const messages: ArrowFile['messages'][number][] = [];
  for (let at = 0; ; ) {
    // Without its end marker, a stream that stops between two messages would pass for whole.
    const size = (await readWithin(open, file, at, at + 8)).readInt32LE(4);
    if (size === 0) return { head: await readRange(open, ...messages.shift()!.span), messages };
    const message = Message.decode(await readWithin(open, file, at + 8, at + 8 + size));
    const span = [at, at + 8 + size + message.bodyLength] as const;
    messages.push({ span, dictionary: message.isDictionaryBatch() });
    at = span[1];
  }
}

async function listFile(open: OpenFile, file: InputFile): Promise<Listing> {
  const tail = await readWithin(open, file, file.size - 10, file.size);
  if (tail.toString('latin1', 4) !== 'ARROW1') throw new Error('it is cut short');
  const { Footer } = await import('apache-arrow/ipc/metadata/file');
  const footer = Footer.decode(await readWithin(open, file, file.size - 10 - tail.readInt32LE(), file.size - 10));
  const blocks = [...footer.dictionaryBatches(), ...footer.recordBatches()];
  return {
    head: framed(Message.from(footer.schema)),
    messages: blocks.map(({ offset, metaDataLength, bodyLength }, i) => ({
      span: [offset, offset + metaDataLength + bodyLength],
      dictionary: i < footer.numDictionaries,
    })),
  };
}

/** A column that is not among `columns` may have a type that ddf lacks. */
export function inspectArrow(file: InputFile, columns?: readonly string[]): Promise<ArrowFile> {
  return withFile(file, async (open) => {
    const signature = signatureOf(await readRange(open, 0, Math.min(16, file.size)));
    if (signature !== 'Arrow' && signature !== 'Arrow stream')
      throw new Error(`it does not start as one${signature ? ` (it is ${signature})` : ''}`);
    const listed = await (signature === 'Arrow' ? listFile : listStream)(open, file);
    const { schema } = tableFromIPC(listed.head);
    const names = schema.fields.map(({ name }) => name);
    const chosen = columns ? schema.select([...columns]) : schema;
    const fields = schemaFromArrow(chosen).map(({ name, type }, i) => ({
      name,
      type: notedType(type, chosen.fields[i]!.metadata),
    }));
    return { file, ...listed, names, schema: fields };
  }).catch((error) => Promise.reject(damaged(file, error)));
}

async function registerCodecs(): Promise<void> {
  const { ZstdStream } = await import('../store/zstd.js');
  compressionRegistry.set(CompressionType.LZ4_FRAME, { decode: decodeLz4Frame });
  compressionRegistry.set(CompressionType.ZSTD, {
    decode(bytes) {
      const stream = new ZstdStream();
      try {
        const parts = [...stream.push(bytes)];
        stream.end();
        return concatBytes(parts);
      } finally {
        stream.close();
      }
    },
  });
}

export function decodeArrow({ file, head, spans }: ArrowPiece, schema: Schema): Promise<Batch> {
  return withFile(file, async (open) => {
    if (spans.some(([start, end]) => !(start <= end && end <= file.size))) throw new Error('it is cut short');
    const bytes = new Uint8Array(spans.reduce((sum, [start, end]) => sum + end - start, head.length));
    bytes.set(head);
    let at = head.length;
    for (const [start, end] of spans) {
      await open.read(bytes.subarray(at, at + end - start), start);
      at += end - start;
    }
    let table: Table;
    try {
      table = tableFromIPC(bytes);
    } catch {
      // Most files are not compressed, and need not wait for the codecs to load.
      await registerCodecs();
      table = tableFromIPC(bytes);
    }
    const names = namesOf(schema).filter((name) => table.schema.fields.some((field) => field.name === name));
    const columns = names.map((name) => columnFromArrow(table.getChild(name)!, name));
    return conform({ names, columns, length: table.numRows }, schema);
  }).catch((error) => Promise.reject(damaged(file, error)));
}
