import type { Warn } from '../../io/errors.js';
import { type Batch, emptyBatch } from '../../io/table/column.js';
import { unpackBatch } from '../../io/table/pack.js';
import type { Schema } from '../../io/table/types.js';
import type { Parcel } from '../graph/task.js';
import { bodyOf } from '../runtime/body.js';
import type { Settings } from '../runtime/protocol.js';
import type { Meter } from './meter.js';

/** What a running task has to hand. */
export interface TaskContext extends Settings {
  readonly inputs: readonly Parcel[];
  readonly warn: Warn;
  /** Memory for the result's body, of the kind that its consumers need. */
  allocate(size: number): Uint8Array;
  /** Whether the result goes to another process. */
  readonly isRemote: boolean;
  /** For a pipeline: what its steps have to say besides its rows, and what counts and times them if that was asked. */
  readonly said?: { value?: unknown };
  readonly meter?: Meter;
  /** Notes buffers that are garbage once the task ends. */
  used(bytes: number): void;
}

export async function batchOf(parcel: Parcel, schema: Schema): Promise<Batch> {
  return parcel.body || parcel.file ? unpackBatch(await bodyOf(parcel), schema) : emptyBatch(schema);
}
