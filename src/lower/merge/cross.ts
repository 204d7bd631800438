// A merge with no keys: every row of one side beside every row of the other. Neither need fit in memory.
import { randomUUID } from 'node:crypto';
import type { Merge } from '../../plan/nodes.js';
import { tableRoom } from '../../runtime/budget.js';
import type { GraphBuilder } from '../builder.js';
import { extendWith, fromTasks } from '../chain.js';
import type { Layout } from '../layout.js';
import { runsOf } from '../shuffle/sizes.js';
import { checkPartitionCount, inSlices } from '../slices.js';
import { both, joinStep, opposite } from './pairing.js';
import { Side } from './side.js';
import { weightOf } from './strategy.js';

/** The smaller side is cut into tables that a worker can hold, and each slice of the other flows past each table. */
export async function lowerCross(node: Merge, graph: GraphBuilder): Promise<Layout> {
  const sides = both((_, i) => new Side(graph, node.inputs[i]!));
  const built = sides.left.weight < sides.right.weight ? 'left' : 'right';
  const [side, own] = [sides[built], opposite(built)];
  await side.lower();
  await side.run();
  const [pieces, flow] = [side.takeResults(), await graph.parts(node.inputs[own === 'left' ? 0 : 1])];
  if (pieces.length === 0) {
    for (const chain of flow) graph.discard(chain);
    return { parts: [fromTasks([], node.schema)] };
  }
  const sizes = (await graph.run(pieces)).map(({ rows = 0, size = 0 }) => ({ rows, weight: weightOf(rows, size) }));
  const runs = runsOf(
    sizes.map(({ weight }) => weight),
    tableRoom(graph.computation.budget.blockSize),
  );
  const times = runs.reduce(
    (most, run) =>
      Math.max(
        most,
        sizes.slice(...run).reduce((sum, { rows }) => sum + rows, 0),
      ),
    0,
  );
  const { schema } = sides[own];
  const growth = { label: 'merge', times, repeated: schema, added: side.bytes / side.rows };
  const sliced = await inSlices(graph, flow, schema, growth);
  checkPartitionCount('merge', sliced.parts.length * runs.length);
  const { parts } = runs.length > 1 ? graph.share(sliced, schema, runs.length) : sliced;
  return {
    parts: runs.flatMap(([first, end]) => {
      const run = pieces.slice(first, end);
      const [table, id] = [graph.seal(fromTasks(run, side.schema), first), randomUUID()];
      const step = (input: number) => ({
        ...joinStep(graph, node, own, { kind: 'inputs', input, count: 1, schema: side.schema, id }, 'slices'),
        room: Infinity,
      });
      return parts.map((chain, i) => {
        if (i > 0) graph.claim(table);
        return extendWith(chain, 'merge', [table], step, true);
      });
    }),
  };
}
