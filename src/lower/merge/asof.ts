// Each left row with the nearest right row. The left rows stay where they are, so their order and index hold.
import { randomUUID } from 'node:crypto';
import { type Field, INT64, namesOf, type Schema, sameType } from '../../../io/table/types.js';
import { byteSize, plural } from '../../../io/wording.js';
import { nameText } from '../../expr/print.js';
import type { Task } from '../../graph/task.js';
import { estimate, rowBytes } from '../../plan/estimate.js';
import { indexOf } from '../../plan/index-of.js';
import type { Asof, Plan } from '../../plan/nodes.js';
import { nameMaker } from '../../plan/rowwise.js';
import { tableRoom } from '../../runtime/budget.js';
import type { JoinStep } from '../../worker/ops.js';
import type { GraphBuilder } from '../builder.js';
import { type Chain, extend, extendWith, fromTasks } from '../chain.js';
import { type Layout, withStep } from '../layout.js';
import { preview, quantiles, surveyOf } from '../order/survey.js';
import { subjectOf } from '../scan/subject.js';
import { besideHome } from '../shuffle/home.js';
import { Shuffle } from '../shuffle/shuffle.js';
import { BLOCKS, inSlices } from '../slices.js';
import { both, HANDS, type Hand } from './pairing.js';
import { Side } from './side.js';
import { weightOf } from './strategy.js';

export function asofText({ on, by, direction }: Asof): string {
  const text = ({ left, right }: Asof['on']): string =>
    left === right ? nameText(left) : `${nameText(left)} and ${nameText(right)}`;
  return `mergeAsof ${direction} on ${text(on)}${by.length > 0 ? ` within ${by.map(text).join(', ')}` : ''}`;
}

function asofStep(node: Asof, other: JoinStep['other'], strategy: string): JoinStep {
  const { by, on, direction, tolerance, schema } = node;
  const keyOf = ({ left, right, type }: Asof['on']) => ({ own: left, other: right, type });
  return {
    kind: 'join',
    label: strategy,
    other,
    keys: by.map(keyOf),
    nearest: { ...keyOf(on), direction, tolerance },
    matches: 'pairs',
    unmatched: { own: true, other: false },
    outputs: schema.map(({ name, type, left, right }) => ({ name, type, own: left, other: right })),
    room: Infinity,
  };
}

/** The left side's partitions, and the plan that a second scan of them may follow. */
interface Left {
  readonly layout: Layout;
  readonly plan: Plan | Schema;
}

/** Without an index, partitions are cut where the right side's columns would make them far larger. */
async function leftOf({ inputs: [input] }: Asof, graph: GraphBuilder, added: number): Promise<Left> {
  const [layout, size, { schema }] = [await graph.lower(input), estimate(input), input];
  // A side as small as a table costs less to hold than to read again.
  const isSmall = size.rows * rowBytes(size) <= tableRoom(graph.computation.budget.blockSize);
  if (indexOf(input) !== null || added <= BLOCKS.limit * Math.max(8, rowBytes(size)))
    return { layout, plan: isSmall ? schema : input };
  const growth = { label: 'mergeAsof', times: 1, repeated: schema, added };
  const { parts, areCut } = await inSlices(graph, layout.parts, schema, growth);
  return { layout: { parts }, plan: areCut || isSmall ? schema : input };
}

/** For each range, the nearest one on that side which has rows. */
function neighbours(ends: readonly (Task | undefined)[]): (Task | undefined)[] {
  let latest: Task | undefined;
  return ends.map((own) => {
    const before = latest;
    latest = own ?? latest;
    return before;
  });
}

/**
 * Both sides go to ranges of their keys, of which the left sends nothing else. Equal keys are parted by their rows'
 * places, and the side whose equal rows must come first has the lower places. So what a range lacks is at most the last
 * right row before it and the first after it, however many rows one key has.
 */
async function byRanges(node: Asof, graph: GraphBuilder, left: Left, side: Side): Promise<Layout> {
  const [newName, pairs] = [nameMaker(...node.inputs.map(({ schema }) => schema)), [...node.by, node.on]];
  const keys = pairs.map(({ type }): Field => ({ name: newName(), type }));
  const taken = node.schema.filter((output) => output.left === undefined);
  const [results, place] = [taken.map(({ type }) => ({ name: newName(), type })), { name: newName(), type: INT64 }];
  const by = keys.map(({ name }) => ({ name }));
  const keyNames = both((hand) => pairs.map((pair) => pair[hand]));
  function narrowed(parts: readonly Chain[], hand: Hand, from: readonly string[], schema: Schema): readonly Chain[] {
    const own = node.inputs[hand === 'left' ? 0 : 1].schema;
    const typeOf = (name: string) => own.find((field) => field.name === name)!.type;
    const renamed = withStep({ parts }, '', { kind: 'select', from, to: namesOf(schema) });
    const isAlike = from.every((name, i) => sameType(typeOf(name), schema[i]!.type));
    return (isAlike ? renamed : withStep(renamed, '', { kind: 'conform', schema })).parts;
  }
  const rightSchema = [...keys, ...results];
  const rightNames = [...keyNames.right, ...taken.map(({ right }) => right!)];
  const rightRow = side.bytes / side.rows;
  const { early, layout } = await preview(graph, left.plan, left.layout, [...new Set(keyNames.left)]);
  // Each side runs once, and waits while its keys are looked at.
  const looks = {
    left: await preview(graph, keys, { parts: narrowed(early, 'left', keyNames.left, keys) }, namesOf(keys)),
    right: await preview(
      graph,
      rightSchema,
      { parts: narrowed(side.takeParts().parts, 'right', rightNames, rightSchema) },
      namesOf(keys),
    ),
  };
  const lower: Hand = node.direction === 'forward' ? 'left' : 'right';
  const firstOf = (hand: Hand): number => (hand === lower ? 0 : looks[lower].early.length);
  const surveys = HANDS.map((hand) =>
    surveyOf(graph, looks[hand].early, keys, by, { first: firstOf(hand), rough: true }),
  );
  const found = (await Promise.all(surveys)).flat();
  const rows = found.reduce((sum, each) => sum + each.rows, 0);
  const count = Math.ceil(weightOf(rows, rows * rightRow) / BLOCKS.target / graph.computation.budget.blockSize);
  const starts = quantiles(found, by, Math.max(1, count));

  const numbered = withStep(looks.left.layout, '', (partition) => ({ kind: 'number', name: place.name, partition }));
  const sent = { left: numbered.parts, right: looks.right.layout.parts };
  const shuffles = both((hand) => {
    const schema = hand === 'left' ? [...keys, place] : rightSchema;
    const shuffle = new Shuffle(graph, schema, { kind: 'range', by, starts }, starts[0]!.length + 1);
    for (const [i, chain] of sent[hand].entries()) shuffle.write(chain, firstOf(hand) + i);
    return shuffle;
  });

  const endTasks = Array.from({ length: shuffles.right.buckets }, (_, i) =>
    graph.seal(extend(shuffles.right.read(i), 'ends', { kind: 'ends', by }), i),
  );
  const ends = (await graph.run(endTasks)).map((result, i) => (result.rows ? endTasks[i] : undefined));
  const [before, after] = [neighbours(ends), neighbours(ends.toReversed()).reverse()];
  const working = keys.map(({ name, type }) => ({ left: name, right: name, type }));
  const schema = [...results.map((field) => ({ ...field, right: field.name })), { ...place, left: place.name }];
  const ranged: Asof = { ...node, by: working.slice(0, -1), on: working.at(-1)!, schema };
  const others = shuffles.right.readAll();
  const joined = shuffles.left.readAll().map((chain, i) => {
    const { source, deps } = others[i] as Chain & { source: JoinStep['other'] };
    const around = [before[i], after[i]].filter((task) => task !== undefined);
    for (const task of around) graph.claim(task);
    const step = (input: number): JoinStep => ({
      ...asofStep(ranged, { ...source, input }, `${asofText(node)}, by a range shuffle of both sides`),
      before: before[i] && input + deps.length,
      after: after[i] && input + deps.length + around.length - 1,
    });
    return extendWith(chain, 'mergeAsof', [...deps, ...around], step, true);
  });
  for (const task of endTasks) graph.drop(task);

  const from = node.schema.map((output) => output.left ?? results[taken.indexOf(output)]!.name);
  const wider = besideHome(graph, layout, joined, results, place, 'mergeAsof');
  return withStep(wider, '', { kind: 'select', from, to: namesOf(node.schema) });
}

export async function lowerAsof(node: Asof, graph: GraphBuilder): Promise<Layout> {
  const [[, right], room] = [node.inputs, graph.computation.budget.largestTable];
  const { schema } = right;
  const side = new Side(graph, {
    parts: await graph.parts(right),
    schema,
    rows: 0,
    bytes: 0,
    subject: subjectOf(right),
  });
  if (side.canSample) await side.sample();
  if (side.weight <= room) await side.run();
  const left = await leftOf(node, graph, side.bytes / (side.rows || 1));
  if (side.weight > room) return byRanges(node, graph, left, side);
  const strategy = `${asofText(node)}, by broadcast of ${side.subject} (${plural(side.rows, 'row')}, ${byteSize(side.bytes)})`;
  const [table, id] = [graph.seal(fromTasks(side.takeResults(), schema), 0), randomUUID()];
  const step = (input: number): JoinStep => asofStep(node, { kind: 'inputs', input, count: 1, schema, id }, strategy);
  return { ...left.layout, parts: left.layout.parts.map((chain) => extendWith(chain, 'mergeAsof', [table], step)) };
}
