// The tasks of one computation that wait for locks or resources. They wait here, so they take no worker meanwhile.
import { type Holds, isLocal } from '../graph/task.js';
import { acquire, type Need, type OutsideLocks, release } from './holds.js';
import type { Entry } from './ledger.js';

export class Parking {
  /** What frees each one's holds. */
  readonly #held = new Map<Entry, () => void>();
  /** Those that have got what they waited for, and have not started. */
  readonly #granted = new Set<Entry>();
  #closed = false;

  constructor(
    readonly needsOf: (holds: Holds) => Need[],
    private readonly outside: OutsideLocks | undefined,
    private readonly owner: { wake(): void; failed(error: Error): void },
  ) {}

  /** Whether the task may start now. If not, `next` gives it back later. */
  admit(entry: Entry): boolean {
    if (!entry.task.holds) return true;
    const needs = this.needsOf(entry.task.holds);
    const names = this.outside ? needs.flatMap(({ lock }) => lock ?? []) : [];
    const granted = (): boolean => {
      if (this.#closed) return false;
      if (names.length > 0) void this.#takeOutside(entry, names, needs);
      else this.#grant(entry, () => release(needs));
      return true;
    };
    if (!acquire(needs, granted)) return false;
    if (names.length > 0) return !granted();
    this.#held.set(entry, () => release(needs));
    return true;
  }

  next(onCaller: boolean): Entry | undefined {
    for (const entry of this.#granted)
      if (isLocal(entry.task.op) === onCaller && this.#granted.delete(entry)) return entry;
    return undefined;
  }

  ended(entry: Entry): void {
    const free = this.#held.get(entry);
    if (this.#held.delete(entry)) free!();
  }

  /** A task that is still running keeps what it holds until it ends. */
  close(): void {
    this.#closed = true;
    for (const entry of this.#granted) this.ended(entry);
    this.#granted.clear();
  }

  #grant(entry: Entry, free: () => void): void {
    this.#held.set(entry, free);
    this.#granted.add(entry);
    queueMicrotask(this.owner.wake);
  }

  async #takeOutside(entry: Entry, names: readonly string[], needs: readonly Need[]): Promise<void> {
    const freeOutside = await this.outside!(names, () => !this.#closed).catch(this.owner.failed);
    const free = (): void => {
      freeOutside?.();
      release(needs);
    };
    if (this.#closed || !freeOutside) free();
    else this.#grant(entry, free);
  }
}
