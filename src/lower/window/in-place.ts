// Windows whose rows stay in their partitions, which get what they need of their neighbours.
import { FLOAT64, namesOf, type Schema } from '../../../io/table/types.js';
import type { WindowCall, Windows } from '../../compute/window/windows.js';
import { longestSpan, parsePeriod } from '../../expr/frequency.js';
import type { Carry, Reach, Side } from '../../expr/functions/definition.js';
import { columnsIn, type TypedColumn } from '../../expr/tree.js';
import type { Plan } from '../../plan/nodes.js';
import { nameMaker, schemaOfOutputs } from '../../plan/rowwise.js';
import { isCarry, reachOf, windowNode } from '../../plan/windows.js';
import type { Padding } from '../../worker/ops.js';
import type { GraphBuilder } from '../builder.js';
import { type Layout, withColumns, withStep } from '../layout.js';
import { outputsText } from '../rowwise.js';
import { type Overlap, withOverlap } from './overlap.js';

export type Calls = readonly WindowCall[];

export interface Grouping {
  readonly by: readonly string[];
  /** The rows are in the order of these keys, so only the group at a partition's end goes on in the next. */
  readonly isSorted?: boolean;
}

function windowStep(
  layout: Layout,
  windows: Omit<Windows, 'label'>,
  paddingOf?: (partition: number) => Padding,
): Layout {
  const step = { kind: 'window', ...windows, label: `window ${outputsText(windows.calls)}`.slice(0, 400) } as const;
  const hasStates = windows.calls.some(({ states = {} }) => Object.keys(states).length > 0);
  return withStep(layout, 'window', paddingOf && hasStates ? (i) => ({ ...step, padding: paddingOf(i) }) : step);
}

/** Adds the windows to partitions that hold all the rows which they look at. */
export const withWindows = (layout: Layout, calls: Calls, by: readonly string[]): Layout =>
  calls.length > 0 ? windowStep(layout, { calls, by }) : layout;

/** How many rows of each group the windows need from other partitions. A period needs none but its own. */
export const rowsReached = (calls: Calls): number =>
  Math.max(1, ...calls.map(({ expr }) => reachOf(expr)).map((reach) => (reach && 'rows' in reach ? reach.rows : 1)));

export function fieldsRead(schema: Schema, calls: Calls): Schema {
  const read = columnsIn(calls.map(({ expr }) => expr));
  return schema.filter(({ name }) => read.has(name));
}

/** Names a column for each state that a call carries. */
function withStates(schema: Schema, calls: Calls): Calls {
  const newName = nameMaker(schema, schemaOfOutputs(calls));
  return calls.map((call) => {
    const reach = reachOf(call.expr)!;
    if (!isCarry(reach)) return call;
    const field = (state: string) => ({ name: newName(), type: state === 'least' ? call.expr.args[0]!.type : FLOAT64 });
    return { ...call, states: Object.fromEntries(reach.states.map((state) => [state, field(state)])) };
  });
}

const edge = (layout: Layout, side: Side, rows: number, by: readonly string[]): Layout =>
  withStep(layout, side === 'after' ? 'overlap' : '', {
    kind: 'edge',
    end: side === 'after' ? 'first' : 'last',
    rows,
    by,
  });

/** One row for each group, which stands for all its others on that side. */
function carried(read: Schema, calls: Calls, { by, isSorted }: Grouping): Overlap {
  const schema = [...read, ...calls.flatMap(({ states }) => Object.values(states!))];
  const cut = (side: Side) => (layout: Layout) => {
    const rows = withColumns(windowStep(layout, { calls, by, condense: side }), namesOf(schema));
    return isSorted ? edge(rows, side, 1, []) : rows;
  };
  const sides = calls.flatMap(({ expr }) => (reachOf(expr) as Carry).sides);
  return { schema, ...Object.fromEntries(sides.map((side) => [side, cut(side)])) };
}

function overlapFor(schema: Schema, calls: Calls, grouping: Grouping): Overlap {
  const read = fieldsRead(schema, calls);
  const reaches = calls.map(({ expr }) => reachOf(expr)!);
  const { kind } = reaches[0]!;
  if (kind === 'carry' || kind === 'sorted') return carried(read, calls, grouping);
  if (kind === 'period') {
    const { name, type } = calls[0]!.expr.args.at(-1) as TypedColumn;
    const spans = reaches.map((reach) =>
      longestSpan(parsePeriod((reach as Reach & { kind: 'period' }).freq, type), type),
    );
    const span = spans.reduce((a, b) => (a > b ? a : b));
    return { schema: read, before: (layout) => withStep(layout, '', { kind: 'tail', name, span }) };
  }
  const by = grouping.isSorted ? [] : grouping.by;
  return { schema: read, [kind]: (layout: Layout) => edge(layout, kind, rowsReached(calls), by) };
}

/** `given` is the layout of `input`. The columns come in the order of the calls' kinds of reach. */
export async function windowsInPlace(
  graph: GraphBuilder,
  input: Plan,
  given: Layout,
  calls: Calls,
  grouping: Grouping,
): Promise<Layout> {
  let [plan, layout] = [input, given];
  for (const kind of new Set(calls.map(({ expr }) => reachOf(expr)!.kind))) {
    const alike = withStates(
      plan.schema,
      calls.filter(({ expr }) => reachOf(expr)!.kind === kind),
    );
    layout = await withOverlap(graph, plan, layout, overlapFor(plan.schema, alike, grouping), (padded, paddingOf) =>
      windowStep(padded, { calls: alike, by: grouping.by }, paddingOf),
    );
    plan = windowNode(plan, alike, grouping.by);
  }
  return layout;
}
