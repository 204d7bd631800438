// The optimized plan in words: the steps that each task takes, and how data moves between tasks. It runs nothing.
import { namesOf } from '../../io/table/types.js';
import { grouped, plural, printable } from '../../io/wording.js';
import { exprText, nameText } from '../expr/print.js';
import type { CsvScan, ParquetScan, Plan } from '../plan/nodes.js';
import { optimize } from '../plan/optimize/index.js';
import { nodesOf, usesOf } from '../plan/walk.js';
import { aggregateText } from './aggregate.js';
import { computedOutputs, outputsText } from './rowwise.js';
import { lowerCsv, lowerParquet } from './scans.js';
import { placementOf } from './user/map.js';

/** Steps that are fused into one task for each partition. */
interface Stage {
  readonly origin: string;
  readonly lines: { readonly text: string; readonly sql: boolean }[];
}

const namesText = (names: readonly string[]): string => names.map(nameText).join(', ') || 'none';

function scanStage(scan: CsvScan | ParquetScan, blockSize: number): Stage {
  const files = scan.kind === 'csv' ? scan.table.files : scan.files;
  const parts = scan.kind === 'csv' ? lowerCsv(scan, blockSize) : lowerParquet(scan, blockSize);
  const subject = files.length === 1 ? printable(files[0]!.file.name) : plural(files.length, 'file');
  const lines = [`${parts[0]!.labels[0]} ${subject}, columns: ${namesText(namesOf(scan.schema))}`];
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
  return { origin: plural(parts.length, 'partition'), lines: lines.map((text) => ({ text, sql: false })) };
}

class Explanation {
  readonly stages: Stage[] = [];

  constructor(private readonly blockSize: number) {}

  /** Ends a stage, and returns its name. */
  end(stage: Stage): string {
    if (!this.stages.includes(stage)) this.stages.push(stage);
    return `stage ${this.stages.indexOf(stage) + 1}`;
  }

  /** The stage that `node` leaves open. It may add to those of its inputs. */
  async add(node: Plan, inputs: readonly Stage[]): Promise<Stage> {
    const step = (text: string, sql = false, stage = inputs[0]!): Stage => {
      stage.lines.push({ text, sql });
      return stage;
    };
    const from = (origin: string): Stage => ({ origin, lines: [] });
    const reduced = (stage: Stage, keys: readonly string[]): Stage =>
      from(
        `${this.end(stage)}, combined in a tree${keys.length > 0 ? ' or, if there are many groups, by a hash shuffle' : ''}`,
      );
    switch (node.kind) {
      case 'csv':
      case 'parquet':
        return scanStage(node, this.blockSize);
      case 'memory':
        return from(`${plural(node.parts.length, 'partition')} in memory`);
      case 'project': {
        const computed = computedOutputs(node.outputs);
        if (computed.length > 0) return step(`assign ${outputsText(computed)}`, true);
        const names = node.outputs.map(({ name, expr }) =>
          exprText(expr) === nameText(name) ? nameText(name) : `${exprText(expr)} as ${nameText(name)}`,
        );
        return step(`select ${names.join(', ') || 'no columns'}`, inputs[0]!.lines.at(-1)?.sql);
      }
      case 'filter':
        return step(`filter ${exprText(node.predicate)}`, true);
      case 'aggregate':
        return step(
          `final agg ${aggregateText(node)}`,
          true,
          reduced(step(`partial agg ${aggregateText(node)}`, true), node.keys),
        );
      case 'distinct': {
        const text = `dropDuplicates ${namesText(node.keys)}`;
        return step(text, false, reduced(step(text), node.keys));
      }
      case 'attach':
        return step(`take ${namesText(namesOf(node.inputs[1].schema))} from ${this.end(inputs[1]!)}`);
      case 'limit':
        return step(`limit ${grouped(node.count)}, running no more partitions than that needs`);
      case 'sample':
        return step(`sample ${node.fraction} with seed ${node.seed}`, false, from(`${this.end(inputs[0]!)}, counted`));
      case 'explode':
        return step(`explode ${nameText(node.name)}`);
      case 'concat':
        return from(`continuing each of ${inputs.map((stage) => this.end(stage)).join(', ')}`);
      case 'userSql':
        return step(`mapSql ${printable(node.sql)}`);
      case 'map': {
        const args = inputs.slice(1).map((stage) => this.end(stage));
        const place = (await placementOf(node)).kind === 'local' ? 'on the calling thread' : 'on the workers';
        const stage = node.groupBy
          ? from(`${this.end(inputs[0]!)}, by a hash shuffle on ${namesText(node.groupBy)}`)
          : inputs[0];
        return step(
          `${node.label} ${place}${args.length > 0 ? `, with args from ${args.join(', ')}` : ''}`,
          false,
          stage,
        );
      }
    }
  }
}

function stageText({ origin, lines }: Stage, i: number): string {
  const body = lines.flatMap(({ text, sql }, at) => [
    ...(sql && !lines[at - 1]?.sql ? ['  one SQL statement:'] : []),
    `${sql ? '    ' : '  '}${text}`,
  ]);
  return [`stage ${i + 1}: ${origin}`, ...body].join('\n');
}

export async function explain(plan: Plan, blockSize: number): Promise<string> {
  const roots = optimize([plan]);
  const uses = usesOf(roots);
  const explanation = new Explanation(blockSize);
  const stages = new Map<Plan, Stage>();
  const open = (node: Plan): Stage =>
    uses.get(node)! > 1
      ? { origin: `${explanation.end(stages.get(node)!)}, which is shared and runs once`, lines: [] }
      : stages.get(node)!;
  for (const node of nodesOf(roots)) stages.set(node, await explanation.add(node, node.inputs.map(open)));
  explanation.end(stages.get(roots[0]!)!);
  return explanation.stages.map(stageText).join('\n');
}
