// Windows on a sorted copy of the columns in use. A group or a tie may span any number of its partitions.
import type { TypedColumn } from '../../expr/tree.js';
import type { Plan } from '../../plan/nodes.js';
import { reachOf, windowNode } from '../../plan/windows.js';
import type { GraphBuilder } from '../builder.js';
import { type Layout, withStep } from '../layout.js';
import { quantiles, survey } from '../order/survey.js';
import { Shuffle } from '../shuffle/shuffle.js';
import { type Calls, windowsInPlace } from './in-place.js';
import { comeBack, setOut } from './round-trip.js';

/** What a row takes besides its values: its place, its results and its states. */
const ROW_BYTES = 48;

const reaching = (calls: Calls, kind: string): Calls => calls.filter(({ expr }) => reachOf(expr)!.kind === kind);

/** The column by which the rows of a group must be ordered, if their own order will not do. */
export const rankedBy = ({ expr }: Calls[number]): string | undefined =>
  reachOf(expr)?.kind === 'sorted' ? (expr.args[0] as TypedColumn).name : undefined;

async function inOneOrder(
  graph: GraphBuilder,
  input: Plan,
  given: Layout,
  calls: Calls,
  by: readonly string[],
): Promise<Layout> {
  // A period takes in the later rows that have the same index, so those must stay together.
  const index = (reaching(calls, 'period')[0]?.expr.args.at(-1) as TypedColumn | undefined)?.name;
  const within = rankedBy(calls[0]!) ?? index;
  const keys = [...new Set(within === undefined ? by : [...by, within])].map((name) => ({ name }));
  const { found, layout } = await survey(graph, input, given, keys, { results: 4 * given.parts.length, rough: true });
  const bytes = found.reduce((sum, { bytes, rows }) => sum + bytes + rows * ROW_BYTES, 0);
  const count = Math.max(found.length, Math.ceil(bytes / graph.computation.budget.blockSize));
  const starts = quantiles(found, keys, count).slice(0, index === undefined ? undefined : -1);
  const trip = await setOut(graph, input, layout, calls);
  const shuffle = new Shuffle(graph, trip.schema, { kind: 'range', by: keys, starts }, starts[0]!.length + 1);
  for (const [i, chain] of trip.parts.entries()) shuffle.write(chain, i);
  const sorted = withStep({ parts: shuffle.readAll() }, 'sort', { kind: 'sort', by: keys });
  const copy: Plan = { kind: 'sort', inputs: [input], by: keys, schema: trip.schema };
  return comeBack(graph, trip, await windowsInPlace(graph, copy, sorted, calls, { by, isSorted: true }), calls);
}

/** `given` is the layout of `input`. Calls that need the same order share a sort, and their columns come together. */
export async function windowsBySorting(
  graph: GraphBuilder,
  input: Plan,
  given: Layout,
  calls: Calls,
  by: readonly string[],
): Promise<Layout> {
  let [plan, layout] = [input, given];
  for (const order of new Set(calls.map(rankedBy))) {
    const alike = calls.filter((call) => rankedBy(call) === order);
    layout = await inOneOrder(graph, plan, layout, alike, by);
    plan = windowNode(plan, alike, by);
  }
  return layout;
}
