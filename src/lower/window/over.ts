// Windows and aggregates over groups. While the groups are few, the rows stay where they are.
import { namesOf, type Schema } from '../../../io/table/types.js';
import { listed } from '../../../io/wording.js';
import type { Plan, Windowed } from '../../plan/nodes.js';
import { schemaOfOutputs } from '../../plan/rowwise.js';
import { reachOf, windowNode } from '../../plan/windows.js';
import { aggregateHere } from '../aggregate/group-by.js';
import type { GraphBuilder } from '../builder.js';
import { type Chain, fromTasks } from '../chain.js';
import { holdsWholeGroups, type Layout, withColumns, withStep } from '../layout.js';
import { Shuffle } from '../shuffle/shuffle.js';
import { bucketCount, runsOf } from '../shuffle/sizes.js';
import { countingFor, ranksByCounts } from './counted.js';
import { broadcast, type FoundGroups, findGroups, forget } from './groups.js';
import { type Calls, rowsReached, windowsInPlace, withWindows } from './in-place.js';
import { comeBack, setOut } from './round-trip.js';
import { rankedBy, windowsBySorting } from './sorted.js';

const windowsOf = (calls: Calls): Calls => calls.filter(({ expr }) => reachOf(expr));
const ranksOf = (calls: Calls): Calls => calls.filter((call) => rankedBy(call) !== undefined);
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

/** A frame, and the calls that are to be added to it. */
interface Pending {
  readonly input: Plan;
  readonly layout: Layout;
  readonly calls: Calls;
  readonly by: readonly string[];
}

/** `done` has the columns of `some` calls. The others are added in whatever way suits them. */
async function withTheRest(
  graph: GraphBuilder,
  { input, calls, by }: Pending,
  some: Calls,
  done: Layout,
): Promise<Layout> {
  const [wider, others] = [windowNode(input, some, by), calls.filter((call) => !some.includes(call))];
  if (others.length === 0) return done;
  return acrossPartitions(graph, { input: wider, layout: withColumns(done, namesOf(wider.schema)), calls: others, by });
}

async function sortingFor(graph: GraphBuilder, pending: Pending, some: Calls): Promise<Layout> {
  return withTheRest(
    graph,
    pending,
    some,
    await windowsBySorting(graph, pending.input, pending.layout, some, pending.by),
  );
}

/** One shuffle brings each group together, and another takes the results back, unless a group is too large for that. */
async function byShuffles(graph: GraphBuilder, pending: Pending): Promise<Layout> {
  const [{ input, layout, calls, by }, { computation }] = [pending, graph];
  const [trip, windows, ranks] = [await setOut(graph, input, layout, calls), windowsOf(calls), ranksOf(calls)];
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
  const { blockSize, largestPartition } = computation.budget;
  const largest = shuffle.sizes.reduce((most, size) => Math.max(most, size));
  // Windows hold a partition several times over, and a large one would keep the other workers waiting.
  if (!oversized && largest > Math.max(Math.min(largestPartition / 3, 8 * blockSize), 2 * shuffle.largestFile)) {
    await graph.run([shuffle.barrier]);
    graph.drop(shuffle.barrier);
    return sortingFor(graph, { ...pending, layout: trip.home }, ranks.length > 0 ? ranks : windows);
  }
  computation.expectPartitions(largest);
  // The rows are narrow, and arranging them takes several times their size.
  const parts = shuffle.readAll(runsOf(shuffle.sizes, windows.length > 0 ? blockSize / 4 : blockSize));
  return comeBack(graph, trip, overWholeGroups({ parts }, trip.schema, calls, by), calls);
}

/** The rows of a first look, which often shows that there are many groups. */
const GLANCE = { forWindows: 1_000_000, forRanks: 32_768 };

/** Ranks need no sort where few pairs of a group and a value are distinct. */
async function withRanks(graph: GraphBuilder, pending: Pending): Promise<Layout> {
  const { input, calls, by } = pending;
  const ranks = ranksOf(calls);
  const alike = ranks.filter((call) => rankedBy(call) === rankedBy(ranks[0]!));
  const counting = countingFor(input.schema, alike, by);
  let found = forget(graph, await findGroups(graph, input, pending.layout, counting, GLANCE.forRanks));
  if (found.rows <= GLANCE.forRanks / 2) {
    found = await findGroups(graph, input, found.layout, counting);
    if (found.bytes <= graph.computation.budget.blockSize / 4)
      return withTheRest(graph, pending, alike, ranksByCounts(graph, input.schema, found, alike, by));
    forget(graph, found);
  }
  const rest = { ...pending, layout: found.layout };
  return by.length > 0 ? byShuffles(graph, rest) : sortingFor(graph, rest, alike);
}

/** For groups that may span partitions. With no keys, the whole frame is one. */
async function acrossPartitions(graph: GraphBuilder, pending: Pending): Promise<Layout> {
  const { input, calls, by } = pending;
  if (ranksOf(calls).length > 0) return withRanks(graph, pending);
  if (by.length === 0) return windowsInPlace(graph, input, pending.layout, calls, { by });
  const [windows, aggregates, { blockSize }] = [windowsOf(calls), aggregatesOf(calls), graph.computation.budget];
  // What a window takes from other partitions is handed on through all of them.
  const areFew = ({ bytes }: FoundGroups): boolean =>
    bytes <= 4 * blockSize && (windows.length === 0 || bytes * rowsReached(windows) <= blockSize / 16);
  const grouped = { keys: by, calls: aggregates };
  let { layout } = pending;
  if (aggregates.length === 0) {
    const first = forget(graph, await findGroups(graph, input, layout, grouped, GLANCE.forWindows));
    ({ layout } = first);
    if (!areFew(first)) return byShuffles(graph, { ...pending, layout });
  }
  const found = await findGroups(graph, input, layout, grouped);
  if (!areFew(found) || aggregates.length === 0) forget(graph, found);
  if (!areFew(found)) return byShuffles(graph, { ...pending, layout: found.layout });
  const windowed = await windowsInPlace(graph, input, found.layout, windows, { by });
  if (aggregates.length === 0) return windowed;
  const schema = [...input.schema, ...schemaOfOutputs(windows)];
  return broadcast(graph, windowed, schema, found.results, found.schema, by.length);
}

export async function lowerWindow(
  { inputs: [input], schema, calls, by }: Windowed,
  graph: GraphBuilder,
): Promise<Layout> {
  const given = await graph.lower(input);
  const keys = by ?? [];
  const layout = holdsWholeGroups(input, given, keys)
    ? overWholeGroups(given, input.schema, calls, keys)
    : await acrossPartitions(graph, { input, layout: given, calls, by: keys });
  return withColumns(layout, namesOf(schema));
}
