// A first pass over a frame, for the steps that must see its keys or its sizes before they can lay it out.
import type { Batch, Column } from '../../../io/table/column.js';
import type { SortKey } from '../../../io/table/order.js';
import { unpackBatch } from '../../../io/table/pack.js';
import { concatBatches, sliceBatch } from '../../../io/table/rearrange.js';
import { scratchScope } from '../../../io/table/scratch.js';
import { takeColumn } from '../../../io/table/take.js';
import { INT64, namesOf, type Schema } from '../../../io/table/types.js';
import { SortKeys, sortedRows } from '../../compute/sort/keys.js';
import { fieldOf } from '../../expr/check.js';
import { evenCuts } from '../../plan/memory.js';
import type { Plan } from '../../plan/nodes.js';
import { optimize } from '../../plan/optimize/index.js';
import { select } from '../../plan/rowwise.js';
import { secondScan } from '../../plan/second-scan.js';
import type { Survey } from '../../worker/ops.js';
import type { GraphBuilder } from '../builder.js';
import { type Chain, extend } from '../chain.js';
import type { Layout } from '../layout.js';

export interface Surveyed extends Omit<Survey, 'keys'> {
  readonly rows: number;
  /** The least and the greatest row, or no rows. Each has the keys, then its place in the frame. */
  readonly ends: Batch;
  readonly sample: Batch;
}

const SAMPLE = { inAll: 200_000, rough: 10_000, forEachResult: 100, leastForEachInput: 32 };

/**
 * Some columns of the same partitions as `layout`, which is returned for the real pass. Files are scanned again, for
 * those columns only. Anything else runs once and waits, on disk if need be, as do partitions that are given with only a schema.
 */
export async function preview(
  graph: GraphBuilder,
  plan: Plan | Schema,
  layout: Layout,
  names: readonly string[],
): Promise<{ early: readonly Chain[]; layout: Layout }> {
  const copy = 'kind' in plan && !graph.isShared(plan) && secondScan(plan);
  if (copy) return { early: await graph.parts(optimize([select(copy, names)])[0]!), layout: layout };
  const shared = graph.share(layout, 'kind' in plan ? plan.schema : plan, 2);
  return {
    early: shared.parts.map((chain) => extend(chain, '', { kind: 'select', from: names, to: names })),
    layout: shared,
  };
}

export async function survey(
  graph: GraphBuilder,
  plan: Plan,
  given: Layout,
  by: readonly SortKey[],
  /** A `rough` sample is enough for partitions whose sizes are not promised. */
  options: { results?: number; rough?: boolean; sizes?: boolean } = {},
): Promise<{ found: Surveyed[]; layout: Layout }> {
  const { early, layout } = await preview(
    graph,
    plan,
    given,
    options.sizes ? namesOf(plan.schema) : by.map(({ name }) => name),
  );
  return { found: await surveyOf(graph, early, plan.schema, by, options), layout };
}

/** Runs partitions for a look at their keys. The places of their rows count partitions from `first`. */
export async function surveyOf(
  graph: GraphBuilder,
  early: readonly Chain[],
  given: Schema,
  by: readonly SortKey[],
  { results = early.length, first = 0, rough }: { results?: number; rough?: boolean; first?: number },
): Promise<Surveyed[]> {
  const wanted = Math.max(rough ? SAMPLE.rough : SAMPLE.inAll, SAMPLE.forEachResult * results);
  const sample = Math.max(SAMPLE.leastForEachInput, Math.ceil(wanted / early.length));
  const tasks = early.map((chain, partition) =>
    graph.seal(chain, partition, { kind: 'survey', by, sample, partition: first + partition }, 'survey'),
  );
  const schema = [...by.map(({ name }) => fieldOf(given, name, 'survey')), { name: '', type: INT64 }];
  const found = (await graph.run(tasks)).map(({ value, rows = 0 }) => {
    const { keys, ...facts } = value as Survey;
    const batch = unpackBatch(keys, schema);
    return { ...facts, rows, ends: sliceBatch(batch, 0, 2), sample: sliceBatch(batch, 2, Infinity) };
  });
  for (const task of tasks) graph.drop(task);
  return found;
}

const directionsOf = (by: readonly SortKey[]): (boolean | undefined)[] => by.map(({ descending }) => descending);

/** The first partition that is out of order, in itself or after those before it, or -1. */
export function firstDisorder(found: readonly Surveyed[], by: readonly SortKey[]): number {
  const { columns } = concatBatches(found.map(({ ends }) => ends));
  const fall = scratchScope(() => SortKeys.ofColumns(columns, directionsOf(by)).firstOutOfOrder());
  let rows = 0;
  return found.findIndex(({ outOfOrder, ends }) => {
    rows += ends.length;
    return outOfOrder >= 0 || (fall >= 0 && fall < rows);
  });
}

/** The rows at which all but the first of `count` even partitions would start: their keys, then their places. */
export function quantiles(found: readonly Surveyed[], by: readonly SortKey[], count: number): Column[] {
  const samples = concatBatches(found.map(({ sample }) => sample));
  const weights = new Float64Array(samples.length);
  let filled = 0;
  for (const { rows, sample } of found) {
    weights.fill(rows / sample.length, filled, filled + sample.length);
    filled += sample.length;
  }
  const cuts = evenCuts(
    found.reduce((sum, { rows }) => sum + rows, 0),
    count,
  );
  const starts: number[] = [];
  let before = 0;
  for (const row of sortedRows(samples.columns, directionsOf(by))) {
    before += weights[row]!;
    while (starts.length < count - 1 && before > cuts[starts.length + 1]! + 1e-6) starts.push(row);
  }
  return samples.columns.map((column) => takeColumn(column, Int32Array.from(starts)));
}
