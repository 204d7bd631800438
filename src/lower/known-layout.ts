// What can be said of a frame's partitions without running anything.
import type { Divisions } from '../../io/table/divisions.js';
import { indexOf } from '../plan/index-of.js';
import type { Plan } from '../plan/nodes.js';
import { nodesOf } from '../plan/walk.js';
import { scanChains } from './scan/files.js';

export interface KnownLayout {
  readonly npartitions?: number;
  readonly divisions?: Divisions;
}

const cutAt = (divisions: Divisions | undefined): KnownLayout =>
  divisions?.length ? { npartitions: divisions.length - 1, divisions } : {};

function derive(node: Plan, inputs: readonly KnownLayout[], blockSize: number): KnownLayout {
  switch (node.kind) {
    case 'csv':
    case 'jsonl':
    case 'arrow':
      return { npartitions: scanChains(node, blockSize).length };
    case 'parquet':
      return node.index ? cutAt(node.index.divisions) : { npartitions: scanChains(node, blockSize).length };
    case 'memory':
      return node.parts.length > 0 ? { npartitions: node.parts.length, ...cutAt(node.index?.divisions) } : {};
    case 'works':
      return { npartitions: node.works.length };
    case 'project':
    case 'filter':
    case 'attach':
    case 'beside':
    case 'sample':
    case 'explode':
    case 'resetIndex':
    case 'userSql':
      return inputs[0]!;
    case 'map':
      return node.groupBy ? {} : inputs[0]!;
    case 'asof':
      return indexOf(node) === null ? {} : inputs[0]!;
    case 'window':
      return node.by ? {} : inputs[0]!;
    case 'aggregate':
      return { npartitions: node.keys.length === 0 ? 1 : node.splitOut };
    case 'partitions':
      return { npartitions: node.positions.length || undefined };
    case 'setIndex':
      return cutAt(node.divisions ?? node.memo.divisions);
    case 'repartition':
      if ('divisions' in node.to) return cutAt(node.to.divisions);
      return 'npartitions' in node.to && indexOf(node) === null ? node.to : cutAt(node.memo.divisions);
    case 'concat':
      return node.index === undefined && inputs.every(({ npartitions }) => npartitions)
        ? { npartitions: inputs.reduce((sum, { npartitions }) => sum + npartitions!, 0) }
        : {};
    default:
      return {};
  }
}

export function knownLayouts(roots: readonly Plan[], blockSize: number): Map<Plan, KnownLayout> {
  const known = new Map<Plan, KnownLayout>();
  for (const node of nodesOf(roots)) {
    const inputs = node.inputs.map((input) => known.get(input)!);
    known.set(node, derive(node, inputs, blockSize));
  }
  return known;
}
