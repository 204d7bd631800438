import type { Limit } from '../plan/nodes.js';
import type { GraphBuilder } from './builder.js';
import { type Chain, extend, fromTasks } from './chain.js';
import type { Layout } from './layout.js';

/** Runs partitions in order, in growing waves, until there are enough rows. The rest never run. */
export async function lowerLimit({ inputs, count, schema }: Limit, graph: GraphBuilder): Promise<Layout> {
  const first = (chain: Chain, end: number): Chain => extend(chain, 'limit', { kind: 'slice', start: 0, end });
  const parts = await graph.parts(inputs[0]);
  if (parts.length === 1) return { parts: [first(parts[0]!, count)] };
  const tasks = parts.map((chain, i) => graph.seal(first(chain, count), i));
  const taken: Chain[] = [];
  const kept = new Set<unknown>();
  let needed = count;
  for (let next = 0; next < tasks.length && needed > 0; ) {
    const wave = tasks.slice(next, next + Math.min(Math.max(1, next >> 1), 4 * graph.computation.workers));
    next += wave.length;
    for (const [i, { rows = 0 }] of (await graph.run(wave)).entries()) {
      if (rows === 0 || needed <= 0) continue;
      const chain = fromTasks([wave[i]!], schema);
      taken.push(rows > needed ? first(chain, needed) : chain);
      kept.add(wave[i]);
      needed -= rows;
    }
  }
  for (const task of tasks) if (!kept.has(task)) graph.drop(task);
  return { parts: taken.length > 0 ? taken : [fromTasks([], schema)] };
}
