// Windows along the whole frame, and windows and aggregates over groups.
import { INT64, namesOf, type Schema } from '../../io/table/types.js';
import { listed } from '../../io/wording.js';
import { longestSpan, parsePeriod } from '../expr/frequency.js';
import type { Reach, Window } from '../expr/functions/definition.js';
import { definitionOf } from '../expr/functions/index.js';
import { columnsIn, type TypedCall, type TypedColumn } from '../expr/tree.js';
import type { Named, Windowed } from '../plan/nodes.js';
import { nameMaker, passedOn, schemaOfOutputs } from '../plan/rowwise.js';
import { reachOf } from '../plan/windows.js';
import { aggregateHere } from './aggregate.js';
import type { GraphBuilder } from './builder.js';
import { closed, holdsWholeGroups, type Layout, withQuery, withStep } from './layout.js';
import { type Overlap, withOverlap } from './overlap.js';
import { Query } from './query.js';
import { outputsText } from './rowwise.js';
import { byKeys, Shuffle } from './shuffle.js';

type Calls = readonly Named<TypedCall>[];

/** Adds the windows to partitions that hold all the rows which they look at. */
function withWindows(layout: Layout, schema: Schema, calls: Calls, by: readonly string[] = []): Layout {
  if (calls.length === 0) return layout;
  const add = (query: Query): void => {
    query.describe('window', outputsText(calls));
    const groups = by.length > 0 ? `partition by ${by.map((name) => query.column(name).sql).join(', ')}` : '';
    const over = (frame: string, order = query.order()): string => `over (${groups} order by ${order} ${frame})`;
    const aliases = query.extend(calls.flatMap(({ expr }) => expr.args.map((arg) => query.sql(arg))));
    const results = calls.map(({ name, expr: call }) => ({
      name,
      type: call.type,
      sql: (definitionOf(call.fn) as Window).sql(aliases.splice(0, call.args.length), { call, over }),
    }));
    query.output([...passedOn(schema), ...results]);
    query.reorders = true;
  };
  return withQuery(layout, schema, add, true);
}

function overlapFor(schema: Schema, calls: Calls): Overlap {
  const read = columnsIn(calls.map(({ expr }) => expr));
  const passed = schema.filter(({ name }) => read.has(name));
  const reaches = calls.map(({ expr }) => reachOf(expr)!);
  const { kind } = reaches[0]!;
  if (kind === 'carry') {
    const total = (query: Query): void => {
      const values = calls.map(({ expr }, i) => {
        const column = query.column((expr.args[0] as TypedColumn).name);
        return { ...column, sql: `${(reaches[i] as Reach & { kind: 'carry' }).aggregate}(${column.sql})` };
      });
      query.group([{ keys: [], values: passed.map(({ name }) => values.find((value) => value.name === name)!) }]);
    };
    return { schema: passed, before: (layout) => withQuery(layout, passed, total) };
  }
  if (kind === 'period') {
    const { name, type } = calls[0]!.expr.args[2] as TypedColumn;
    const spans = reaches.map((reach) =>
      longestSpan(parsePeriod((reach as Reach & { kind: 'period' }).freq, type), type),
    );
    const span = spans.reduce((a, b) => (a > b ? a : b));
    return { schema: passed, before: (layout) => withStep(layout, '', { kind: 'tail', keep: { name, span } }) };
  }
  const rows = Math.max(...reaches.map((reach) => ('rows' in reach ? reach.rows : 0)));
  return kind === 'after'
    ? { schema: passed, after: rows }
    : { schema: passed, before: (layout) => withStep(layout, '', { kind: 'tail', keep: rows }) };
}

/** For partitions that hold whole groups. */
function overGroups(layout: Layout, schema: Schema, calls: Calls, by: readonly string[]): Layout {
  const [windows, aggregates] = [calls.filter(({ expr }) => reachOf(expr)), calls.filter(({ expr }) => !reachOf(expr))];
  const windowed = withWindows(layout, schema, windows, by);
  if (aggregates.length === 0) return windowed;
  const query = new Query([...schema, ...schemaOfOutputs(windows)]);
  query.describe('over', outputsText(aggregates));
  aggregateHere(query, by, aggregates);
  const stepFor = query.finish();
  return withStep(windowed, 'over', (i) => ({ kind: 'spread', keys: by, aggregate: stepFor(i) }));
}

export async function lowerWindow(
  { inputs: [input], schema, calls, by }: Windowed,
  graph: GraphBuilder,
): Promise<Layout> {
  const given = await graph.lower(input);
  if (!by)
    return withOverlap(graph, input, given, overlapFor(input.schema, calls), (padded) =>
      withWindows(padded, input.schema, calls),
    );
  const keep = (layout: Layout, names: readonly string[]): Layout =>
    withStep(layout, '', { kind: 'select', from: names, to: names });
  if (holdsWholeGroups(input, given, by)) return keep(overGroups(given, input.schema, calls, by), namesOf(schema));

  // One shuffle brings each group together, and another takes every row back to where it was.
  const place = { name: nameMaker(schema)(), type: INT64 };
  const numbered = withStep(given, '', (partition) => ({ kind: 'number', name: place.name, partition }));
  const [before, after] = [
    [...input.schema, place],
    [...schema, place],
  ];
  const parts = await byKeys(graph, numbered.parts, before, by, `over: each group of ${listed(by)} must fit in memory`);
  const home = new Shuffle(graph, after, { kind: 'origin', name: place.name }, given.parts.length);
  for (const [i, chain] of closed(keep(overGroups({ parts }, before, calls, by), namesOf(after))).parts.entries())
    home.write(chain, i);
  return keep(
    withStep({ parts: home.readAll(), divisions: given.divisions }, '', { kind: 'sort', by: [{ name: place.name }] }),
    namesOf(schema),
  );
}
