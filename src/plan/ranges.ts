// What is known of the range of a frame's index without running anything.
import { type Column, columnNamed } from '../../io/table/column.js';
import { compareFirst, firstOf, lastOf } from '../../io/table/divisions.js';
import { unpackBatch } from '../../io/table/pack.js';
import { concatColumns } from '../../io/table/rearrange.js';
import { type Schema, sameType } from '../../io/table/types.js';
import { sortedDistinct } from '../compute/sort/divisions.js';
import { indexOf } from './index-of.js';
import type { Plan, SetIndex } from './nodes.js';

interface Range {
  readonly from?: Column;
  readonly to?: Column;
  readonly empty?: boolean;
}

const spanning = (keys: Column | undefined): Range =>
  keys?.length ? { from: firstOf(keys), to: lastOf(keys) } : { empty: keys !== undefined };

function keysInMemory({ inputs: [input], name }: SetIndex): Column | undefined {
  if (input.kind !== 'memory' || input.origin || input.spool) return undefined;
  return sortedDistinct(
    concatColumns(input.parts.map(({ body }) => columnNamed(unpackBatch(body!, input.schema), name))),
  );
}

function rangeOf(plan: Plan): Range {
  let node = plan;
  while (!['parquet', 'memory', 'setIndex', 'repartition', 'loc', 'concat', 'merge'].includes(node.kind))
    node = node.inputs[0]!;
  switch (node.kind) {
    case 'parquet':
    case 'memory':
      return spanning(node.index?.divisions);
    case 'setIndex':
      return spanning(node.divisions ?? node.memo.divisions ?? keysInMemory(node));
    case 'repartition':
      return 'divisions' in node.to ? spanning(node.to.divisions) : rangeOf(node.inputs[0]);
    case 'loc': {
      const outer = rangeOf(node.inputs[0]);
      const tighter = (a: Column | undefined, b: Column | undefined, sign: number) =>
        a && b ? (compareFirst(a, b) * sign > 0 ? a : b) : (a ?? b);
      const [from, to] = [tighter(outer.from, node.from, 1), tighter(outer.to, node.to, -1)];
      return { from, to, empty: outer.empty || (from && to && compareFirst(from, to) > 0) };
    }
    case 'concat': {
      const ranges = node.inputs.map(rangeOf).filter(({ empty }) => !empty);
      return { from: ranges[0]?.from, to: ranges.at(-1)?.to, empty: ranges.length === 0 };
    }
    default:
      return {};
  }
}

/** The inputs' common index, if each one's keys are known to lie above those of the one before. */
export function concatIndex(inputs: readonly Plan[], schema: Schema): string | undefined {
  const field = schema.find(({ name }) => name === indexOf(inputs[0]!));
  const has = (input: Plan): boolean =>
    indexOf(input) === field!.name &&
    input.schema.some(({ name, type }) => name === field!.name && sameType(type, field!.type));
  if (!field || !inputs.every(has)) return undefined;
  const ranges = inputs.map(rangeOf).filter(({ empty }) => !empty);
  return ranges.every(
    ({ from }, i) => i === 0 || (from && ranges[i - 1]!.to && compareFirst(ranges[i - 1]!.to!, from) < 0),
  )
    ? field.name
    : undefined;
}
