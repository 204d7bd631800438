// Locks and resources. Taking all that a task needs at once, or none of it, rules out deadlock among tasks.
import { AsyncLocalStorage } from 'node:async_hooks';
import { invalid } from '../../io/errors.js';
import { quoted } from '../../io/wording.js';
import type { Holds } from '../graph/task.js';

export interface Need {
  readonly pool: Pool;
  readonly amount: number;
  /** The name of a lock that other processes may want too. */
  readonly lock?: string;
}

/** Takes locks from other processes, unless they stop being wanted first. Resolves to what frees them. */
export type OutsideLocks = (names: readonly string[], isWanted: () => boolean) => Promise<() => void>;

interface Waiter {
  readonly needs: readonly Need[];
  /** Returns false if it no longer wants them. */
  readonly granted: () => boolean;
  next?: Waiter;
}

/** Fractions such as 0.1 do not add up exactly. */
const SLACK = 1e-9;

export class Pool {
  first: Waiter | undefined;
  last: Waiter | undefined;
  free: number;

  constructor(public size: number) {
    this.free = size;
  }

  growTo(size: number): void {
    const amount = size - this.size;
    if (amount <= 0) return;
    this.size = size;
    release([{ pool: this, amount }]);
  }
}

const lacking = (needs: readonly Need[]): Pool | undefined =>
  needs.find(({ pool, amount }) => amount > pool.free + SLACK)?.pool;

function queue(waiter: Waiter, pool: Pool): void {
  waiter.next = undefined;
  if (pool.first) pool.last!.next = waiter;
  else pool.first = waiter;
  pool.last = waiter;
}

function change(needs: readonly Need[], sign: number): void {
  for (const { pool, amount } of needs) pool.free += sign * amount;
}

/** Returns true if they are free now. Otherwise `granted` is called when they have been taken, first come first served. */
export function acquire(needs: readonly Need[], granted: () => boolean): boolean {
  const busy = lacking(needs) ?? needs.find(({ pool }) => pool.first)?.pool;
  if (busy) queue({ needs, granted }, busy);
  else change(needs, -1);
  return !busy;
}

export function release(needs: readonly Need[]): void {
  change(needs, 1);
  for (const { pool } of needs) {
    for (let waiter = pool.first; waiter; waiter = pool.first) {
      const busy = lacking(waiter.needs);
      if (busy === pool) break;
      pool.first = waiter.next;
      if (!pool.first) pool.last = undefined;
      if (busy) queue(waiter, busy);
      else {
        change(waiter.needs, -1);
        if (!waiter.granted()) change(waiter.needs, 1);
      }
    }
  }
}

/** A lock stands for something outside ddf, so every engine in the process shares it. */
const locks = new Map<string, WeakRef<Pool>>();
const unused = new FinalizationRegistry((name: string) => locks.get(name)?.deref() ?? locks.delete(name));

/** Inside `withLock`, its name means a lock of that block's own, or the block would wait for itself. */
interface Block {
  readonly name: string;
  readonly pool: Pool;
  readonly outer: Block | undefined;
  /** A timer that it started may outlive it. */
  ended: boolean;
}

const enclosing = new AsyncLocalStorage<Block>();

function lockNamed(name: string, inner: Block | undefined): Need {
  for (let block = inner; block; block = block.outer)
    if (block.name === name && !block.ended) return { pool: block.pool, amount: 1 };
  let pool = locks.get(name)?.deref();
  if (!pool) {
    pool = new Pool(1);
    locks.set(name, new WeakRef(pool));
    unused.register(pool, name);
  }
  return { pool, amount: 1, lock: name };
}

/** Resolves once they are taken. */
export function taken(needs: readonly Need[]): Promise<void> {
  return new Promise((resolve) => {
    const granted = (): boolean => {
      resolve();
      return true;
    };
    if (acquire(needs, granted)) resolve();
  });
}

export async function withLock<T>(name: string, work: () => T | Promise<T>, outside?: OutsideLocks): Promise<T> {
  const outer = enclosing.getStore();
  const need = lockNamed(name, outer);
  await taken([need]);
  const block: Block = { name, pool: new Pool(1), outer, ended: false };
  let free: (() => void) | undefined;
  try {
    if (outside && need.lock !== undefined) free = await outside([name], () => true);
    return await enclosing.run(block, work);
  } finally {
    block.ended = true;
    const unlock = (): boolean => {
      free?.();
      release([need]);
      return true;
    };
    // Tasks that it did not wait for keep the lock until they end.
    if (acquire([{ pool: block.pool, amount: 1 }], unlock)) unlock();
  }
}

/** For the tasks of a computation that begins now. */
export function needsIn(resources: ReadonlyMap<string, Pool>): (holds: Holds) => Need[] {
  const inner = enclosing.getStore();
  return (holds) => [
    ...holds.locks.map((name) => lockNamed(name, inner)),
    ...holds.resources.map(([name, amount]) => {
      const pool = resources.get(name);
      if (pool && amount <= pool.size) return { pool, amount };
      throw invalid(
        `A task needs ${amount} of the resource ${quoted(name)}, and the engine has ${pool?.size ?? 'none'}.`,
        "Give the engine's resources to configure or createEngine, or to ddf worker as --resources.",
      );
    }),
  ];
}
