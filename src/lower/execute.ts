// Lowers plans to one task graph and runs it.
import type { Plan } from '../plan/nodes.js';
import { engineFor, type RunOptions } from '../runtime/engine.js';
import { GraphBuilder } from './builder.js';
import type { Chain } from './chain.js';
import type { Goal, OpenGoal } from './goal.js';
import { lowerLimit } from './limit.js';
import { lowerCsv, lowerParquet } from './scans.js';

async function lowerNode(plan: Plan, graph: GraphBuilder): Promise<readonly Chain[]> {
  switch (plan.kind) {
    case 'csv':
      return lowerCsv(plan);
    case 'parquet':
      return lowerParquet(plan);
    case 'limit':
      return lowerLimit(plan, graph);
  }
}

export function execute<T>(goals: readonly Goal<T>[], options: RunOptions): Promise<T[]> {
  return engineFor(options).run(options, async (computation) => {
    const graph: GraphBuilder = new GraphBuilder(computation, (plan) => lowerNode(plan, graph));
    const opened: OpenGoal<T>[] = [];
    try {
      for (const goal of goals) opened.push(await goal.open());
      const finishers = await Promise.all(
        opened.map(async (goal, i) => {
          const { tasks, finish } = await goal.lower(await graph.lower(goals[i]!.plan), graph);
          const parcels = await graph.run(tasks);
          return () => finish(parcels);
        }),
      );
      const results: T[] = [];
      for (const finish of finishers) results.push(await finish());
      return results;
    } finally {
      await computation.end();
      for (const goal of opened) await goal.close?.();
    }
  });
}
