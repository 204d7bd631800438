// Taking the items of a Node stream, a web stream or an iterable, once, and letting go of it however that ends.
import type { Readable } from 'node:stream';
import { DdfError, invalid, messageOf } from '../errors.js';
import { printable } from '../wording.js';

export type Producer = Iterable<unknown> | AsyncIterable<unknown> | ReadableStream;

/** Returns a promise if the next item must wait. */
export type Take = (item: unknown) => Promise<void> | undefined;

const has = (value: unknown, method: string | symbol): boolean =>
  typeof value === 'object' && value !== null && typeof Reflect.get(value, method) === 'function';

const isNodeStream = (value: unknown): value is Readable =>
  has(value, 'on') && has(value, 'destroy') && has(value, 'pipe') && has(value, Symbol.asyncIterator);
const isWebStream = (value: unknown): value is ReadableStream => has(value, 'getReader');

export const isAsyncProducer = (value: unknown): value is AsyncIterable<unknown> | ReadableStream =>
  has(value, Symbol.asyncIterator) || isWebStream(value);
export const isProducer = (value: unknown): value is Producer => isAsyncProducer(value) || has(value, Symbol.iterator);

/** A generator that is waiting cannot return until its wait ends, which may be never. */
const PATIENCE_MS = 250;

/** Streams and generators, which would look empty to a second reader, or share their items with it. */
const taken = new WeakSet<object>();

function destroy(stream: Readable & { method?: unknown; socket?: unknown }): void {
  // As Node's pipeline does, a server's request is parted from its socket, so that the server can still answer.
  if (typeof stream.method === 'string' && 'httpVersion' in stream && !stream.destroyed) stream.socket = null;
  stream.destroy();
}

export class Intake {
  readonly #isSync: boolean;
  #iterator: Iterator<unknown> | AsyncIterator<unknown> | undefined;
  #isDone = false;
  #closing: Promise<void> | undefined;

  /** `close` must follow. */
  constructor(
    private readonly producer: Producer,
    private readonly name: string,
  ) {
    this.#isSync = !isAsyncProducer(producer);
    // An error that comes before its turn would end the process. The stream keeps it for its iterator.
    if (isNodeStream(producer)) producer.on('error', () => {});
  }

  #open(): Iterator<unknown> | AsyncIterator<unknown> {
    const { producer } = this;
    const isNode = isNodeStream(producer);
    const isWeb = isWebStream(producer);
    if (taken.has(producer) || (isNode && producer.readableEnded) || (isWeb && producer.locked)) {
      this.#isDone = true;
      throw invalid(
        `${printable(this.name)} has been read already, or is being read.`,
        'It gives its data once. Keep the frame that was made from it, which can be used many times.',
      );
    }
    if (isNode || isWeb || (Symbol.toStringTag in producer && has(producer, 'throw'))) taken.add(producer);
    if (!isWeb)
      return Symbol.asyncIterator in producer ? producer[Symbol.asyncIterator]() : producer[Symbol.iterator]();
    // The stream's own iterator cannot be cancelled while it waits.
    const reader = producer.getReader();
    return {
      next: () => reader.read() as Promise<IteratorResult<unknown>>,
      async return() {
        await reader.cancel().finally(() => reader.releaseLock());
        return { done: true, value: undefined };
      },
    };
  }

  #failed(cause: unknown): DdfError {
    if (cause instanceof DdfError) return cause;
    const problem = `Cannot read ${printable(this.name)} to its end: ${printable(messageOf(cause)).replace(/\.$/, '')}.`;
    return new DdfError('INPUT_FAILED', problem, { file: this.name, cause });
  }

  /** Asks for no item until the last has been taken. Once `stop` aborts it waits for `take`, but not for the producer. */
  async feed(take: Take, stop: AbortSignal): Promise<void> {
    let taking: Promise<void> | undefined;
    const loop = async (): Promise<void> => {
      while (!stop.aborted) {
        let result: IteratorResult<unknown>;
        try {
          this.#iterator ??= this.#open();
          const next = this.#iterator.next();
          result = this.#isSync ? (next as IteratorResult<unknown>) : await next;
        } catch (cause) {
          throw this.#failed(cause);
        }
        this.#isDone = result.done === true;
        if (this.#isDone || stop.aborted) return;
        taking = take(result.value);
        if (taking) await taking;
      }
    };
    let onStop!: () => void;
    const stopped = new Promise<void>((resolve) => {
      onStop = resolve;
    });
    stop.addEventListener('abort', onStop);
    try {
      await Promise.race([loop(), stopped]);
      await taking;
      stop.throwIfAborted();
    } finally {
      stop.removeEventListener('abort', onStop);
      await this.close();
    }
  }

  /** Destroys, cancels or returns the producer, unless it has ended. */
  close(): Promise<void> {
    // A web stream that has ended is still locked.
    const isLocked = this.#iterator !== undefined && isWebStream(this.producer);
    this.#closing ??= this.#isDone && !isLocked ? Promise.resolve() : this.#close();
    return this.#closing;
  }

  async #close(): Promise<void> {
    const letGo = async (): Promise<unknown> => {
      // One that is its own iterator, or a stream, may hold something from the start. Another holds nothing until it is opened.
      if (isNodeStream(this.producer) || isWebStream(this.producer) || has(this.producer, 'next'))
        this.#iterator ??= this.#open();
      if (isNodeStream(this.producer)) destroy(this.producer);
      return this.#iterator?.return?.();
    };
    let timer: NodeJS.Timeout | undefined;
    const patience = new Promise((resolve) => {
      timer = setTimeout(resolve, PATIENCE_MS);
    });
    // Whatever ended the reading is the error to report.
    await Promise.race([letGo().catch(() => {}), patience]);
    clearTimeout(timer);
  }
}
