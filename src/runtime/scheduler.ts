// Shares an engine's workers among its computations, in turn.

/** What the scheduler needs of a computation. */
export interface Client {
  /** Starts its next task on this worker, if it has one, and calls `done` when the worker is free again. */
  offer(worker: number, done: () => void): boolean;
}

export class Scheduler {
  readonly #busy: boolean[];
  /** Those that may have work, the longest waiting first. */
  readonly #clients = new Set<Client>();

  constructor(workers: number) {
    this.#busy = new Array(workers).fill(false);
  }

  /** A computation uses only as many as its budget allows, so there is no need to shrink. */
  grow(workers: number): void {
    while (this.#busy.length < workers) this.#busy.push(false);
  }

  /** Tells the scheduler that `client` may have a task to start. */
  wake(client: Client): void {
    this.#clients.add(client);
    this.#dispatch();
  }

  #dispatch(): void {
    // Always the lowest free worker, so that a small job starts, and keeps warm, only one thread.
    for (let worker = this.#busy.indexOf(false); worker >= 0; worker = this.#busy.indexOf(false)) {
      const [client] = this.#clients;
      if (!client) return;
      this.#clients.delete(client);
      this.#busy[worker] = true;
      const started = client.offer(worker, () => {
        this.#busy[worker] = false;
        this.wake(client);
      });
      if (started) this.#clients.add(client);
      else this.#busy[worker] = false;
    }
  }
}
