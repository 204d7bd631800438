// Ranks from a table that counts each value of each group. A row of it stands for all the rows that it counts.
import { FLOAT64, INT64, namesOf, type Schema } from '../../../io/table/types.js';
import { typeCheck } from '../../expr/check.js';
import { literalOf } from '../../expr/literals.js';
import { call, cast, column } from '../../expr/tree.js';
import { nameMaker, passedOn, schemaOfOutputs } from '../../plan/rowwise.js';
import type { Grouped } from '../aggregate/group-by.js';
import type { GraphBuilder } from '../builder.js';
import { fromTasks } from '../chain.js';
import { type Layout, withColumns } from '../layout.js';
import { projected } from '../rowwise.js';
import { broadcast, type FoundGroups } from './groups.js';
import { type Calls, withWindows } from './in-place.js';
import { rankedBy } from './sorted.js';

/** The calls rank one column. */
export function countingFor(schema: Schema, calls: Calls, by: readonly string[]): Grouped {
  const name = nameMaker(schema, schemaOfOutputs(calls))();
  return {
    keys: [...new Set([...by, rankedBy(calls[0]!)!])],
    calls: [{ name, expr: { kind: 'call', fn: 'count', args: [], type: INT64 } }],
  };
}

export function ranksByCounts(
  graph: GraphBuilder,
  schema: Schema,
  counts: FoundGroups,
  calls: Calls,
  by: readonly string[],
): Layout {
  const [keys, others] = [counts.schema.slice(0, -1), { name: counts.schema.at(-1)!.name, type: FLOAT64 }];
  const expr = typeCheck(cast(call('sub', [column(others.name), literalOf(1)]), FLOAT64), counts.schema, 'over');
  const rows = projected({ parts: [fromTasks(counts.results, counts.schema)] }, [
    ...passedOn(keys),
    { name: others.name, expr },
  ]);
  const weighted = calls.map((rank) => ({ ...rank, states: { before: others, ties: others } }));
  const table = [...keys, ...schemaOfOutputs(calls)];
  const [ranked] = withColumns(withWindows(rows, weighted, by), namesOf(table)).parts;
  return broadcast(graph, counts.layout, schema, [graph.seal(ranked!, 0)], table, keys.length);
}
