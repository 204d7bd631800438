import { invalid } from '../../io/errors.js';
import { execute } from '../lower/execute.js';
import type { Goal } from '../lower/goal.js';
import { checkOptions } from '../runtime/arguments.js';
import { RUN_OPTIONS, type RunOptions } from '../runtime/engine.js';
import { type Computed, goalOf } from './lazy.js';
import { mapNested } from './nesting.js';

/** Runs every frame and lazy value in `lazy` as one graph, so that what they share runs once. The result mirrors it. */
export async function compute<const T>(lazy: T, options: RunOptions = {}): Promise<Computed<T>> {
  checkOptions('compute', options, RUN_OPTIONS);
  const goals = new Map<unknown, Goal<unknown>>();
  mapNested(lazy, (leaf) => {
    if (leaf instanceof Promise)
      throw invalid(
        'compute was given a promise, which is already running.',
        'Await it, or use a lazy form such as sinkParquet or value.',
      );
    const goal = goalOf(leaf);
    if (goal) goals.set(leaf, goal);
    return leaf;
  });
  const values = await execute([...goals.values()], options);
  const results = new Map([...goals.keys()].map((leaf, i) => [leaf, values[i]]));
  return mapNested(lazy, (leaf) => (results.has(leaf) ? results.get(leaf) : leaf)) as Computed<T>;
}
