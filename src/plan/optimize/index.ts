import { typeName } from '../../../io/table/types.js';
import type { Plan } from '../nodes.js';
import { rewrite } from '../walk.js';
import { liftFields } from './lift-fields.js';
import { pruneColumns } from './prune-columns.js';
import { pruneFields } from './prune-fields.js';
import { pushFilters } from './push-filters.js';
import { pushLimits } from './push-limits.js';
import { rescan } from './rescan.js';

const PASSES: Record<string, (roots: readonly Plan[]) => Plan[]> = {
  liftFields,
  rescan,
  pushFilters: (roots) => rewrite(roots, pushFilters),
  pushLimits: (roots) => rewrite(roots, pushLimits),
  pruneColumns,
  pruneFields,
};

const signature = (roots: readonly Plan[]): string =>
  JSON.stringify(roots.map(({ schema }) => schema.map(({ name, type }) => [name, typeName(type)])));

/** The plans of one computation, together, so that what they share stays shared. */
export function optimize(roots: readonly Plan[]): readonly Plan[] {
  const promised = signature(roots);
  return Object.entries(PASSES).reduce((plans, [name, pass]) => {
    const next = pass(plans);
    if (signature(next) !== promised) throw new Error(`The optimizer's ${name} changed a schema.`);
    return next;
  }, roots);
}
