// Workers as piscina threads. Each has a pool to itself, so that the scheduler can name, warm and stop one.
import { createRequire } from 'node:module';
import { SHARE_ENV, type Worker } from 'node:worker_threads';
import { Piscina } from 'piscina';
import type { Executor } from './executor.js';
import type { Reply, Request } from './protocol.js';
import { clearShelter, newShelter } from './shelter.js';

const WITH_VALUE = /^(--import|--require|-r|--loader|--experimental-loader|--conditions|-C)(=|$)/;
const SWITCH = /^--(enable-source-maps|experimental-(strip|transform)-types|preserve-symlinks|no-warnings|cpu-prof)$/;

/** The flags that decide how modules load. A worker refuses to start with some of the others, such as --input-type. */
function workerFlags(flags: readonly string[]): string[] {
  return flags.filter(
    (flag, i) => WITH_VALUE.test(flag) || SWITCH.test(flag) || WITH_VALUE.exec(flags[i - 1] ?? '')?.[2] === '',
  );
}

export class ThreadExecutor implements Executor {
  readonly #pools = new Map<number, Piscina<Request, Reply>>();
  readonly #shelters = new WeakMap<object, [Int32Array, Worker | undefined]>();
  readonly #endings = new WeakMap<object, Promise<void>>();

  constructor(private readonly youngHeap?: number) {}

  #pool(worker: number): Piscina<Request, Reply> {
    let pool = this.#pools.get(worker);
    if (!pool) {
      const shelter = newShelter();
      pool = new Piscina({
        workerData: { shelter },
        filename: createRequire(import.meta.url).resolve('#worker'),
        minThreads: 1,
        maxThreads: 1,
        // Waiting on Atomics would freeze the thread's timers and console output between tasks.
        atomics: 'disabled',
        recordTiming: false,
        env: SHARE_ENV,
        resourceLimits: { maxYoungGenerationSizeMb: this.youngHeap && this.youngHeap / 2 ** 20 },
        execArgv: workerFlags(process.execArgv),
      });
      // A thread that fails while idle is replaced; one that cannot start fails its first task.
      pool.on('error', () => this.#pools.get(worker) === pool && void this.stop(worker));
      this.#pools.set(worker, pool);
      this.#shelters.set(pool, [shelter, pool.threads[0]]);
    }
    return pool;
  }

  async run(worker: number, request: Request): Promise<Reply> {
    const pool = this.#pool(worker);
    try {
      return await pool.run(request, request.output && { transferList: [request.output] });
    } catch (error) {
      // Not before the thread has ended, which in execFileSync takes until the program has, may its locks be freed.
      await (this.#pools.get(worker) === pool ? this.stop(worker) : this.#endings.get(pool));
      throw error;
    }
  }

  warm(worker: number): void {
    this.#pool(worker);
  }

  async stop(worker: number): Promise<void> {
    const pool = this.#pools.get(worker);
    this.#pools.delete(worker);
    if (!pool) return;
    this.#endings.set(pool, this.#end(pool));
    await this.#endings.get(pool);
  }

  async #end(pool: Piscina<Request, Reply>): Promise<void> {
    // piscina unreferences a thread as it ends it, and the process must not exit while this is awaited.
    const keepAlive = setInterval(() => {}, 1000);
    await clearShelter(...this.#shelters.get(pool)!);
    await pool.destroy().finally(() => clearInterval(keepAlive));
  }

  async close(): Promise<void> {
    await Promise.all([...this.#pools.keys()].map((worker) => this.stop(worker)));
  }
}
