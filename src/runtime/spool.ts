// The copy of what can be read only once, such as a stream or a cursor, and how long that copy lives.
import { DdfError, invalid } from '../../io/errors.js';
import { printable } from '../../io/wording.js';
import { onAbort, readingAborted } from './aborting.js';
import type { Computation } from './computation.js';
import type { Runtime } from './engine.js';
import { Holding } from './holding.js';

/** Up to so many bytes stay in memory. */
export const SMALL_SPOOL = 2 ** 20;

/** All that the engine and the signal refer to, so that they do not keep the `Spool` from being collected. */
class Life {
  readonly holding: Holding;
  /** Why it is gone, as the copy that is under way and as a later user should be told. */
  end: { readonly filling: DdfError; readonly using: DdfError } | undefined;
  /** Each stops a user, and resolves once that no longer touches the files. */
  readonly users = new Set<() => Promise<unknown>>();
  #unwatch: (() => void) | undefined;

  constructor(
    private readonly name: string,
    engine: Runtime,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.holding = new Holding(engine, () => this.#stop());
    this.#unwatch = onAbort(signal, () => void this.holding.release().catch(() => {}));
  }

  #stop(): Promise<unknown> {
    this.#unwatch?.();
    this.end ??= this.#reasons();
    return Promise.allSettled([...this.users].map((stop) => stop()));
  }

  #reasons(): Life['end'] {
    const { name, signal } = this;
    const gone = (when: string): string => `The frame's copy of ${printable(name)} was freed ${when}.`;
    const remedy = 'Read the data again. To keep it, write it to a file first.';
    if (signal?.aborted) {
      const details = { cause: signal.reason, remedy };
      return {
        filling: readingAborted(signal),
        using: new DdfError('ABORTED', gone('when the signal that it was read with was aborted'), details),
      };
    }
    const { closed } = this.holding.engine;
    return {
      filling: new DdfError('ENGINE_CLOSED', 'The engine was closed.'),
      using: closed
        ? new DdfError('ENGINE_CLOSED', gone('when the engine that read it was closed'), { remedy })
        : new DdfError('INPUT_FREED', gone('by unpersist'), { remedy }),
    };
  }
}

/** It goes when it is released or unreachable, when its engine closes, and when its signal aborts. */
export class Spool {
  /** Whether any of it is in a file. */
  onDisk = false;
  readonly #life: Life;

  constructor(
    private readonly name: string,
    readonly engine: Runtime,
    signal: AbortSignal | undefined,
  ) {
    engine.checkOpen();
    this.#life = new Life(name, engine, signal);
    this.#life.holding.belongTo(this);
  }

  get holding(): Holding {
    return this.#life.holding;
  }

  /** Runs `work`, which must end soon after `stop` aborts. If it fails, the spool is gone before this rejects. */
  async fill<T>(work: (stop: AbortSignal) => Promise<T>): Promise<T> {
    const [life, stop] = [this.#life, new AbortController()];
    if (life.end) stop.abort(life.end.filling);
    const working = work(stop.signal);
    const user = (): Promise<T> => {
      stop.abort(life.end!.filling);
      return working;
    };
    life.users.add(user);
    try {
      const result = await working.finally(() => life.users.delete(user));
      stop.signal.throwIfAborted();
      return result;
    } catch (error) {
      await this.release();
      throw stop.signal.aborted ? stop.signal.reason : error;
    }
  }

  /** Keeps it from being collected until the computation ends. Freeing it in any other way fails the computation. */
  lendTo(computation: Computation): void {
    const { end, users } = this.#life;
    if (end) throw end.using;
    if (this.onDisk && computation.temp.shared && !this.holding.temp.shared)
      throw invalid(
        `The frame's copy of ${printable(this.name)} is on this machine, where a cluster's workers cannot see it.`,
        'Give the cluster to the reader too, as { engine: cluster }, so that the copy goes to sharedDir.',
      );
    const user = (): Promise<void> => {
      computation.cancel(this.#life.end!.using);
      return computation.ended;
    };
    users.add(user);
    void computation.ended.then(() => users.delete(user));
  }

  release(): Promise<void> {
    return this.#life.holding.release();
  }
}
