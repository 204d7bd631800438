// A group-by on each row's period, whose few rows are then put in order and given the periods that they lack.
import { invalid } from '../../io/errors.js';
import type { Field } from '../../io/table/types.js';
import { quoted } from '../../io/wording.js';
import { SECONDS } from '../expr/functions/date-arguments.js';
import type { Aggregate } from '../expr/functions/definition.js';
import { definitionOf } from '../expr/functions/index.js';
import { literalOf, NULL } from '../expr/literals.js';
import type { Periods } from '../expr/periods.js';
import { call, cast, column, replace, type Tree, type Typed } from '../expr/tree.js';
import { rename } from './columns.js';
import { aggregateNode, assign, type Entries, splitAggregates } from './expressions.js';
import { requireIndex } from './index-of.js';
import { setIndex } from './layout.js';
import type { Plan } from './nodes.js';
import { nameMaker, project } from './rowwise.js';

export interface Resampling extends Periods {
  readonly keys: readonly string[];
  readonly splitOut?: number;
}

/** The same rows without the `setIndex` that ordered them, where only steps that go row by row have followed it. */
function unsorted(plan: Plan): Plan {
  const above: (Plan & { kind: 'project' | 'filter' })[] = [];
  let node = plan;
  for (; node.kind === 'project' || node.kind === 'filter'; node = node.inputs[0]) above.push(node);
  if (node.kind !== 'setIndex' || node.divisions) return plan;
  return above.reduceRight<Plan>((input, step) => ({ ...step, inputs: [input] }), node.inputs[0]);
}

function sameAsNext(name: string): Tree {
  const [own, next] = [column(name), call('shift', [column(name), literalOf(-1)])];
  return call('or', [call('eq', [own, next]), call('and', [call('isNull', [own]), call('isNull', [next])])]);
}

/** Each row learns the next period that its group has, and can then stand for all the periods until that. */
function filledInGroups(totals: Plan, { keys, freq, zone }: Resampling, period: string, index: Field): Plan {
  const inSeconds = assign(totals, [[period, cast(column(period), SECONDS)]], 'resample');
  const by = [...keys, period].map((name) => ({ name }));
  const sorted: Plan = { kind: 'sort', inputs: [inSeconds], schema: inSeconds.schema, by };
  const until = nameMaker(sorted.schema)();
  const next = call('shift', [column(period), literalOf(-1)]);
  const sameGroup = keys.map(sameAsNext).reduce((a, b) => call('and', [a, b]));
  const spans = assign(sorted, [[until, call('case', [sameGroup, next, NULL])]], 'resample');
  const groups = { keys, period, until, index: index.name };
  const filled: Plan = { kind: 'fillPeriods', inputs: [spans], schema: spans.schema, freq, zone, groups };
  return assign(filled, [[period, cast(column(period), index.type)]], 'resample');
}

export function resample(input: Plan, resampling: Resampling, entries: Entries): Plan {
  const { keys, freq, zone, splitOut } = resampling;
  const index = requireIndex(input, 'resample', true);
  if (entries.some(([output]) => output === index.name))
    throw invalid(
      `resample: ${quoted(index.name)} is the index, which labels the periods.`,
      'Give that aggregate another name.',
    );
  const period = nameMaker(
    input.schema,
    entries.map(([name]) => ({ name, type: index.type })),
  )();
  const start = call('truncate', [column(index.name), ...[freq, zone ?? []].flat().map(literalOf)]);
  const labelled = assign(input, [[period, start]], 'resample');
  const { calls, outputs } = splitAggregates(labelled, [...keys, period], entries, 'resample');
  let filled: Plan;
  if (keys.length === 0) {
    const periods = setIndex(aggregateNode(labelled, [period], calls), period);
    filled = { kind: 'fillPeriods', inputs: [periods], schema: periods.schema, freq, zone };
  } else {
    // The groups are sorted afterwards anyway, so the rows need be only for an aggregate such as `first`.
    const rows = calls.some(({ expr }) => (definitionOf(expr.fn) as Aggregate).ordered) ? labelled : unsorted(labelled);
    filled = filledInGroups(aggregateNode(rows, [...keys, period], calls, splitOut), resampling, period, index);
  }
  const counts = new Set(
    calls.filter(({ expr }) => definitionOf(expr.fn).returns === 'count').map((count) => count.name),
  );
  const orZero = (part: Typed): Typed | undefined =>
    part.kind === 'column' && counts.has(part.name)
      ? { kind: 'call', fn: 'coalesce', args: [part, literalOf(0)], type: part.type }
      : undefined;
  return rename(
    project(
      filled,
      outputs.map((output) => ({ name: output.name, expr: replace(output.expr, orZero) })),
    ),
    new Map([[period, index.name]]),
  );
}
