import type { Plan } from '../nodes.js';
import { limit } from '../rowwise.js';
import { type Rule, withInputs } from '../walk.js';

/**
 * limit(project(x), n) → project(limit(x, n)), and limit(limit(x, m), n) → limit(x, min(m, n)). A projection keeps
 * every row in its place, so it need only see the first n, and a scan right below stops once it has them.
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
  return projections.reduceRight((below, projection) => withInputs(projection, [below]), limit(input, count));
};
