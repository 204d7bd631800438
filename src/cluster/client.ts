// A client's view of the cluster. It connects when it is needed, and gives up on what can no longer end well.
import { randomUUID } from 'node:crypto';
import { DdfError, messageOf, type Warn } from '../../io/errors.js';
import { redacted } from '../../io/store/paths.js';
import { VERSION } from '../../io/version.js';
import { listed, printable } from '../../io/wording.js';
import { Link, type LinkOwner } from './link.js';
import { type Needs, unreachable } from './redis.js';
import { BEAT_MS, covers, type Member } from './roster.js';
import type { Message, TaskJob } from './wire.js';

type Answer = Exclude<Message, { output: string }>;

interface Sent {
  readonly job: TaskJob;
  readonly warn: Warn;
  answer(answer: Answer): void;
  fail(error: Error): void;
  /** In beats: since it was sent, with no worker that could take it, and with no trace of it in Redis. */
  age: number;
  unserved: number;
  missing: number;
  ended?: Promise<unknown>;
}

export interface ClientSettings {
  readonly url: string;
  /** How many beats to wait for Redis or for a worker. Counting beats leaves out time when this thread was blocked. */
  readonly patience: number;
}

/** How long a cancelled task's worker gets to confirm, so that it writes nothing after the tidying up. */
const CANCEL_MS = 3000;

function within<T>(ms: number, work: Promise<T>): Promise<T | undefined> {
  let timer: NodeJS.Timeout;
  const late = new Promise<undefined>((resolve) => {
    timer = setTimeout(resolve, ms, undefined);
  });
  return Promise.race([work.catch(() => undefined), late]).finally(() => clearTimeout(timer));
}

export class Client implements LinkOwner {
  readonly id = randomUUID();
  /** Those on this version. */
  workers: readonly Member[] = [];
  onRoster = (): void => {};
  #strangers: readonly Member[] = [];
  readonly #sent = new Map<string, Sent>();
  /** Fails each wait on Redis. */
  readonly #waits = new Set<(error: Error) => void>();
  readonly #said = new Set<string>();
  #link: Promise<Link> | undefined;
  #open: Link | undefined;
  #timer: NodeJS.Timeout | undefined;
  #users = 0;
  #silence = 0;
  #jobs = 0;
  #closing = false;

  constructor(private readonly settings: ClientSettings) {}

  isBusy(): boolean {
    return this.#users > 0;
  }

  /** Keeps the process and the connection alive until the returned function is called. */
  hold(): () => void {
    if (this.#users++ === 0) this.#timer?.ref();
    return () => {
      if (--this.#users > 0) return;
      this.#timer?.unref();
      if (this.#closing) void this.close();
    };
  }

  /** Fails, rather than waiting for ever, if Redis stays away. */
  async using<T>(work: (link: Link) => Promise<T>): Promise<T> {
    const release = this.hold();
    let fail!: (error: Error) => void;
    try {
      return await new Promise<T>((resolve, reject) => {
        fail = reject;
        this.#waits.add(fail);
        this.#link ??= this.#connect();
        this.#link.then(work).then(resolve, reject);
      });
    } catch (error) {
      throw error instanceof DdfError ? error : unreachable(this.settings.url, messageOf(error));
    } finally {
      this.#waits.delete(fail);
      release();
    }
  }

  async refresh(): Promise<void> {
    this.#note(await this.using((link) => link.beat()));
  }

  newJobId(): string {
    return `${this.id}-${++this.#jobs}`;
  }

  send(id: string, job: TaskJob, warn: Warn): Promise<Answer> {
    return this.using((link) => {
      const ended = new Promise<Answer>((answer, fail) => {
        this.#sent.set(id, { job, warn, answer, fail, age: 0, unserved: 0, missing: 0 });
        link.add(id, job).catch(fail);
      });
      this.#sent.get(id)!.ended = ended;
      return ended;
    }).finally(() => this.#sent.delete(id));
  }

  async cancel(id: string): Promise<void> {
    const sent = this.#sent.get(id);
    if (!sent) return;
    const stopping = this.using((link) => link.cancel(id, sent.job)).then((isGone) => isGone || sent.ended);
    await within(CANCEL_MS, stopping);
    sent.answer({ job: id, died: 'it was cancelled' });
  }

  heard(message: Message): void {
    const sent = this.#sent.get(message.job);
    // A second answer, to a job that was delivered twice, finds nobody waiting.
    if (!('output' in message)) sent?.answer(message);
    else if (sent) process[message.stream].write(Buffer.from(message.output, 'base64'));
  }

  ended(link: Link): void {
    if (this.#open !== link) return;
    clearInterval(this.#timer);
    [this.#link, this.#open, this.#timer] = [undefined, undefined, undefined];
    const error = unreachable(this.settings.url, `the connection was lost for ${this.#seconds(this.#silence)}`);
    for (const fail of this.#waits) fail(error);
  }

  /** Disconnects as soon as it is idle. It connects again if it is used. */
  async close(): Promise<void> {
    const link = this.#open;
    this.#closing = this.isBusy();
    if (this.#closing || !link) return;
    await within(BEAT_MS, link.leave());
    if (!this.isBusy()) link.close();
  }

  async #connect(): Promise<Link> {
    try {
      this.#open = await Link.open(this.settings.url, this);
      this.#silence = 0;
      this.#timer = setInterval(() => this.#beat(this.#open!), BEAT_MS);
      if (!this.isBusy()) this.#timer.unref();
      this.#note(await this.#open.beat());
      return this.#open;
    } catch (error) {
      this.#open?.close();
      this.#link = undefined;
      throw error;
    }
  }

  #note(all: readonly Member[]): void {
    this.workers = all.filter(({ version }) => version === VERSION);
    this.#strangers = all.filter(({ version }) => version !== VERSION);
    this.onRoster();
  }

  #seconds(beats: number): string {
    return `${Math.round((beats * BEAT_MS) / 1000)} s`;
  }

  #beat(link: Link): void {
    if (this.#silence > this.settings.patience) link.close();
    if (this.#open !== link) return;
    if (this.#silence === 2) {
      const wait = `Waiting up to ${this.#seconds(this.settings.patience)} for it.`;
      const [sent] = this.#sent.values();
      sent?.warn({
        code: 'CLUSTER',
        message: `Redis at ${printable(redacted(this.settings.url))} does not answer. ${wait}`,
      });
    }
    if (this.#silence++ > 0) return;
    link.beat().then(
      (all) => {
        this.#silence = 0;
        this.#note(all);
        for (const [id, sent] of this.#sent) this.#check(link, id, sent).catch(sent.fail);
      },
      (error) => {
        for (const fail of this.#waits) fail(error);
        link.close();
      },
    );
  }

  #strangersText(): string {
    const versions = [...new Set(this.#strangers.map(({ version }) => printable(version)))].join(' and ');
    return `${listed(this.#strangers.map(({ name }) => name))} on ddf version ${versions} cannot take tasks from this ${VERSION}`;
  }

  #absence(needs: Needs): string {
    const where = `Redis at ${printable(redacted(this.settings.url))}`;
    const what = needs.map(([name, amount]) => printable(`${name}=${amount}`)).join(',');
    if (this.workers.length > 0) return `No worker on ${where} has the resources ${what}`;
    return this.#strangers.length > 0
      ? `No worker can run the job: ${this.#strangersText()}`
      : `No workers are connected to ${where}`;
  }

  #sayOnce(warn: Warn, message: string): void {
    if (!this.#said.has(message)) warn({ code: 'CLUSTER', message });
    this.#said.add(message);
  }

  /** Says which workers are left out, once for each set of them. */
  warnOfStrangers(warn: Warn): void {
    if (this.#strangers.length > 0 && this.workers.length > 0)
      this.#sayOnce(warn, `The workers ${this.#strangersText()}.`);
  }

  async #check(link: Link, id: string, sent: Sent): Promise<void> {
    const { needs } = sent.job;
    const isServed = this.workers.some(({ resources }) => covers(resources, needs));
    sent.unserved = isServed ? 0 : sent.unserved + 1;
    const isHopeless = this.workers.length === 0 && this.#strangers.length > 0 && sent.unserved > 1;
    if (sent.unserved >= this.settings.patience || isHopeless) {
      await link.cancel(id, sent.job);
      const remedy = isHopeless
        ? 'Install the same version of ddf everywhere.'
        : `Start one with: ddf worker --redis URL${needs.length > 0 ? ' --resources NAME=N' : ''}`;
      throw new DdfError('CLUSTER_UNAVAILABLE', `${this.#absence(needs)}.`, { remedy });
    }
    if (sent.unserved === 1 && this.#strangers.length === 0)
      this.#sayOnce(
        sent.warn,
        `${this.#absence(needs)}. Waiting up to ${this.#seconds(this.settings.patience)} for one.`,
      );
    if (sent.age++ === 0) return;
    const state = await link.stateOf(id, sent.job);
    if (state === 'failed')
      throw new DdfError('WORKER_DIED', 'Three worker processes died or stalled while they ran one task.', {
        remedy: 'Look at their logs. If memory ran out, give them a lower --memory-limit, or use smaller partitions.',
      });
    // The first time, its answer may be on the way. The second time, Redis has restarted and forgotten it.
    sent.missing = state === 'unknown' ? sent.missing + 1 : 0;
    if (sent.missing === 2 && this.#sent.has(id)) await link.add(id, sent.job);
  }
}
