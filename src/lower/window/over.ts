// Windows and aggregates over groups. While the groups are few, the rows stay where they are.
import { randomUUID } from 'node:crypto';
import { namesOf, type Schema } from '../../../io/table/types.js';
import { listed } from '../../../io/wording.js';
import { columnsIn } from '../../expr/tree.js';
import type { Task } from '../../graph/task.js';
import type { Plan, Windowed } from '../../plan/nodes.js';
import { schemaOfOutputs } from '../../plan/rowwise.js';
import { reachOf, windowNode } from '../../plan/windows.js';
import type { JoinStep } from '../../worker/ops.js';
import { aggregateAll, aggregateHere } from '../aggregate/group-by.js';
import type { GraphBuilder } from '../builder.js';
import { type Chain, extendWith, fromTasks } from '../chain.js';
import { holdsWholeGroups, type Layout, withColumns, withStep } from '../layout.js';
import { preview } from '../order/survey.js';
import { Shuffle } from '../shuffle/shuffle.js';
import { bucketCount, runsOf } from '../shuffle/sizes.js';
import { type Calls, rowsReached, windowsInPlace, withWindows } from './in-place.js';
import { comeBack, setOut } from './round-trip.js';
import { rankedBy, windowsBySorting } from './sorted.js';

const windowsOf = (calls: Calls): Calls => calls.filter(({ expr }) => reachOf(expr));
const aggregatesOf = (calls: Calls): Calls => calls.filter(({ expr }) => !reachOf(expr));

/** For partitions that hold whole groups. */
function overWholeGroups(layout: Layout, schema: Schema, calls: Calls, by: readonly string[]): Layout {
  const [windows, aggregates] = [windowsOf(calls), aggregatesOf(calls)];
  const windowed = withWindows(layout, windows, by);
  if (aggregates.length === 0) return windowed;
  const all = [...schema, ...schemaOfOutputs(windows)];
  const [{ steps }] = aggregateHere({ parts: [fromTasks([], all)] }, all, { keys: by, calls: aggregates }, 'over')
    .parts as [Chain];
  return withStep(windowed, 'over', { kind: 'spread', keys: by, steps });
}

/**
 * One shuffle brings each group together, and another takes the results back. If a group turns out too large for that,
 * the windows are taken on sorted rows instead.
 */
async function byShuffles(
  graph: GraphBuilder,
  input: Plan,
  given: Layout,
  calls: Calls,
  by: readonly string[],
): Promise<Layout> {
  const [trip, windows, aggregates] = [await setOut(graph, input, given, calls), windowsOf(calls), aggregatesOf(calls)];
  const { computation } = graph;
  const oversized = windows.length > 0 ? undefined : `over: each group of ${listed(by)} must fit in memory`;
  const shuffle = new Shuffle(
    graph,
    trip.schema,
    { kind: 'hash', keys: by },
    bucketCount(trip.parts.length),
    oversized,
  );
  for (const [i, chain] of trip.parts.entries()) shuffle.write(chain, i);
  await shuffle.finish();
  const largest = shuffle.sizes.reduce((most, size) => Math.max(most, size));
  // Windows hold a partition several times over, and here there is another way.
  if (!oversized && largest > Math.max(computation.budget.largestPartition / 3, 2 * shuffle.largestFile)) {
    await graph.run([shuffle.barrier]);
    graph.drop(shuffle.barrier);
    const windowed = await windowsBySorting(graph, input, trip.home, windows, by);
    if (aggregates.length === 0) return windowed;
    const wider = windowNode(input, windows, by);
    return byShuffles(graph, wider, withColumns(windowed, namesOf(wider.schema)), aggregates, by);
  }
  computation.expectPartitions(largest);
  const parts = shuffle.readAll(runsOf(shuffle.sizes, computation.budget.blockSize));
  return comeBack(graph, trip, overWholeGroups({ parts }, trip.schema, calls, by), calls);
}

/** For groups that are few, or for none. Only ranks move any rows. */
async function inRowOrder(
  graph: GraphBuilder,
  input: Plan,
  given: Layout,
  calls: Calls,
  by: readonly string[],
): Promise<Layout> {
  const ranks = calls.filter((call) => rankedBy(call) !== undefined);
  const others = calls.filter((call) => !ranks.includes(call));
  const ranked = await windowsBySorting(graph, input, given, ranks, by);
  if (others.length === 0) return ranked;
  const plan = ranks.length > 0 ? windowNode(input, ranks, by) : input;
  return windowsInPlace(graph, plan, withColumns(ranked, namesOf(plan.schema)), others, { by });
}

/** Gives each row the results of its group, from a table of them all. */
function broadcast(
  graph: GraphBuilder,
  layout: Layout,
  schema: Schema,
  results: Task[],
  table: Schema,
  keys: number,
): Layout {
  const [whole, id] = [graph.seal(fromTasks(results, table), 0), randomUUID()];
  const step = (input: number): JoinStep => ({
    kind: 'join',
    label: `over ${listed(namesOf(table.slice(0, keys)))}: look up each row's group`,
    other: { kind: 'inputs', input, count: 1, schema: table, id },
    keys: table.slice(0, keys).map(({ name, type }) => ({ own: name, other: name, type })),
    nullsMatch: true,
    matches: 'pairs',
    unmatched: { own: true, other: false },
    outputs: [
      ...schema.map((field) => ({ ...field, own: field.name })),
      ...table.slice(keys).map((field) => ({ ...field, other: field.name })),
    ],
    room: Infinity,
  });
  return { ...layout, parts: layout.parts.map((chain) => extendWith(chain, 'over', [whole], step)) };
}

/** A first pass finds the groups, and their aggregates. */
async function overGroups(
  graph: GraphBuilder,
  input: Plan,
  given: Layout,
  calls: Calls,
  by: readonly string[],
): Promise<Layout> {
  const [windows, aggregates] = [windowsOf(calls), aggregatesOf(calls)];
  const used = new Set([...by, ...columnsIn(aggregates.map(({ expr }) => expr))]);
  const read = input.schema.filter(({ name }) => used.has(name));
  const { early, layout } = await preview(graph, input, given, namesOf(read));
  const { parts } = await aggregateAll(graph, { parts: early }, read, { keys: by, calls: aggregates }, 'over');
  const results = parts.map((chain, i) => graph.seal(chain, i));
  const bytes = (await graph.run(results)).reduce((sum, { size = 0 }) => sum + size, 0);
  const { blockSize } = graph.computation.budget;
  // What a window takes from other partitions is handed on through all of them.
  const areFew = bytes <= 4 * blockSize && (windows.length === 0 || bytes * rowsReached(windows) <= blockSize / 16);
  if (!areFew || aggregates.length === 0) for (const task of results) graph.drop(task);
  if (!areFew) return byShuffles(graph, input, layout, calls, by);
  const windowed = await inRowOrder(graph, input, layout, windows, by);
  if (aggregates.length === 0) return windowed;
  const table = [...by.map((key) => read.find(({ name }) => name === key)!), ...schemaOfOutputs(aggregates)];
  return broadcast(graph, windowed, [...input.schema, ...schemaOfOutputs(windows)], results, table, by.length);
}

export async function lowerWindow(
  { inputs: [input], schema, calls, by }: Windowed,
  graph: GraphBuilder,
): Promise<Layout> {
  const given = await graph.lower(input);
  const keys = by ?? [];
  const layout = holdsWholeGroups(input, given, keys)
    ? overWholeGroups(given, input.schema, calls, keys)
    : await (by ? overGroups : inRowOrder)(graph, input, given, calls, keys);
  return withColumns(layout, namesOf(schema));
}
