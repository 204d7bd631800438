// Every node is cut down to the columns that something above it uses, so a scan never decodes the others. A shared
// node keeps what any of its users needs.
import { namesOf } from '../../../io/table/types.js';
import type { Named } from '../../expr/tree.js';
import { columnsIn } from '../../expr/tree.js';
import { aggregateNode } from '../expressions.js';
import { indexOf } from '../index-of.js';
import { meltNode } from '../melt.js';
import type { Plan } from '../nodes.js';
import { project, select } from '../rowwise.js';
import { secondScan } from '../second-scan.js';
import { nodesOf } from '../walk.js';
import { windowNode } from '../windows.js';

interface Narrowed {
  /** The columns that it reads of each input. Names that an input lacks are ignored. */
  readonly reads: readonly Iterable<string>[];
  /** The node on inputs that have just those. It may have more columns than were wanted. */
  rebuild(inputs: readonly Plan[]): Plan;
}

function narrow(node: Plan, wanted: ReadonlySet<string>): Narrowed {
  const kept = <T extends { name: string }>(list: readonly T[]): T[] => list.filter(({ name }) => wanted.has(name));
  const readBy = (outputs: readonly Named[]): Set<string> => columnsIn(outputs.map(({ expr }) => expr));
  /** For a node that hands on its inputs' columns, and itself reads `own`. */
  const passing = (own: Iterable<string> = []): Narrowed => {
    const names = new Set([...wanted, ...own]);
    return {
      reads: node.inputs.map(() => names),
      rebuild: (inputs) => ({ ...node, inputs, schema: node.schema.filter(({ name }) => names.has(name)) }) as Plan,
    };
  };
  switch (node.kind) {
    case 'csv':
    case 'jsonl':
    case 'arrow':
    case 'limit':
    case 'sample':
    case 'resetIndex':
      return passing();
    case 'concat':
      return passing([node.index ?? []].flat());
    case 'parquet':
      return passing(node.index && !node.index.sorted ? [node.index.name] : []);
    case 'setIndex':
      return passing([node.name]);
    case 'sort':
      return passing(node.by.map(({ name }) => name));
    case 'loc':
      return passing([indexOf(node)!]);
    case 'fillPeriods':
      return passing(node.groups ? [...node.groups.keys, node.groups.period, node.groups.until] : [indexOf(node)!]);
    case 'repartition':
      return passing('partitionSize' in node.to ? namesOf(node.schema) : [indexOf(node) ?? []].flat());
    case 'partitions':
      // After a step that sizes its partitions in bytes, which rows are in them depends on the columns.
      return passing(secondScan(node.inputs[0]) || indexOf(node.inputs[0]) ? [] : namesOf(node.schema));
    case 'merge':
    case 'asof': {
      const [index, keys] = [indexOf(node), node.kind === 'merge' ? node.keys : [node.on, ...node.by]];
      const schema = node.schema.filter(({ name }) => wanted.has(name) || name === index);
      const reads = (['left', 'right'] as const).map((side) =>
        [...keys, ...schema].flatMap((each) => each[side] ?? []),
      );
      return { reads, rebuild: ([left, right]) => ({ ...node, inputs: [left!, right!], schema }) };
    }
    case 'melt': {
      const { keep, columns, value } = node.melt;
      const melt = { ...node.melt, keep: kept(keep), value: value && kept([value])[0] };
      return {
        reads: [[...namesOf(melt.keep), ...(melt.value ? columns : [])]],
        rebuild: ([input]) => meltNode(input!, melt),
      };
    }
    case 'window': {
      const calls = kept(node.calls);
      return {
        reads: [[...wanted, ...readBy(calls)]],
        rebuild: ([input]) => (calls.length > 0 ? windowNode(input!, calls, node.by) : input!),
      };
    }
    case 'filter':
      return passing(columnsIn([node.predicate]));
    case 'distinct':
      return passing(node.keys);
    case 'explode':
      return passing([node.name]);
    case 'attach': {
      const { reads, rebuild } = passing();
      return { reads, rebuild: (inputs) => (inputs[1]!.schema.length > 0 ? rebuild(inputs) : inputs[0]!) };
    }
    case 'project':
      return { reads: [readBy(kept(node.outputs))], rebuild: ([input]) => project(input!, kept(node.outputs)) };
    case 'aggregate':
      return {
        reads: [[...node.keys, ...readBy(kept(node.calls))]],
        rebuild: ([input]) => aggregateNode(input!, node.keys, kept(node.calls), node.splitOut),
      };
    case 'beside':
      return {
        reads: [wanted, namesOf(node.inputs[1].schema)],
        rebuild: ([own, added]) => ({ ...node, inputs: [own!, added!], schema: [...own!.schema, ...added!.schema] }),
      };
    case 'memory':
    case 'works':
    case 'map':
    case 'userSql':
      return {
        reads: node.inputs.map(({ schema }) => namesOf(schema)),
        rebuild: (inputs) => ({ ...node, inputs }) as Plan,
      };
  }
}

/** The columns of each input that a node reads even if none of its own is wanted. */
export const columnsRead = (node: Plan): Narrowed['reads'] => narrow(node, new Set()).reads;

function only(plan: Plan, names: Iterable<string>): Plan {
  const wanted = new Set(names);
  return select(
    plan,
    namesOf(plan.schema).filter((name) => wanted.has(name)),
  );
}

/** The columns of each node that something above it uses. */
export function columnsWanted(roots: readonly Plan[]): {
  nodes: Plan[];
  wanted: Map<Plan, Set<string>>;
  narrowed: Map<Plan, Narrowed>;
} {
  const nodes = nodesOf(roots);
  const wanted = new Map(nodes.map((node) => [node, new Set<string>()]));
  const want = (node: Plan, names: Iterable<string>): void => {
    for (const name of names) wanted.get(node)!.add(name);
  };
  for (const root of roots) want(root, namesOf(root.schema));
  const narrowed = new Map<Plan, Narrowed>();
  for (const node of nodes.toReversed()) {
    narrowed.set(node, narrow(node, wanted.get(node)!));
    for (const [i, input] of node.inputs.entries()) want(input, narrowed.get(node)!.reads[i]!);
  }
  return { nodes, wanted, narrowed };
}

export function pruneColumns(roots: readonly Plan[]): Plan[] {
  const { nodes, wanted, narrowed } = columnsWanted(roots);
  const rebuilt = new Map<Plan, Plan>();
  for (const node of nodes) {
    const { reads, rebuild } = narrowed.get(node)!;
    rebuilt.set(
      node,
      only(rebuild(node.inputs.map((input, i) => only(rebuilt.get(input)!, reads[i]!))), wanted.get(node)!),
    );
  }
  return roots.map((root) => rebuilt.get(root)!);
}
