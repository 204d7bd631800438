// A table with a row for each group: making one, and giving each row of a frame the results of its own.
import { randomUUID } from 'node:crypto';
import { namesOf, type Schema } from '../../../io/table/types.js';
import { listed } from '../../../io/wording.js';
import { columnsIn } from '../../expr/tree.js';
import type { Task } from '../../graph/task.js';
import type { Plan } from '../../plan/nodes.js';
import { schemaOfOutputs } from '../../plan/rowwise.js';
import type { JoinStep } from '../../worker/ops.js';
import { aggregateAll, type Grouped } from '../aggregate/group-by.js';
import type { GraphBuilder } from '../builder.js';
import { extend, extendWith, fromTasks } from '../chain.js';
import type { Layout } from '../layout.js';
import { preview } from '../order/survey.js';

export interface FoundGroups {
  /** The frame, for the real pass. */
  readonly layout: Layout;
  /** They have run, and the caller has a claim on each. */
  readonly results: Task[];
  readonly schema: Schema;
  readonly bytes: number;
  readonly rows: number;
}

/** A first pass. With `firstRows`, it looks only at so many rows of the first partition. */
export async function findGroups(
  graph: GraphBuilder,
  input: Plan,
  given: Layout,
  grouped: Grouped,
  firstRows?: number,
): Promise<FoundGroups> {
  const used = new Set([...grouped.keys, ...columnsIn(grouped.calls.map(({ expr }) => expr))]);
  const read = input.schema.filter(({ name }) => used.has(name));
  let { early, layout } = await preview(graph, input, given, namesOf(read));
  if (firstRows !== undefined) {
    for (const chain of early.slice(1)) graph.discard(chain);
    early = [extend(early[0]!, '', { kind: 'slice', start: 0, end: firstRows })];
  }
  const { parts } = await aggregateAll(graph, { parts: early }, read, grouped, 'over');
  const results = parts.map((chain, i) => graph.seal(chain, i));
  const parcels = await graph.run(results);
  const total = (fact: 'size' | 'rows'): number => parcels.reduce((sum, parcel) => sum + (parcel[fact] ?? 0), 0);
  const keys = grouped.keys.map((key) => read.find(({ name }) => name === key)!);
  const schema = [...keys, ...schemaOfOutputs(grouped.calls)];
  return { layout, results, schema, bytes: total('size'), rows: total('rows') };
}

export function forget(graph: GraphBuilder, found: FoundGroups): FoundGroups {
  for (const task of found.results) graph.drop(task);
  return found;
}

/** Gives each row the results of its group, from a table of them all. */
export function broadcast(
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
