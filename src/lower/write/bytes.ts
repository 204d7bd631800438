// A frame as a stream of the bytes that one file of it would have.
import { Readable } from 'node:stream';
import { type FileFormat, Joiner, type Piece } from '../../../io/dataset/joiner.js';
import { formulaWarning } from '../../../io/text/formulas.js';
import type { Plan } from '../../plan/nodes.js';
import { aborted, type RunOptions } from '../../runtime/engine.js';
import { Feed } from '../stream.js';
import { notesFor, piecesOf, pieceTask } from './pieces.js';

const CHUNK_BYTES = 2 ** 16;

/** Each is a copy, which its reader may keep, change or transfer without holding or harming a partition. */
function* chunksOf(parts: readonly Uint8Array[]): Generator<Buffer> {
  for (const part of parts) {
    for (let at = 0; at < part.length; at += CHUNK_BYTES) {
      const chunk = Buffer.allocUnsafeSlow(Math.min(CHUNK_BYTES, part.length - at));
      chunk.set(part.subarray(at, at + CHUNK_BYTES));
      yield chunk;
    }
  }
}

function feedBytes(plan: Plan, format: FileFormat, options: RunOptions): Feed<Buffer> {
  return new Feed(plan, options, async (layout, graph) => {
    const { parts } = layout;
    const joiner = await Joiner.open(format, plan.schema);
    function* joined(pieces: Iterable<Piece>): Generator<Buffer> {
      for (const piece of pieces) {
        if (piece.formula && !joiner.formula) graph.computation.warn(formulaWarning(undefined, piece.formula));
        yield* chunksOf(joiner.add(piece));
      }
    }
    return {
      tasks: parts.map((chain, partition) => pieceTask(chain, partition, format, graph)),
      items: async (parcel) => joined(await piecesOf(parcel, format)),
      last: () => chunksOf([joiner.end(notesFor({ plan, format, partitionBy: [] }, layout, 0, parts.length, 1))]),
    };
  });
}

export function streamBytes(plan: Plan, format: FileFormat, options: RunOptions): Readable {
  const feed = feedBytes(plan, format, options);
  const { signal } = options;
  const fail = (error: Error): void => void stream.destroy(error);
  const stream = new Readable({
    // The workers keep ahead already. Node 20's `Readable.toWeb` would also queue this many chunks, rather than bytes.
    highWaterMark: 1,
    read() {
      signal?.removeEventListener('abort', abortUnread);
      feed.next().then(({ value }) => this.destroyed || this.push(value ?? null), fail);
    },
    destroy(error, done) {
      signal?.removeEventListener('abort', abortUnread);
      feed.return().then(() => done(error), done);
    },
  });
  /** A reader that comes later still gets the error, and a stream that nobody wanted does not end the process. */
  function abortUnread(): void {
    stream.on('error', () => {}).destroy(aborted(signal!));
  }
  feed.onFailure = fail;
  if (signal?.aborted) abortUnread();
  else signal?.addEventListener('abort', abortUnread);
  return stream;
}
