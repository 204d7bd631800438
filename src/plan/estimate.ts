// About how many bytes a frame has, from its inputs alone.
import type { RowGroup } from '../../io/parquet/footer.js';
import type { ParquetFile } from '../../io/parquet/inspect.js';
import { widthOf } from '../../io/table/column.js';
import { namesOf } from '../../io/table/types.js';
import type { Plan } from './nodes.js';
import { nodesOf } from './walk.js';

export interface Estimate {
  readonly bytes: number;
  /** It has been through a group-by, and may be a tiny part of that. */
  readonly reduced: boolean;
}

const TYPICAL_VALUE = 16;
const TYPICAL_PARTITION = 8 * 2 ** 20;

/** About what a row group takes in memory. A dictionary's pages say little of that, so the types set a floor. */
export function decodedSize(
  { schema, widths }: ParquetFile,
  { rows, chunks }: RowGroup,
  wanted?: ReadonlySet<string>,
): number {
  return schema.reduce((sum, { name, type }, i) => {
    const stored = chunks[i]!.reduce((bytes, chunk) => bytes + chunk.uncompressedSize, 0);
    return wanted && !wanted.has(name)
      ? sum
      : sum + Math.max(stored, rows * Math.max(widths[i] ?? 0, type.kind === 'bool' ? 1 : widthOf(type) || 12));
  }, 0);
}

function bytesOf(node: Plan, inputs: readonly Estimate[]): number {
  const total = (sizes: readonly number[]): number => sizes.reduce((sum, size) => sum + size, 0);
  const given = total(inputs.map(({ bytes }) => bytes));
  switch (node.kind) {
    case 'csv':
      return (total(node.table.files.map(({ size }) => size)) * node.schema.length) / node.table.format.columns.length;
    case 'jsonl':
      return (total(node.table.files.map(({ size }) => size)) * node.schema.length) / node.table.format.all.length;
    case 'arrow':
      return total(node.files.map(({ file }) => file.size));
    case 'parquet': {
      const wanted = new Set(namesOf(node.schema));
      return total(
        node.files.flatMap((file) => file.footer.rowGroups.map((group) => decodedSize(file, group, wanted))),
      );
    }
    case 'memory':
      return total(node.parts.map(({ size }) => size!));
    case 'works':
      return node.works.length * TYPICAL_PARTITION;
    case 'project':
      return (given * node.schema.length) / Math.max(1, node.inputs[0].schema.length);
    case 'limit':
      return Math.min(given, node.count * node.schema.length * TYPICAL_VALUE);
    case 'sample':
      return given * node.fraction;
    case 'aggregate':
      return node.keys.length === 0 ? node.schema.length * TYPICAL_VALUE : given;
    default:
      return given;
  }
}

export function estimate(plan: Plan): Estimate {
  const estimates = new Map<Plan, Estimate>();
  for (const node of nodesOf([plan])) {
    const inputs = node.inputs.map((input) => estimates.get(input)!);
    const reduced =
      node.kind === 'aggregate' ||
      node.kind === 'distinct' ||
      (inputs.length > 0 && inputs.every((input) => input.reduced));
    estimates.set(node, { bytes: bytesOf(node, inputs), reduced });
  }
  return estimates.get(plan)!;
}
