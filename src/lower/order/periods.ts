// Adding the empty periods. They may far outnumber the others, so a partition is first cut into pieces that will fit.
import { DdfError } from '../../../io/errors.js';
import { viewOf, widthOf } from '../../../io/table/column.js';
import { type Divisions, pick } from '../../../io/table/divisions.js';
import { grouped } from '../../../io/wording.js';
import { checkPeriodCount, type Gaps, momentsAt, nextStart, secondsAt, usualLength } from '../../expr/periods.js';
import { indexOf } from '../../plan/index-of.js';
import type { FillPeriods } from '../../plan/nodes.js';
import { batchOf } from '../../worker/context.js';
import { GAP_CUTS, MAX_PERIODS } from '../../worker/periods.js';
import type { GraphBuilder } from '../builder.js';
import { extend } from '../chain.js';
import { type Layout, withStep } from '../layout.js';
import { type Piece, rangeAt, rangesOf, realign, recombine } from './realign.js';

/** What filling takes for a row beside its columns. */
const WORKING_BYTES = 48;

const rowBytesOf = ({ schema }: FillPeriods): number =>
  schema.reduce((sum, { type }) => sum + Math.max(8, widthOf(type)), WORKING_BYTES);
const roomOf = (graph: GraphBuilder): number => graph.computation.budget.blockSize;

/** The same divisions, and more wherever two are over `most` periods apart. */
function closer(divisions: Divisions, node: FillPeriods, most: number): Divisions {
  const [span, times] = [Math.ceil(most * usualLength(node.freq)), [secondsAt(divisions, 0)]];
  for (let i = 1; i < divisions.length; i++) {
    const end = secondsAt(divisions, i);
    while (end - times.at(-1)! > span) {
      const cut = nextStart(node)(times.at(-1)! + span);
      if (cut >= end) break;
      times.push(cut);
    }
    times.push(end);
  }
  return times.length > divisions.length ? momentsAt(times, divisions.type) : divisions;
}

function alongIndex(node: FillPeriods, given: Layout, graph: GraphBuilder): Layout {
  const [{ freq, zone, schema }, name, old] = [node, indexOf(node)!, given.divisions!];
  if (old.length === 0) return given;
  checkPeriodCount(freq, pick(old, [0, old.length - 1]), MAX_PERIODS, 'resample');
  const divisions = closer(old, node, Math.ceil(roomOf(graph) / rowBytesOf(node)));
  const layout = divisions === old ? given : realign(graph, given.parts, schema, rangesOf(given, name), divisions);
  return withStep(layout, 'resample', (i) => ({ kind: 'fillPeriods', freq, zone, ...rangeAt(name, divisions, i) }));
}

async function inGroups(node: FillPeriods, given: Layout, graph: GraphBuilder): Promise<Layout> {
  const gaps: Gaps = { freq: node.freq, zone: node.zone, ...node.groups! };
  const { parts } = graph.share(given, node.schema, 2);
  const step = { kind: 'cutGaps', ...gaps, room: roomOf(graph), rowBytes: rowBytesOf(node) } as const;
  const tasks = parts.map((chain, i) => graph.seal(extend(chain, 'resample', step), i));
  const pieces: (Piece & { from: number; to: number })[] = [];
  let total = 0;
  for (const [part, result] of (await graph.run(tasks)).entries()) {
    const { columns, length } = await batchOf(result, GAP_CUTS);
    const [rows, times, added] = columns.map(({ values }) => viewOf(values, Float64Array));
    total += added![length - 1]!;
    if (total > MAX_PERIODS)
      throw new DdfError(
        'LIMIT_EXCEEDED',
        `resample: the groups would have more than about ${grouped(MAX_PERIODS)} empty periods of ${node.freq}.`,
        { remedy: 'Use a longer period, or narrow the range with loc.' },
      );
    for (let i = 0; i < length; i++) {
      const cut = { kind: 'slice', start: rows![i - 1] ?? 0, end: rows![i]! + 1 } as const;
      pieces.push({ part, cut, from: times![i - 1] ?? -Infinity, to: times![i]! });
    }
  }
  for (const task of tasks) graph.drop(task);
  const lists = pieces.map((piece) => [piece]);
  return withStep({ parts: recombine(graph, parts, node.schema, lists, 'resample') }, 'resample', (i) => ({
    kind: 'fillGaps',
    ...gaps,
    from: pieces[i]!.from,
    to: pieces[i]!.to,
  }));
}

export async function lowerFillPeriods(node: FillPeriods, graph: GraphBuilder): Promise<Layout> {
  return (node.groups ? inGroups : alongIndex)(node, await graph.lower(node.inputs[0]), graph);
}
