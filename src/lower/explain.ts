// The optimized plan in words: the steps that each task takes, and how data moves between tasks. It runs nothing.

import { namesOf, typeName } from '../../io/table/types.js';
import { grouped, plural, printable } from '../../io/wording.js';
import { kernelParts } from '../compute/kernel-parts.js';
import { exprText, nameText } from '../expr/print.js';
import type { Named, Typed } from '../expr/tree.js';
import { withoutFreed } from '../plan/memory.js';
import type { Plan, Scan } from '../plan/nodes.js';
import { optimize } from '../plan/optimize/index.js';
import { columnsCut } from '../plan/scan-parts.js';
import { nodesOf, usesOf } from '../plan/walk.js';
import { type Work, worksOf } from '../plan/work.js';
import { keyText } from '../worker/ordered.js';
import { aggregateText } from './aggregate/group-by.js';
import { knownLayouts } from './known-layout.js';
import { includesIndex } from './layout.js';
import { asofText } from './merge/asof.js';
import { pairingText } from './merge/pairing.js';
import { likelyStrategy } from './merge/strategy.js';
import { namesText, orderText } from './part-text.js';
import { computedOutputs, outputsText } from './rowwise.js';
import { scanChains } from './scan/files.js';
import { filesOf } from './scan/subject.js';
import { placementOf } from './user/map.js';
import { rankedBy } from './window/sorted.js';

/** Steps that are fused into one task for each partition. */
export interface Stage {
  readonly origin: string;
  readonly lines: string[];
  readonly inputs: Stage[];
  readonly works: Work[];
  /** Undefined if the data decides. */
  tasks?: number;
}

const from = (origin: string, lines: Stage['lines'] = []): Stage => ({ origin, lines, inputs: [], works: [] });

function scanStage(scan: Scan, blockSize: number): Stage {
  const files = filesOf(scan);
  const parts = scanChains(scan, blockSize);
  const subject = files.length === 1 ? printable(files[0]!) : plural(files.length, 'file');
  const lines = [`${parts[0]!.labels[0]} ${subject}, columns: ${namesText(namesOf(scan.schema))}`];
  for (const { name, type } of columnsCut(scan))
    lines.push(`  of ${nameText(name)}, only ${printable(typeName(type))}`);
  if (scan.kind === 'parquet' && scan.conditions.length > 0) {
    const pieces = parts
      .flatMap(({ source }) => (source.kind === 'parquet' ? source.pieces : []))
      .filter(({ rowGroups }) => rowGroups.length > 0);
    const [read, all] = [pieces, scan.files.map(({ footer }) => footer)].map((list) =>
      list.reduce((sum, { rowGroups }) => sum + rowGroups.length, 0),
    );
    const opened = new Set(pieces.map(({ file }) => file)).size;
    lines.push(
      `  ${grouped(read!)} of ${plural(all!, 'row group')}, in ${plural(opened, 'file')}, can match ${scan.conditions.map(exprText).join(' and ')}`,
    );
  }
  return from(plural(parts.length, 'partition'), lines);
}

const exprsOf = (outputs: readonly Named[]): Typed[] => outputs.map(({ expr }) => expr);

class Explanation {
  /** Each with its number. */
  readonly stages = new Map<Stage, number>();
  /** Those that the latest node has ended, and so takes from. */
  readonly ended: Stage[] = [];

  constructor(private readonly blockSize: number) {}

  /** Ends a stage, and returns its name. */
  end(stage: Stage): string {
    if (!this.stages.has(stage)) this.stages.set(stage, this.stages.size + 1);
    this.ended.push(stage);
    return `stage ${this.stages.get(stage)}`;
  }

  /** The stage that `node` leaves open. It may add to those of its inputs. */
  async add(node: Plan, inputs: readonly Stage[]): Promise<Stage> {
    const step = (text: string, stage = inputs[0]!, exprs: readonly Typed[] = []): Stage => {
      const parts = [...new Set(exprs.flatMap(kernelParts).map(exprText))];
      stage.lines.push(text, ...(parts.length > 0 ? [`  DuckDB runs the SQL of ${parts.join(', ')}`] : []));
      return stage;
    };
    const reduced = (stage: Stage, keys: readonly string[]): Stage =>
      from(
        `${this.end(stage)}, combined in a tree${keys.length > 0 ? ' or, if there are many groups, by a hash shuffle' : ''}`,
      );
    const moved = (how: string): Stage => from(`${this.end(inputs[0]!)}, ${how}`);
    const byGroups = (keys: readonly string[], back = ''): Stage =>
      includesIndex(node.inputs[0]!, keys) ? inputs[0]! : moved(`by a hash shuffle on ${namesText(keys)}${back}`);
    const withNeighbours = (): Stage => moved('with what each partition needs of its neighbours');
    const SORTING = 'by a sampled range shuffle, unless it is in order';
    switch (node.kind) {
      case 'setIndex': {
        const inOrder = node.sorted || node.memo.ranges?.ends;
        return step(`setIndex ${nameText(node.name)}`, moved(inOrder ? 'which is in order' : SORTING));
      }
      case 'sort': {
        const keys = orderText(node.by);
        if (node.limit === undefined) return step(`sort by ${keys}`, moved(SORTING));
        const text = `top-k: the first ${grouped(node.limit)} by ${keys}`;
        return step(text, reduced(step(text), []));
      }
      case 'resetIndex':
        return inputs[0]!;
      case 'loc':
        return step(
          `loc ${node.from ? keyText(node.from) : 'the start'} to ${node.to ? keyText(node.to) : 'the end'}, running only the partitions in that range`,
        );
      case 'partitions':
        return step(`only partitions ${node.positions.join(', ')}`);
      case 'repartition':
        return moved(`cut again by ${Object.keys(node.to)[0]}`);
      case 'fillPeriods':
        return step(`add the empty periods of ${node.freq}`);
      case 'window':
        return step(
          `window ${outputsText(node.calls)}`,
          node.calls.some(rankedBy)
            ? moved('by a shuffle of the values and of their ranks back, unless few are distinct')
            : node.by
              ? byGroups(node.by, ' and back again, if there are many groups')
              : withNeighbours(),
          exprsOf(node.calls),
        );
      case 'merge': {
        const { text: strategy, built } = likelyStrategy(node, this.blockSize);
        const text = `${pairingText(node)}, ${node.aligned ? '' : 'likely '}by ${strategy}`;
        if (!built) return step(text, from(inputs.map((stage) => this.end(stage)).join(' and ')));
        const [small, large] = built === 'left' ? inputs : inputs.toReversed();
        return step(`${text}, from ${this.end(small!)}`, large);
      }
      case 'asof':
        return step(
          `${asofText(node)}, by broadcast of ${this.end(inputs[1]!)} or, if that is large, by a range shuffle`,
        );
      case 'melt':
        return step(`melt ${namesText(node.melt.columns)}`);
      case 'csv':
      case 'jsonl':
      case 'arrow':
      case 'parquet':
        return scanStage(node, this.blockSize);
      case 'memory':
        return from(`${plural(node.parts.length, 'partition')} in memory`);
      case 'works':
        return from(`${plural(node.works.length, 'partition')} from ${node.label}`);
      case 'beside':
        return step(`take an array's values from ${this.end(inputs[1]!)}`, moved('counted'));
      case 'project': {
        const computed = computedOutputs(node.outputs);
        if (computed.length > 0) return step(`assign ${outputsText(computed)}`, inputs[0], exprsOf(computed));
        const names = node.outputs.map(({ name, expr }) =>
          exprText(expr) === nameText(name) ? nameText(name) : `${exprText(expr)} as ${nameText(name)}`,
        );
        return step(`select ${names.join(', ') || 'no columns'}`);
      }
      case 'filter':
        return step(`filter ${exprText(node.predicate)}`, inputs[0], [node.predicate]);
      case 'aggregate': {
        const [text, calls] = [aggregateText(node), exprsOf(node.calls)];
        if (includesIndex(node.inputs[0], node.keys) && !node.splitOut)
          return step(`agg ${text}, within each partition`, inputs[0], calls);
        return step(`final agg ${text}`, reduced(step(`partial agg ${text}`, inputs[0], calls), node.keys));
      }
      case 'distinct': {
        const text = `dropDuplicates ${namesText(node.keys)}${node.keep ? `, keeping ${node.keep}` : ''}`;
        if (includesIndex(node.inputs[0], node.keys)) return step(`${text}, within each partition`);
        return step(text, reduced(step(text), node.keys));
      }
      case 'attach':
        return step(`take ${namesText(namesOf(node.inputs[1].schema))} from ${this.end(inputs[1]!)}`);
      case 'limit':
        return step(
          `${node.fromEnd ? 'tail' : 'limit'} ${grouped(node.count)}${node.offset ? ` after ${grouped(node.offset)}` : ''}, running no more partitions than that needs`,
        );
      case 'sample':
        return step(
          `sample ${node.from === undefined ? '' : `from ${node.from} to `}${node.fraction} with seed ${node.seed}`,
          from(`${this.end(inputs[0]!)}, counted`),
        );
      case 'explode':
        return step(`explode ${nameText(node.name)}`);
      case 'concat':
        return from(`continuing each of ${inputs.map((stage) => this.end(stage)).join(', ')}`);
      case 'userSql':
        return step(`mapSql ${printable(node.sql)}`);
      case 'map': {
        const args = inputs.slice(1).map((stage) => this.end(stage));
        const place = (await placementOf(node)).kind === 'local' ? 'on the calling thread' : 'on the workers';
        const stage = node.groupBy ? byGroups(node.groupBy) : node.overlap ? withNeighbours() : inputs[0];
        return step(`${node.label} ${place}${args.length > 0 ? `, with args from ${args.join(', ')}` : ''}`, stage);
      }
    }
  }
}

function stageText({ origin, lines }: Stage, i: number): string {
  return [`stage ${i + 1}: ${origin}`, ...lines.map((line) => `  ${line}`)].join('\n');
}

/** `ends` has the last stage of each plan. */
export async function stagesOf(plans: readonly Plan[], blockSize: number): Promise<{ stages: Stage[]; ends: Stage[] }> {
  const roots = plans.length > 0 ? optimize(withoutFreed(plans)) : [];
  const [uses, layouts] = [usesOf(roots), knownLayouts(roots, blockSize)];
  const explanation = new Explanation(blockSize);
  const stages = new Map<Plan, Stage>();
  function open(node: Plan): Stage {
    const stage = stages.get(node)!;
    if (uses.get(node) === 1) return stage;
    const origin = `${explanation.end(stage)}, which is shared and runs once`;
    return { ...from(origin), inputs: [stage], tasks: stage.tasks };
  }
  for (const node of nodesOf(roots)) {
    const inputs = node.inputs.map(open);
    explanation.ended.length = 0;
    const stage = await explanation.add(node, inputs);
    for (const input of explanation.ended) stage.inputs.push(input);
    for (const work of worksOf(node)) stage.works.push(work);
    // A step that joins a stage has as many tasks, unless it leaves partitions out.
    if (!inputs.includes(stage) || ['loc', 'partitions', 'limit'].includes(node.kind))
      stage.tasks = layouts.get(node)!.npartitions;
    stages.set(node, stage);
  }
  const ends = roots.map((root) => stages.get(root)!);
  for (const stage of ends) explanation.end(stage);
  return { stages: [...explanation.stages.keys()], ends };
}

export async function explain(plans: readonly Plan[], blockSize: number): Promise<string> {
  return (await stagesOf(plans, blockSize)).stages.map(stageText).join('\n');
}
