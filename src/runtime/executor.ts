import type { Reply, Request } from './protocol.js';

/** Somewhere to run tasks. Each of its numbered workers runs one at a time. */
export interface Executor {
  /** Rejects only if the worker died, or was stopped. */
  run(worker: number, request: Request): Promise<Reply>;
  /** Starts a worker ahead of its first task. */
  warm(worker: number): void;
  /** Ends whatever a worker is doing, and resolves once it can do no more. It starts afresh for its next task. */
  stop(worker: number): Promise<void>;
  close(): Promise<void>;
}
