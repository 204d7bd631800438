import type { Warn } from '../../io/errors.js';
import type { Parcel } from '../graph/task.js';

/** What a running task has to hand. */
export interface TaskContext {
  readonly inputs: readonly Parcel[];
  readonly warn: Warn;
  /** Memory for the result's body, of the kind that its consumers need. */
  allocate(size: number): Uint8Array;
  /** Notes buffers that are garbage once the task ends. */
  used(bytes: number): void;
}
