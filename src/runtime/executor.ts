import type { Warn } from '../../io/errors.js';
import type { TempFolder } from '../../io/store/temp.js';
import type { Holds } from '../graph/task.js';
import type { Reply, Request } from './protocol.js';

/** What an executor may need to know of a task, besides what its worker does. */
export interface Errand {
  /** The computation's. */
  readonly temp: TempFolder;
  readonly warn: Warn;
  readonly largest: number;
  readonly holds: Holds | undefined;
}

/** Somewhere to run tasks. Each of its numbered workers runs one at a time. */
export interface Executor {
  /** Its tasks may wait in a queue, and run as other users on other machines. */
  readonly isRemote?: boolean;
  /** Rejects only if the worker died, or was stopped. */
  run(worker: number, request: Request, errand: Errand): Promise<Reply>;
  /** Starts a worker ahead of its first task. */
  warm(worker: number): void;
  /** Ends whatever a worker is doing, and resolves once it can do no more. It starts afresh for its next task. */
  stop(worker: number): Promise<void>;
  close(): Promise<void>;
}
