// Runs tasks as BullMQ jobs. Its numbered workers are only places for jobs in flight: any process may take any of them.
import { dirname } from 'node:path';
import { DdfError, messageOf } from '../../io/errors.js';
import { storeOf } from '../../io/store/folders.js';
import { ioError } from '../../io/store/store.js';
import type { TempFolder } from '../../io/store/temp.js';
import type { Parcel } from '../graph/task.js';
import { bodyOf } from '../runtime/body.js';
import type { Errand, Executor } from '../runtime/executor.js';
import { packError, type Reply, type Request } from '../runtime/protocol.js';
import type { Client } from './client.js';
import { discard, load, share, unload } from './wire.js';

/** A computation's folder in sharedDir. */
class Exchange {
  readonly marker: string;
  readonly folder: string;
  readonly ready: Promise<void>;
  /** What many tasks need is written once, and removed when this process has let go of it. */
  readonly #written = new WeakMap<object, Promise<string>>();
  readonly #unused = new FinalizationRegistry(discard);

  constructor(
    temp: TempFolder,
    private readonly sharedDir: string,
  ) {
    this.marker = temp.newPath();
    this.folder = dirname(this.marker);
    this.ready = storeOf(this.marker)
      .write(this.marker, '')
      .catch((error) => Promise.reject(ioError('write to sharedDir', sharedDir, error)));
  }

  /** With its body where a worker can read it. */
  async shared(parcel: Parcel): Promise<Parcel> {
    if (!parcel.body && (!parcel.file || parcel.file.startsWith(this.sharedDir))) return parcel;
    const key = parcel.body ?? parcel;
    if (!this.#written.has(key)) {
      const writing = bodyOf(parcel).then((body) => share(this.folder, body));
      this.#written.set(key, writing);
      this.#unused.register(key, await writing);
    }
    return { ...parcel, body: undefined, file: await this.#written.get(key) };
  }
}

export class ClusterExecutor implements Executor {
  readonly isRemote = true;
  readonly #exchanges = new WeakMap<TempFolder, Exchange>();
  readonly #flying = new Map<number, { readonly id: string; stopped: boolean; done?: Promise<unknown> }>();

  constructor(
    private readonly client: Client,
    private readonly sharedDir: string,
    /** The resources that some worker has, or has had. Any others are only counted, by the client. */
    private readonly steers: ReadonlySet<string>,
  ) {}

  async run(worker: number, request: Request, errand: Errand): Promise<Reply> {
    const flight = { id: this.client.newJobId(), stopped: false, done: undefined as Promise<Reply> | undefined };
    this.#flying.set(worker, flight);
    flight.done = this.#send(flight, request, errand);
    try {
      return await flight.done;
    } catch (error) {
      // Only the death of a thread is worth another try.
      if (error instanceof DdfError) return { error: packError(error), warnings: [] };
      throw error;
    } finally {
      this.#flying.delete(worker);
    }
  }

  async #send(flight: { id: string; stopped: boolean }, request: Request, errand: Errand): Promise<Reply> {
    const { temp, holds, largest, warn } = errand;
    if (!this.#exchanges.has(temp)) this.#exchanges.set(temp, new Exchange(temp, this.sharedDir));
    const exchange = this.#exchanges.get(temp)!;
    await exchange.ready;
    this.client.warnOfStrangers(warn);
    const portable = async ({ op, inputs, more = [], ...rest }: Request): Promise<Request> => ({
      ...rest,
      op,
      inputs: await Promise.all(inputs.map((input) => exchange.shared(input))),
      share: false,
      bodyTo: exchange.folder,
      more: await Promise.all(more.map(portable)),
    });
    const cargo = await load(await portable(request), exchange.folder).catch((error) => {
      if (error instanceof DdfError) throw error;
      throw new DdfError('USER_FUNCTION', `A task cannot be sent to the cluster: ${messageOf(error)}`, {
        remedy: 'Pass plain data to it, or local: true.',
      });
    });
    if (flight.stopped) throw new Error('it was cancelled');
    const needs = (holds?.resources ?? [])
      .filter(([name]) => this.steers.has(name))
      .sort(([a], [b]) => (a < b ? -1 : 1));
    const job = {
      client: this.client.id,
      marker: exchange.marker,
      request: cargo,
      needs,
      exclusive: Boolean(holds?.locks.length),
      largest,
    };
    const answer = await this.client.send(flight.id, job, warn);
    if ('file' in cargo) discard(cargo.file);
    if ('died' in answer) throw new Error(answer.died);
    const reply = await unload<Reply>(answer.reply);
    if ('file' in answer.reply) discard(answer.reply.file);
    return reply;
  }

  warm(): void {}

  async stop(worker: number): Promise<void> {
    const flight = this.#flying.get(worker);
    if (!flight) return;
    flight.stopped = true;
    await this.client.cancel(flight.id);
    await flight.done?.catch(() => {});
  }

  close(): Promise<void> {
    return this.client.close();
  }
}
