// A frame's partitions one at a time, in order. No more are computed than the workers can have ready for the reader.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { reclaim } from '../../io/reclaim.js';
import type { Batch } from '../../io/table/column.js';
import { local, type Parcel, type Task } from '../graph/task.js';
import type { Plan } from '../plan/nodes.js';
import { bodyOf } from '../runtime/body.js';
import { aborted, engineFor, RUN_OPTIONS, type RunOptions } from '../runtime/engine.js';
import { batchOf } from '../worker/context.js';
import type { GraphBuilder } from './builder.js';
import { ANALYSIS, executeOne } from './execute.js';
import type { Layout } from './layout.js';

/** What is made of a frame's partitions. */
export interface Course<T> {
  /** One for each partition. */
  readonly tasks: readonly Task[];
  /** Called on their results in order. The reader gets the items one by one, and the next waits until it has. */
  items(parcel: Parcel): Promise<Iterable<T>>;
  /** What follows, once the whole computation has succeeded. */
  last?(): Iterable<T>;
}

export type Prepare<T> = (layout: Layout, graph: GraphBuilder) => Course<T> | Promise<Course<T>>;

/** How long running tasks get to end by themselves once the reader has left, since a stopped worker is slow to restart. */
const GRACE_MS = 100;

/** A loop that awaits nothing else would keep timers, sockets and the workers' replies waiting for a whole partition. */
const ITEMS_IN_TURN = 4096;

const DONE = { done: true, value: undefined } as const;

function deferred<T>(): { promise: Promise<T>; resolve(value: T): void } {
  let resolve!: (value: T) => void;
  const promise = new Promise<T>((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}

/** Only the calling thread uses a result that has come through this, so its memory need not be shared. */
const HAND_OVER = local(async ([parcel]) => {
  const { value, body, file } = parcel!;
  return { value: { value, body: body || file ? await bodyOf(parcel!) : undefined } satisfies Parcel };
});

/**
 * It starts when it is first asked. It is no generator, since one cannot be stopped while it waits, and costs several
 * promises for each item.
 */
export class Feed<T> implements AsyncIterableIterator<T> {
  /** Hears of a failure at once, though the reader may not be asking. */
  onFailure: ((error: Error) => void) | undefined;
  readonly #stop = new AbortController();
  readonly #read = deferred<undefined>();
  readonly #runs = this.#run();
  #items: Iterator<T> | undefined;
  #waiting: Promise<unknown> | undefined;
  #graph: GraphBuilder | undefined;
  #running: Promise<unknown> | undefined;
  #left = false;
  #given = 0;

  constructor(
    private readonly plan: Plan,
    private readonly options: RunOptions,
    private readonly prepare: Prepare<T>,
  ) {
    // What is no engine is refused now, rather than at the first read.
    if (options.engine !== undefined) engineFor(options);
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<T, undefined>> {
    if (this.#waiting) return this.#waiting.then(() => this.next());
    try {
      const result = ++this.#given % ITEMS_IN_TURN === 0 ? undefined : this.#items?.next();
      if (result && !result.done) return Promise.resolve(result);
    } catch (error) {
      return this.return().then(() => Promise.reject(error));
    }
    const asked = this.#advance().finally(() => {
      this.#waiting = undefined;
    });
    this.#waiting = asked.catch(() => {});
    return asked;
  }

  /** Resolves once the work has stopped, and its files are gone. */
  async return(): Promise<typeof DONE> {
    this.#left = true;
    this.#items = undefined;
    if (this.#graph) this.#graph.computation.grace = GRACE_MS;
    else this.#stop.abort();
    this.#read.resolve(undefined);
    await this.#running?.catch(() => {});
    await this.#runs.return();
    return DONE;
  }

  async #advance(): Promise<IteratorResult<T, undefined>> {
    try {
      if (this.#items) await nextTurn();
      while (!this.#left) {
        if (this.#stop.signal.aborted) throw aborted(this.#stop.signal);
        const result = this.#items?.next();
        if (result && !result.done) return result;
        this.#items = undefined;
        const run = await this.#runs.next();
        if (run.done) break;
        if (!this.#left) this.#items = run.value[Symbol.iterator]();
      }
      return DONE;
    } catch (error) {
      if (this.#left) return DONE;
      await this.return();
      throw error;
    }
  }

  /** Resolves once the frame is lowered. The computation then stays open for the reader. */
  #start(): Promise<Course<T>> {
    const { plan, options, prepare } = this;
    const lowered = deferred<Course<T>>();
    const lower = async (layout: Layout, graph: GraphBuilder) => {
      this.#graph = graph;
      lowered.resolve(await prepare(layout, graph));
      // If the computation is stopped, it must not wait for a reader that may never come back.
      await Promise.race([this.#read.promise, graph.computation.ended]);
      return { tasks: [], finish: () => undefined };
    };
    const abort = (): void => {
      // The items in hand are not given out after that.
      this.#items = undefined;
      this.#stop.abort(options.signal!.reason);
    };
    if (options.signal?.aborted) abort();
    options.signal?.addEventListener('abort', abort);
    const given = Object.fromEntries([...RUN_OPTIONS, ANALYSIS].map((name) => [name, Reflect.get(options, name)]));
    const running = executeOne({ plan, open: () => ({ lower }) }, { ...given, signal: this.#stop.signal });
    this.#running = running.finally(() => options.signal?.removeEventListener('abort', abort));
    this.#running.catch((error) => this.#left || this.onFailure?.(error));
    return Promise.race([lowered.promise, this.#running as Promise<never>]);
  }

  async *#run(): AsyncGenerator<Iterable<T>, void> {
    const course = await this.#start();
    const graph = this.#graph!;
    const tasks = course.tasks.map((made, partition) =>
      graph.add({ step: 'stream', partition, op: HAND_OVER, deps: [made] }),
    );
    for (const [i, task] of tasks.entries()) {
      const next = graph.run([task]);
      // A failure ahead is met again by the task that is awaited.
      graph.run(tasks.slice(i + 1, i + 1 + graph.computation.workers)).catch(() => {});
      const parcel = (await next)[0]!.value as Parcel;
      graph.drop(task);
      const size = parcel.body?.length ?? 0;
      yield await course.items(parcel);
      setImmediate(reclaim, size);
    }
    this.#read.resolve(undefined);
    await this.#running;
    if (course.last) yield course.last();
  }
}

/** The items that `itemsOf` makes of each partition. */
export function feedBatches<T>(plan: Plan, options: RunOptions, itemsOf: (batch: Batch) => Iterable<T>): Feed<T> {
  return new Feed(plan, options, ({ parts }, graph) => ({
    tasks: parts.map((chain, partition) => graph.seal(chain, partition)),
    items: async (parcel) => itemsOf(await batchOf(parcel, plan.schema)),
  }));
}
