// About how many rows and bytes a frame has, without running anything.

import { widthOf } from '../../io/table/column.js';
import type { Field } from '../../io/table/types.js';
import { mayMatch } from '../expr/bounds.js';
import { type ColumnFacts, factsOf } from './footer-facts.js';
import type { Merge, ParquetScan, Plan } from './nodes.js';
import { filesAsRead } from './scan-parts.js';
import { selectivity } from './selectivity.js';
import { nodesOf } from './walk.js';

export interface Estimate {
  readonly rows: number;
  /** The rows that it would have if nothing removed any. This is less of a guess. */
  readonly fullRows: number;
  readonly columns: ReadonlyMap<string, ColumnFacts>;
}

const TYPICAL = { textField: 8, value: 16, partition: 8 * 2 ** 20, rowsInGroup: 10 };

const total = (numbers: readonly number[]): number => numbers.reduce((sum, number) => sum + number, 0);
const product = (numbers: readonly number[]): number => numbers.reduce((all, number) => all * number, 1);

export const rowBytes = ({ columns }: Estimate): number => total([...columns.values()].map(({ bytes }) => bytes));

function estimateOf(
  { schema }: Plan,
  rows: number,
  fullRows: number,
  factsFor: (field: Field) => ColumnFacts | undefined,
): Estimate {
  const columns = schema.map(
    (field) => [field.name, factsFor(field) ?? { bytes: widthOf(field.type) || TYPICAL.value }] as const,
  );
  return { rows, fullRows, columns: new Map(columns) };
}

/** For `bytes` that are shared evenly among so many columns. */
function ofBytes(
  node: Plan,
  bytes: number,
  columns: number,
  rows = bytes / TYPICAL.textField / (columns || 1),
): Estimate {
  return estimateOf(node, rows, rows, () => ({ bytes: bytes / (rows || 1) / (columns || 1) }));
}

function ofParquet(scan: ParquetScan): Estimate {
  const all = filesAsRead(scan).flatMap((file) => file.footer.rowGroups.map((group) => ({ file, group })));
  const read = all.filter(({ file, group }) => scan.conditions.every((condition) => mayMatch(condition, file, group)));
  const [fullRows, rows] = [all, read].map((groups) => total(groups.map(({ group }) => group.rows))) as [
    number,
    number,
  ];
  return estimateOf(scan, rows, fullRows, (field) => {
    const facts = factsOf(all, fullRows, field);
    return rows === fullRows ? facts : { ...factsOf(read, rows, field), distinct: facts.distinct };
  });
}

function ofMerge(node: Merge, left: Estimate, right: Estimate): Estimate {
  const least = Math.min(left.fullRows, right.fullRows);
  const domains = node.keys.map((key) =>
    Math.max(left.columns.get(key.left)!.distinct ?? least, right.columns.get(key.right)!.distinct ?? least, 1),
  );
  const keys = Math.min(product(domains), Math.max(least, ...domains));
  function rowsOf(a: number, b: number, share: number): number {
    const pairs = (a * b) / keys;
    const [matched, larger] = [a * share, Math.max(a, b, pairs)];
    return {
      inner: pairs,
      left: Math.max(a, pairs),
      right: Math.max(b, pairs),
      outer: larger,
      semi: matched,
      anti: Math.max(a - matched, a / 10),
    }[node.how];
  }
  const rows = rowsOf(left.rows, right.rows, Math.min(0.9, right.rows / keys));
  const fullRows = ['semi', 'anti'].includes(node.how) ? left.fullRows : Math.max(left.fullRows, right.fullRows, rows);
  const outputs = new Map(node.schema.map((output) => [output.name, output]));
  return estimateOf(node, rows, fullRows, ({ name }) => {
    const output = outputs.get(name)!;
    return output.left === undefined ? right.columns.get(output.right!) : left.columns.get(output.left);
  });
}

function derive(node: Plan, inputs: readonly Estimate[]): Estimate {
  const [input] = inputs as [Estimate];
  const withRows = (rows: number, fullRows = input.fullRows): Estimate =>
    estimateOf(node, rows, fullRows, ({ name }) => inputs.find(({ columns }) => columns.has(name))?.columns.get(name));
  switch (node.kind) {
    case 'csv':
      return ofBytes(node, total(node.table.files.map(({ size }) => size)), node.table.format.columns.length);
    case 'jsonl':
      return ofBytes(node, total(node.table.files.map(({ size }) => size)) / 2, node.table.format.all.length);
    case 'arrow':
      return ofBytes(node, total(node.files.map(({ file }) => file.size)), node.files[0]!.names.length);
    case 'parquet':
      return ofParquet(node);
    case 'memory':
      return ofBytes(
        node,
        total(node.parts.map(({ size }) => size!)),
        node.schema.length,
        total(node.parts.map(({ rows }) => rows!)) || undefined,
      );
    case 'works':
      return ofBytes(node, node.works.length * TYPICAL.partition, node.schema.length);
    case 'project': {
      const origins = new Map(
        node.outputs.map(({ name, expr }) => [name, expr.kind === 'column' ? expr.name : undefined]),
      );
      return estimateOf(node, input.rows, input.fullRows, ({ name }) => input.columns.get(origins.get(name)!));
    }
    case 'filter': {
      const columns = new Map(input.columns);
      return { rows: input.rows * selectivity(node.predicate, columns), fullRows: input.fullRows, columns };
    }
    case 'aggregate':
    case 'distinct': {
      const distinct = node.keys.map((key) => input.columns.get(key)!.distinct ?? input.rows / TYPICAL.rowsInGroup);
      return withRows(Math.min(Math.max(1, input.rows / 2), product(distinct)));
    }
    case 'merge':
      return ofMerge(node, input, inputs[1]!);
    case 'concat':
      return withRows(total(inputs.map(({ rows }) => rows)), total(inputs.map(({ fullRows }) => fullRows)));
    case 'limit':
      return withRows(Math.min(input.rows, node.count));
    case 'sample':
      return withRows(input.rows * (node.fraction - (node.from ?? 0)));
    case 'melt':
      return withRows(input.rows * node.melt.columns.length, input.fullRows * node.melt.columns.length);
    case 'loc':
    case 'partitions':
    case 'map':
    case 'userSql':
      return withRows(input.rows * 0.9);
    default:
      return withRows(input.rows);
  }
}

const known = new WeakMap<Plan, Estimate>();

export function estimate(plan: Plan): Estimate {
  for (const node of nodesOf([plan], (each) => !known.has(each)))
    known.set(
      node,
      derive(
        node,
        node.inputs.map((input) => known.get(input)!),
      ),
    );
  return known.get(plan)!;
}
