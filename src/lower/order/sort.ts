import { scratchScope } from '../../../io/table/scratch.js';
import { namesOf } from '../../../io/table/types.js';
import { boundOf } from '../../compute/sort/top.js';
import type { Task } from '../../graph/task.js';
import type { Sort } from '../../plan/nodes.js';
import { secondScan } from '../../plan/second-scan.js';
import { batchOf } from '../../worker/context.js';
import { foldAll } from '../aggregate/folding.js';
import { combineTree } from '../aggregate/reduce.js';
import type { GraphBuilder } from '../builder.js';
import { type Chain, fromTasks } from '../chain.js';
import { type Layout, withStep } from '../layout.js';
import { Shuffle } from '../shuffle/shuffle.js';
import { firstDisorder, preview, quantiles, survey } from './survey.js';

type Top = Pick<Sort, 'schema' | 'by'> & { readonly limit: number };

async function topOf(graph: GraphBuilder, parts: readonly Chain[], { schema, by, limit }: Top): Promise<Chain> {
  const step = { kind: 'sort', by, limit } as const;
  const combine = (layout: Layout): Layout => withStep(layout, 'top', step);
  const seal = (chain: Chain, i: number): Task => graph.seal(chain, i);
  const tops = combineTree(
    await foldAll(graph, parts, { step, label: 'top', schema }, seal),
    { schema, combine },
    seal,
  );
  return combine({ parts: [fromTasks(tops, schema)] }).parts[0]!;
}

/**
 * Parquet can be read for the first key alone, which gives the value that the last of the rows has. The other columns
 * are then decoded only where a row reaches that.
 */
async function bounded(node: Sort, given: Layout, graph: GraphBuilder): Promise<Layout> {
  const [input, limit, by] = [node.inputs[0], node.limit!, node.by.slice(0, 1)];
  const isWorthIt =
    node.schema.length > 2 &&
    given.parts.length > limit / 8 &&
    given.parts.every(({ source }) => source.kind === 'parquet') &&
    !graph.isShared(input) &&
    secondScan(input);
  if (!isWorthIt) return given;
  const schema = node.schema.filter(({ name }) => name === by[0]!.name);
  const { early, layout } = await preview(graph, input, given, namesOf(schema));
  const top = graph.seal(await topOf(graph, early, { schema, by, limit }), 0);
  const keys = await batchOf((await graph.run([top]))[0]!, schema);
  graph.drop(top);
  const predicate = scratchScope(() => boundOf(keys, by, limit));
  return predicate ? withStep(layout, '', { kind: 'filter', predicate, label: 'top' }) : layout;
}

export async function lowerSort(node: Sort, graph: GraphBuilder): Promise<Layout> {
  const {
    inputs: [input],
    schema,
    by,
    limit,
  } = node;
  const sorted = (layout: Layout): Layout =>
    withStep(layout, limit === undefined ? 'sort' : 'top', { kind: 'sort', by, limit });
  const given = await graph.lower(input);
  if (given.parts.length === 1) return sorted(given);
  if (limit !== undefined)
    return { parts: [await topOf(graph, (await bounded(node, given, graph)).parts, { schema, by, limit })] };
  const { found, layout } = await survey(graph, input, given, by, { rough: true });
  if (firstDisorder(found, by) < 0) return layout;
  // Each start has a row's place beside its keys, so a key that holds most of the rows is spread like any other.
  const starts = quantiles(found, by, found.length);
  const shuffle = new Shuffle(graph, schema, { kind: 'range', by, starts }, starts[0]!.length + 1);
  for (const [i, chain] of layout.parts.entries()) shuffle.write(chain, i);
  return sorted({ parts: shuffle.readAll() });
}
