// The tasks of one computation that wait for locks or resources. They wait here, so they take no worker meanwhile.
import { type Holds, isLocal } from '../graph/task.js';
import { acquire, type Need, release } from './holds.js';
import type { Entry } from './ledger.js';

export class Parking {
  readonly #held = new Map<Entry, readonly Need[]>();
  /** Those that have got what they waited for, and have not started. */
  readonly #granted = new Set<Entry>();
  #closed = false;

  constructor(
    readonly needsOf: (holds: Holds) => Need[],
    private readonly wake: () => void,
  ) {}

  /** Whether the task may start now. If not, `next` gives it back later. */
  admit(entry: Entry): boolean {
    if (!entry.task.holds) return true;
    const needs = this.needsOf(entry.task.holds);
    const admitted = acquire(needs, () => {
      if (this.#closed) return false;
      this.#held.set(entry, needs);
      this.#granted.add(entry);
      queueMicrotask(this.wake);
      return true;
    });
    if (admitted) this.#held.set(entry, needs);
    return admitted;
  }

  next(onCaller: boolean): Entry | undefined {
    for (const entry of this.#granted)
      if (isLocal(entry.task.op) === onCaller && this.#granted.delete(entry)) return entry;
    return undefined;
  }

  ended(entry: Entry): void {
    const needs = this.#held.get(entry);
    if (this.#held.delete(entry)) release(needs!);
  }

  /** A task that is still running keeps what it holds until it ends. */
  close(): void {
    this.#closed = true;
    for (const entry of this.#granted) this.ended(entry);
    this.#granted.clear();
  }
}
