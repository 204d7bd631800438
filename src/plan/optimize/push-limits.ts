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
  const { fromEnd } = node;
  let { count, offset = 0 } = node;
  let [input] = node.inputs;
  for (; !isShared(input); [input] = input.inputs) {
    if (input.kind === 'project') projections.push(input);
    else if (input.kind === 'limit' && input.fromEnd === fromEnd)
      [count, offset] = [Math.max(0, Math.min(count, input.count - offset)), offset + (input.offset ?? 0)];
    else break;
  }
  const end = offset + count;
  if (input.kind === 'sort' && !isShared(input) && !fromEnd && end <= MAX_TOP)
    input = { ...input, limit: Math.min(end, input.limit ?? end) };
  return projections.reduceRight(
    (below, projection) => withInputs(projection, [below]),
    limit(input, count, { offset, fromEnd }),
  );
};
