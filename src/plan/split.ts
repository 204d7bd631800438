// Deals a frame's rows out at random. Each share is computed by itself, and all must number the rows alike.
import { isNested, namesOf } from '../../io/table/types.js';
import { indexOf } from './index-of.js';
import { setIndex } from './layout.js';
import type { Plan } from './nodes.js';
import { nodesOf, withInputs } from './walk.js';

/** The order of its rows follows their sizes, and so the columns that are read of it. */
function losesOrder(node: Plan): boolean {
  if (node.kind === 'aggregate') return node.keys.length > 0;
  return node.kind === 'merge' || node.kind === 'distinct' || (node.kind === 'map' && node.groupBy !== undefined);
}

function inFixedOrder(node: Plan): Plan {
  const index = indexOf(node);
  const names = 'keys' in node && node.kind !== 'merge' ? node.keys : namesOf(node.schema);
  const flat = node.schema.filter(({ name, type }) => names.includes(name) && name !== index && !isNested(type));
  const by = [...(index === null ? [] : [index]), ...namesOf(flat)].map((name) => ({ name }));
  const sorted: Plan = by.length > 0 ? { kind: 'sort', inputs: [node], schema: node.schema, by } : node;
  return index === null ? sorted : setIndex(sorted, index);
}

/** The plan with a sort after each last step that promises no order. */
function withFixedOrder(plan: Plan): Plan {
  const fixed = new Map<Plan, Plan>();
  const fixedOf = (node: Plan): Plan => fixed.get(node) ?? fixed.set(node, inFixedOrder(node)).get(node)!;
  for (const node of nodesOf([plan], (each) => !losesOrder(each))) {
    const made = withInputs(node, node.inputs.map(fixedOf));
    // What a run found out about the old input is not true of the new.
    fixed.set(node, made !== node && 'memo' in made ? { ...made, memo: {} } : made);
  }
  return fixedOf(plan);
}

export function randomSplit(given: Plan, weights: readonly number[], seed: number): Plan[] {
  const [input, total] = [withFixedOrder(given), weights.reduce((sum, weight) => sum + weight, 0)];
  let before = 0;
  return weights.map((weight) => {
    const from = before / total;
    before += weight;
    return { kind: 'sample', inputs: [input], schema: input.schema, from, fraction: before / total, seed };
  });
}
