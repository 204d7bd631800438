import type { Task } from '../graph/task.js';
import type { Sort } from '../plan/nodes.js';
import type { GraphBuilder } from './builder.js';
import { type Chain, fromTasks } from './chain.js';
import { closed, type Layout, withStep } from './layout.js';
import { combineTree } from './reduce.js';
import { Shuffle } from './shuffle.js';
import { firstDisorder, quantiles, survey } from './survey.js';

export async function lowerSort({ inputs: [input], schema, by, limit }: Sort, graph: GraphBuilder): Promise<Layout> {
  const sorted = (layout: Layout): Layout =>
    withStep(layout, limit === undefined ? 'sort' : 'top', { kind: 'sort', by, limit });
  const given = await graph.lower(input);
  if (given.parts.length === 1) return sorted(given);
  if (limit !== undefined) {
    const seal = (chain: Chain, i: number): Task => graph.seal(chain, i);
    const tops = combineTree(closed(sorted(given)).parts.map(seal), { schema, combine: sorted }, seal);
    return sorted({ parts: [fromTasks(tops, schema)] });
  }
  const { found, layout } = await survey(graph, input, given, by);
  if (firstDisorder(found, by) < 0) return layout;
  // Each start has a row's place beside its keys, so a key that holds most of the rows is spread like any other.
  const starts = quantiles(found, by, found.length);
  const shuffle = new Shuffle(graph, schema, { kind: 'range', by, starts }, starts[0]!.length + 1);
  for (const [i, chain] of layout.parts.entries()) shuffle.write(chain, i);
  return sorted({ parts: shuffle.readAll() });
}
