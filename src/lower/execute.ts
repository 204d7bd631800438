// Lowers plans to one task graph and runs it.

import { withoutFreed } from '../plan/memory.js';
import { optimize } from '../plan/optimize/index.js';
import { usesOf } from '../plan/walk.js';
import { engineFor, type RunOptions } from '../runtime/engine.js';
import { GraphBuilder } from './builder.js';
import type { Goal, OpenGoal } from './goal.js';
import { closed } from './layout.js';
import { lowerNode } from './lower.js';
import { restoreStacks } from './user/stacks.js';

/** `optimized` is off only in tests, which check that the optimizer changes no result. */
export function execute<T>(goals: readonly Goal<T>[], options: RunOptions, optimized = true): Promise<T[]> {
  const given = withoutFreed(goals.map(({ plan }) => plan));
  const plans = optimized ? optimize(given) : given;
  return engineFor(options).run(options, async (computation) => {
    const graph = new GraphBuilder(computation, usesOf(plans), lowerNode);
    const opened: OpenGoal<T>[] = [];
    try {
      for (const goal of goals) opened.push(await goal.open());
      const finishers = await Promise.all(
        opened.map(async (goal, i) => {
          const { tasks, finish } = await goal.lower(closed(await graph.lower(plans[i]!)), graph);
          const parcels = await graph.run(tasks);
          return () => finish(parcels);
        }),
      );
      // Only now is any output committed: one may replace what another goal was still reading.
      const results: T[] = [];
      for (const finish of finishers) results.push(await finish());
      return results;
    } catch (error) {
      await computation.end();
      await restoreStacks(error);
      throw error;
    } finally {
      await computation.end();
      for (const goal of opened) await goal.close?.();
    }
  });
}

export async function executeOne<T>(goal: Goal<T>, options: RunOptions): Promise<T> {
  return (await execute([goal], options))[0]!;
}
