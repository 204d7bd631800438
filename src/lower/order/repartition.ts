// The steps that choose among partitions, or cut the same rows into others.
import { invalid } from '../../../io/errors.js';
import { compareFirst, type Divisions, firstOf, lastOf, pick } from '../../../io/table/divisions.js';
import { RowOrder } from '../../../io/table/order.js';
import { concatColumns, sliceColumn } from '../../../io/table/rearrange.js';
import { grouped, plural } from '../../../io/wording.js';
import { divisionsAt, divisionsFrom } from '../../compute/sort/divisions.js';
import { checkPeriodCount, periodColumn } from '../../expr/periods.js';
import { indexOf } from '../../plan/index-of.js';
import { evenCuts, MAX_PARTITIONS } from '../../plan/memory.js';
import type { Loc, Partitions, Repartition } from '../../plan/nodes.js';
import type { GraphBuilder } from '../builder.js';
import { extend } from '../chain.js';
import type { Layout } from '../layout.js';
import { keepOnly, type Piece, rangesOf, realign, recombine } from './realign.js';
import { evenDivisions } from './set-index.js';
import { type Surveyed, survey } from './survey.js';

const upTo = (start: number, end: number): number[] =>
  Array.from({ length: Math.max(0, end - start) }, (_, i) => start + i);

export async function lowerLoc(node: Loc, graph: GraphBuilder): Promise<Layout> {
  const layout = await graph.lower(node.inputs[0]);
  const all = layout.divisions!;
  if (all.length === 0) return layout;
  const from = node.from && compareFirst(node.from, firstOf(all)) > 0 ? node.from : firstOf(all);
  const to = node.to && compareFirst(node.to, lastOf(all)) < 0 ? node.to : lastOf(all);
  if (compareFirst(from, to) > 0) return keepOnly(graph, layout, node.schema, []);
  const [first, end] = [from, to].map((key) =>
    Math.min(all.length - 1, new RowOrder([all]).countBefore(new RowOrder([key]), 0, true)),
  ) as [number, number];
  const { parts } = keepOnly(graph, layout, node.schema, upTo(first - 1, end));
  const cut = { kind: 'range', name: indexOf(node)!, from, to, closed: true } as const;
  return {
    parts: parts.map((chain) => extend(chain, 'loc', cut)),
    divisions: concatColumns([from, sliceColumn(all, first, end), to]),
  };
}

export async function lowerPartitions({ inputs, schema, positions }: Partitions, graph: GraphBuilder): Promise<Layout> {
  const layout = await graph.lower(inputs[0]);
  const { length } = layout.parts;
  const missing = positions.find((position) => position >= length);
  if (missing !== undefined)
    throw invalid(
      `partitions: there is no partition ${grouped(missing)}.`,
      `The frame has ${plural(length, 'partition')}, counted from 0.`,
    );
  if (positions.every((position, i) => i === 0 || position > positions[i - 1]!))
    return keepOnly(graph, layout, schema, positions);
  return {
    parts: recombine(
      graph,
      layout.parts,
      schema,
      positions.map((part) => [{ part, cut: { kind: 'slice', start: 0, end: Infinity } }]),
      'partitions',
    ),
  };
}

function countFor({ to }: Repartition, found: readonly Surveyed[]): number {
  if ('npartitions' in to) return to.npartitions;
  const [bytes, rows] = (['bytes', 'rows'] as const).map((fact) => found.reduce((sum, each) => sum + each[fact], 0));
  return Math.max(
    1,
    Math.min(Math.ceil(bytes! / (to as { partitionSize: number }).partitionSize), rows!, MAX_PARTITIONS),
  );
}

/** With no index, the rows are split evenly. */
async function byRows(node: Repartition, given: Layout, graph: GraphBuilder): Promise<Layout> {
  const { found, layout } = await survey(graph, node.inputs[0], given, [], { sizes: 'partitionSize' in node.to });
  const cuts = evenCuts(
    found.reduce((sum, { rows }) => sum + rows, 0),
    countFor(node, found),
  );
  let [part, before] = [0, 0];
  const lists = cuts.slice(1).map((end, i) => {
    const pieces: Piece[] = [];
    for (let row = cuts[i]!; row < end; ) {
      while (before + found[part]!.rows <= row) before += found[part++]!.rows;
      const stop = Math.min(end, before + found[part]!.rows);
      pieces.push({ part, cut: { kind: 'slice', start: row - before, end: stop - before } });
      row = stop;
    }
    return pieces;
  });
  return { parts: recombine(graph, layout.parts, node.schema, lists, 'repartition') };
}

async function newDivisions(
  node: Repartition,
  name: string,
  given: Layout,
  graph: GraphBuilder,
): Promise<{ divisions: Divisions; layout: Layout }> {
  const { to, memo } = node;
  const old = given.divisions!;
  const settled = 'divisions' in to ? to.divisions : old.length === 0 ? old : memo.divisions;
  if (settled) return { divisions: settled, layout: given };
  const ends = pick(old, [0, old.length - 1]);
  if ('freq' in to) {
    checkPeriodCount(to.freq, ends, MAX_PARTITIONS, 'repartition');
    return { divisions: divisionsAt(concatColumns([ends, periodColumn(to, ends)])), layout: given };
  }
  if ('npartitions' in to && to.npartitions <= given.parts.length)
    return { divisions: pick(old, evenCuts(given.parts.length, to.npartitions)), layout: given };
  const { found, layout } = await survey(graph, node.inputs[0], given, [{ name }], {
    sizes: 'partitionSize' in to,
    results: 'npartitions' in to ? to.npartitions : undefined,
  });
  const even = evenDivisions(found, name, countFor(node, found));
  memo.divisions ??=
    even.length === 0
      ? ends
      : divisionsFrom(concatColumns([firstOf(old), sliceColumn(even, 1, even.length - 1)]), lastOf(old));
  return { divisions: memo.divisions, layout };
}

export async function lowerRepartition(node: Repartition, graph: GraphBuilder): Promise<Layout> {
  const given = await graph.lower(node.inputs[0]);
  const name = indexOf(node);
  if (name === null) return byRows(node, given, graph);
  const { divisions, layout } = await newDivisions(node, name, given, graph);
  if (divisions.length === 0) return layout;
  return realign(
    graph,
    layout.parts,
    node.schema,
    rangesOf(layout, name),
    divisions,
    'repartition was given divisions',
  );
}
