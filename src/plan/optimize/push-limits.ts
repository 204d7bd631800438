import type { Plan } from '../nodes.js';
import { limit } from '../rowwise.js';
import { type Rule, withInputs } from '../walk.js';

const MAX_TOP = 100_000;

/**
 * limit(project(x), n) → project(limit(x, n)), and limit(limit(x, m), n) → limit(x, min(m, n)). A projection keeps
 * every row in its place, so it need only see the first n, and a scan right below stops once it has them.
 * limit(sort(x), n) becomes a top-k, which keeps n rows of each partition and needs no shuffle.
 */
export const pushLimits: Rule = (node, isShared) => {
  if (node.kind !== 'limit') return node;
  const projections: Plan[] = [];
  let { count } = node;
  let [input] = node.inputs;
  for (; !isShared(input) && (input.kind === 'project' || input.kind === 'limit'); [input] = input.inputs) {
    if (input.kind === 'limit') count = Math.min(count, input.count);
    else projections.push(input);
  }
  if (input.kind === 'sort' && !isShared(input) && count <= MAX_TOP)
    input = { ...input, limit: Math.min(count, input.limit ?? count) };
  return projections.reduceRight((below, projection) => withInputs(projection, [below]), limit(input, count));
};
