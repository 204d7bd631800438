// The arguments of grouping. `GroupBy` and `Resampled` are in dataframe.ts, since they and a frame name each other.

import { dropNulls } from '../plan/columns.js';
import { MAX_PARTITIONS } from '../plan/memory.js';
import type { Plan } from '../plan/nodes.js';
import { checkCount, checkFlag, checkOptions, itemsAndOptions, optional } from '../runtime/arguments.js';
import { namesIn } from './arguments.js';

export interface GroupOptions {
  /** Leave out rows with a null key, which otherwise form a group. */
  readonly dropNulls?: boolean;
  /** How many partitions the result has. By default, as many as its size needs. */
  readonly splitOut?: number;
}

export interface Grouping {
  readonly plan: Plan;
  readonly keys: readonly string[];
  readonly splitOut: number | undefined;
}

export function grouping(input: Plan, args: readonly unknown[]): Grouping {
  const [names, options] = itemsAndOptions<GroupOptions>(args);
  checkOptions('groupBy', options, ['dropNulls', 'splitOut']);
  const keys = namesIn(input, 'groupBy', names);
  const splitOut = optional(options.splitOut, (count) => checkCount('splitOut', count, 1, MAX_PARTITIONS));
  const plan = checkFlag('dropNulls', options.dropNulls ?? false) ? dropNulls(input, keys, 'groupBy') : input;
  return { plan, keys, splitOut: keys.length > 0 ? splitOut : undefined };
}
