import { widthOf } from '../../io/table/column.js';
import type { Melted } from '../plan/nodes.js';
import type { GraphBuilder } from './builder.js';
import { type Layout, withStep } from './layout.js';
import { BLOCKS, inSlices } from './slices.js';

export async function lowerMelt({ inputs: [input], melt }: Melted, graph: GraphBuilder): Promise<Layout> {
  const { keep, columns, value } = melt;
  const nameBytes = columns.reduce((sum, name) => sum + name.length, 0) / columns.length;
  const added = 4 + nameBytes + (value ? widthOf(value.type) || 4 : 0);
  const [given, growth] = [await graph.lower(input), { label: 'melt', times: columns.length, repeated: keep, added }];
  const { parts } = columns.length > BLOCKS.limit ? await inSlices(graph, given.parts, input.schema, growth) : given;
  return withStep({ parts }, 'melt', { kind: 'melt', ...melt });
}
