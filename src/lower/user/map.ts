// A user's function as a step on the workers or, if it cannot be sent, as a task on the calling thread.
import { randomUUID } from 'node:crypto';
import { sharedBytes } from '../../../io/table/column.js';
import { packBatch } from '../../../io/table/pack.js';
import type { Schema } from '../../../io/table/types.js';
import { local, type Parcel, type Task } from '../../graph/task.js';
import { indexOf } from '../../plan/index-of.js';
import type { UserMap } from '../../plan/nodes.js';
import { batchOf } from '../../worker/context.js';
import type { AnyFunction, Fill, UserCall } from '../../worker/ops.js';
import { loadFunction } from '../../worker/user/load.js';
import type { GraphBuilder } from '../builder.js';
import { type Chain, extendWith, fromTasks } from '../chain.js';
import { holdsWholeGroups, type Layout, withStep } from '../layout.js';
import { rangeAt } from '../order/realign.js';
import { byKeys } from '../shuffle/shuffle.js';
import { type Overlap, withOverlap } from '../window/overlap.js';
import { type Placement, placer, warnIfLocal } from './placement.js';

export async function placementOf({ user, args, local: isLocal }: UserMap): Promise<Placement> {
  const obstacle = args && 'obstacle' in args.sendable ? args.sendable.obstacle : undefined;
  return (await placer())(user, { local: isLocal, obstacle });
}

/** The tasks that every call needs: the `args` themselves, then the lazy values in them. */
async function sidesOf({ args, inputs, works = [] }: UserMap, sent: boolean, graph: GraphBuilder): Promise<Task[]> {
  if (!args) return [];
  const parcel: Parcel = sent ? { body: args.sendable as Uint8Array, borrowed: true } : { value: args.template };
  const lazy = works.map((node) => (sent ? graph.works.sendable(graph.works.of(node)) : graph.works.of(node)));
  for (const made of lazy) graph.claim(made);
  return [
    graph.add({ step: 'args', op: local(() => parcel), deps: [] }),
    ...(await Promise.all(inputs.slice(1).map((input) => graph.whole(input)))),
    ...lazy,
  ];
}

/** Gives the function that applies `node` to one partition, whose schema is `schema`. */
async function userStep(
  node: UserMap,
  schema: Schema,
  graph: GraphBuilder,
): Promise<(chain: Chain, partition: number, npartitions: number) => Chain> {
  const { label, groupBy, user } = node;
  const code = await placementOf(node);
  warnIfLocal(code, label, graph.computation.warn);
  const sides = await sidesOf(node, code.kind !== 'local', graph);
  const id = randomUUID();
  return (chain, partition, npartitions) => {
    const callAt = (input: number): UserCall => {
      const fills: Fill[] | undefined = node.args && [
        ...node.args.fills.map((fill, i) => ({ ...fill, schema: node.inputs[i + 1]!.schema, input: input + 1 + i })),
        ...node.args.paths.map((path, i) => ({ path, as: 'work' as const, input: input + node.inputs.length + i })),
      ];
      return {
        label,
        schema: node.schema,
        groupBy,
        perRow: node.perRow,
        filters: node.filters,
        adds: node.adds,
        keepsLength: node.overlap !== undefined,
        partition,
        npartitions,
        args: fills && { id, input, fills },
      };
    };
    if (code.kind !== 'local')
      return extendWith(chain, label, sides, (input) => ({ kind: 'user', code, ...callAt(input) }));
    const op = local(async (inputs) => {
      const { callUser } = await import('../../worker/user/call.js');
      const fn = user.kind === 'module' ? await loadFunction(user) : (user.fn as AnyFunction);
      const batch = await callUser(fn, callAt(1), await batchOf(inputs[0]!, schema), inputs);
      const body = packBatch(batch, sharedBytes);
      return { body, size: body.length, rows: batch.length };
    });
    const given = graph.seal(chain, partition);
    const role = chain.reads && chain.deps[0] === given ? 'read' : undefined;
    return fromTasks([graph.add({ step: label, partition, op, deps: [given, ...sides], role }, [given])], node.schema);
  };
}

export async function lowerMap(node: UserMap, graph: GraphBuilder): Promise<Layout> {
  const {
    label,
    groupBy,
    overlap,
    splitOut,
    inputs: [input],
  } = node;
  const [given, step] = await Promise.all([graph.lower(input), userStep(node, input.schema, graph)]);
  const apply = ({ parts, divisions }: Layout): Layout => ({
    divisions,
    parts: parts.map((chain, i) => step(chain, i, parts.length)),
  });
  if (groupBy) {
    const together = splitOut === undefined && holdsWholeGroups(input, given, groupBy);
    return apply({
      parts: together
        ? given.parts
        : await byKeys(graph, given.parts, input.schema, groupBy, `${label}: each group must fit in memory`, splitOut),
    });
  }
  const edge = (end: 'first' | 'last', rows = 0): Overlap['before'] =>
    rows > 0 ? (layout) => withStep(layout, 'overlap', { kind: 'edge', end, rows, by: [] }) : undefined;
  const edges = { schema: input.schema, before: edge('last', overlap?.before), after: edge('first', overlap?.after) };
  const mapped = await withOverlap(graph, input, given, edges, apply);
  const index = indexOf(node);
  if (index === null || node.filters) return mapped;
  return withStep(mapped, '', (i) => ({
    kind: 'check',
    ...rangeAt(index, given.divisions!, i),
    sorted: true,
    claim: `${label}, partition ${i}: preservesIndex is true`,
  }));
}
