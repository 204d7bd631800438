// A frame's partitions one at a time, in order. No more are computed than the workers can have ready for the reader.
import type { Batch } from '../../io/table/column.js';
import { local } from '../graph/task.js';
import type { Plan } from '../plan/nodes.js';
import type { RunOptions } from '../runtime/engine.js';
import { batchOf } from '../worker/context.js';
import type { GraphBuilder } from './builder.js';
import type { Chain } from './chain.js';
import { executeOne } from './execute.js';
import type { Goal } from './goal.js';
import { restoreStacks } from './user/stacks.js';

interface Deferred<T> {
  readonly promise: Promise<T>;
  resolve(value: T): void;
}

function deferred<T>(): Deferred<T> {
  let resolve!: (value: T) => void;
  const promise = new Promise<T>((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}

export async function* streamBatches(plan: Plan, options: RunOptions): AsyncGenerator<Batch> {
  const lowered = deferred<{ parts: readonly Chain[]; graph: GraphBuilder }>();
  const read = deferred<undefined>();
  const goal: Goal<undefined> = {
    plan,
    open: () => ({
      async lower({ parts }, graph) {
        lowered.resolve({ parts, graph });
        // If the computation is stopped, it must not wait for a reader that may never come back.
        await Promise.race([read.promise, graph.computation.ended]);
        return { tasks: [], finish: () => undefined };
      },
    }),
  };
  const running = executeOne(goal, options);
  const { parts, graph } = (await Promise.race([lowered.promise, running]))!;
  const op = local(async ([input]) => ({ value: await batchOf(input!, plan.schema) }));
  const tasks = parts.map((chain, partition) =>
    graph.add({ step: 'stream', partition, op, deps: [graph.seal(chain, partition)] }),
  );
  try {
    for (const [i, task] of tasks.entries()) {
      const next = graph.run([task]);
      // A failure ahead is met again by the task that is awaited.
      graph.run(tasks.slice(i + 1, i + 1 + graph.computation.workers)).catch(() => {});
      const [parcel] = await next;
      graph.drop(task);
      yield parcel!.value as Batch;
    }
  } catch (error) {
    await restoreStacks(error);
    throw error;
  } finally {
    read.resolve(undefined);
    await running.catch(() => {});
  }
}
