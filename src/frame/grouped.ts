// The arguments of grouping. `GroupBy` and `Resampled` are in dataframe.ts, since they and a frame name each other.

import { invalid } from '../../io/errors.js';
import { quoted } from '../../io/wording.js';
import { parsePeriod } from '../expr/frequency.js';
import { checkZone } from '../expr/zones.js';
import { dropNulls } from '../plan/columns.js';
import { requireIndex } from '../plan/index-of.js';
import { orderable } from '../plan/layout.js';
import { MAX_PARTITIONS } from '../plan/memory.js';
import type { Plan } from '../plan/nodes.js';
import type { Resampling } from '../plan/resample.js';
import { checkCount, checkFlag, checkOptions, checkText, itemsAndOptions, optional } from '../runtime/arguments.js';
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

export interface ResampleOptions {
  /** Periods follow the clocks of this zone, such as 'Europe/Paris', and not UTC. Their labels are still instants. */
  readonly zone?: string;
}

export function resampling(
  plan: Plan,
  freq: string,
  options: ResampleOptions,
  keys: readonly string[] = [],
): Resampling {
  checkOptions('resample', options, ['zone']);
  checkText('resample: the frequency', freq);
  const { name, type } = requireIndex(plan, 'resample', true);
  parsePeriod(freq, type);
  const zone = optional(options.zone, (given) => checkZone(checkText('resample: zone', given)));
  if (zone !== undefined && type.kind === 'date')
    throw invalid(`resample: ${quoted(name)} holds dates, which are the same in every zone.`, 'Leave zone out.');
  if (keys.includes(name))
    throw invalid(`resample: ${quoted(name)} is the index, which labels the periods.`, 'Leave it out of groupBy.');
  for (const key of keys) orderable(plan.schema, key, 'resample');
  return { keys, freq, zone };
}
