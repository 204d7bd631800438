// Gives each partition what it needs from its neighbours, however many of them that spans and however many are empty.
import { namesOf, type Schema } from '../../../io/table/types.js';
import type { Task } from '../../graph/task.js';
import type { Plan } from '../../plan/nodes.js';
import type { Padding } from '../../worker/ops.js';
import type { GraphBuilder } from '../builder.js';
import { type Chain, extend, extendWith, fromTasks } from '../chain.js';
import type { Layout } from '../layout.js';
import { preview } from '../order/survey.js';

export interface Overlap {
  /** The columns that pass between partitions. Those that the frame lacks are made by the cuts, and left out of the padding. */
  readonly schema: Schema;
  /** Cuts rows down to what the rows after them need. */
  readonly before?: (layout: Layout) => Layout;
  /** The same for the rows before them. */
  readonly after?: (layout: Layout) => Layout;
}

/** For each partition but the first, a task that holds what it needs of all those before it in `edges`. */
function accumulate(
  graph: GraphBuilder,
  edges: readonly Chain[],
  schema: Schema,
  cut: (layout: Layout) => Layout,
  backwards: boolean,
): (Task | undefined)[] {
  const contexts: (Task | undefined)[] = [undefined];
  graph.discard(edges.at(-1)!);
  for (const [i, chain] of cut({ parts: edges.slice(0, -1) }).parts.entries()) {
    const [edge, earlier] = [graph.seal(chain, i), contexts[i]];
    if (earlier) graph.claim(earlier);
    const both = earlier && fromTasks(backwards ? [edge, earlier] : [earlier, edge], schema);
    contexts.push(both ? graph.seal(cut({ parts: [both] }).parts[0]!, i) : edge);
  }
  return contexts;
}

/** `apply` gets each partition with its neighbours' rows around it, and gives as many rows back. */
export async function withOverlap(
  graph: GraphBuilder,
  plan: Plan,
  given: Layout,
  { schema, before, after }: Overlap,
  apply: (padded: Layout, paddingOf?: (partition: number) => Padding) => Layout,
): Promise<Layout> {
  if (given.parts.length === 1 || (!before && !after)) return apply(given);
  const own = new Set(namesOf(plan.schema));
  const names = namesOf(schema).filter((name) => own.has(name));
  let layout = given;
  let [earlier, later]: (Task | undefined)[][] = [[], []];
  if (after) {
    const ahead = await preview(graph, plan, layout, names);
    layout = ahead.layout;
    later = accumulate(graph, ahead.early.toReversed(), schema, after, true).reverse();
  }
  if (before) {
    layout = graph.share(layout, plan.schema, 2);
    earlier = accumulate(
      graph,
      layout.parts.map((chain) => extend(chain, 'overlap', { kind: 'select', from: names, to: names })),
      schema,
      before,
      false,
    );
  }
  const sidesOf = (i: number): Task[] => [earlier![i], later![i]].filter((task) => task !== undefined);
  const inputsAt = (i: number, input: number): Padding => ({
    schema,
    before: earlier![i] && input,
    after: later![i] && input + sidesOf(i).length - 1,
  });
  const around = (chain: Chain, i: number, kind: 'pad' | 'trim'): Chain => {
    if (kind === 'pad') for (const side of sidesOf(i)) graph.claim(side);
    return extendWith(chain, '', sidesOf(i), (input) => ({ kind, ...inputsAt(i, input) }), true);
  };
  const padded = { ...layout, parts: layout.parts.map((chain, i) => around(chain, i, 'pad')) };
  const { parts, divisions } = apply(padded, (i) => inputsAt(i, layout.parts[i]!.deps.length));
  return { divisions, parts: parts.map((chain, i) => around(chain, i, 'trim')) };
}
