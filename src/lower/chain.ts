// A partition on its way to becoming a task. Operators add steps to it for as long as the data can stay on one worker.
import type { Schema } from '../../io/table/types.js';
import type { Task } from '../graph/task.js';
import type { Source, Step } from '../worker/ops.js';

export interface Chain {
  readonly source: Source;
  readonly steps: readonly Step[];
  readonly deps: readonly Task[];
  /** The user's names for its source and steps. */
  readonly labels: readonly string[];
}

export function extend(chain: Chain, label: string, step: Step): Chain {
  const labels = chain.labels.at(-1) === label ? chain.labels : [...chain.labels, label];
  return { ...chain, labels, steps: [...chain.steps, step] };
}

/** A partition made of the batches that these tasks give. */
export function fromTasks(tasks: readonly Task[], schema: Schema): Chain {
  return { source: { kind: 'inputs', schema, count: tasks.length }, steps: [], deps: tasks, labels: [] };
}
