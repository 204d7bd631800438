// Inner merges that follow each other, as a set of sides and of the keys that join them, in no order.
import { type DataType, type Field, sameType, typeName } from '../../io/table/types.js';
import { canFail } from '../expr/sql.js';
import { conjunctsOf, replace, type Typed } from '../expr/tree.js';
import type { Merge, Plan } from './nodes.js';

/** A column of a side. No two in a chain have one `name`. */
export interface ChainColumn extends Field {
  readonly side: number;
  /** What its side calls it. */
  readonly own: string;
}

/** Columns that are all equal in `type`. */
export interface ChainKey {
  readonly type: DataType;
  readonly columns: readonly ChainColumn[];
}

export interface MergeChain {
  readonly sides: readonly Plan[];
  readonly columns: readonly ChainColumn[];
  readonly keys: readonly ChainKey[];
  /** Of filters between the merges. None can fail. */
  readonly conditions: readonly Typed[];
  /** By the names of the last merge's columns. */
  readonly outputs: ReadonlyMap<string, ChainColumn>;
}

const MAX_STEPS = 128;

/** One that only pairs rows, and gives each column as it was. */
export function isChainable(node: Plan): node is Merge {
  if (node.kind !== 'merge' || node.how !== 'inner' || node.aligned || node.keys.length === 0) return false;
  const [left, right] = node.inputs.map(({ schema }) => new Map(schema.map(({ name, type }) => [name, type])));
  return node.schema.every((output) =>
    sameType(output.type, output.left === undefined ? right!.get(output.right!)! : left!.get(output.left)!),
  );
}

/**
 * An expression that can fail ends the chain, since the merges below it may be what keeps its bad rows away. So does a
 * shared node, which its other users need as it is.
 */
export function chainOf(last: Merge, isShared: (node: Plan) => boolean): MergeChain {
  const [sides, columns, conditions] = [[] as Plan[], new Map<string, ChainColumn>(), [] as Typed[]];
  let [keys, steps] = [[] as ChainKey[], 0];

  function continues(node: Plan, depth = 0): boolean {
    if (isShared(node) || steps + depth > MAX_STEPS) return false;
    if (node.kind === 'filter') return !canFail(node.predicate) && continues(node.inputs[0], depth + 1);
    if (node.kind !== 'project') return isChainable(node);
    return node.outputs.every(({ expr }) => expr.kind === 'column') && continues(node.inputs[0], depth + 1);
  }

  function addSide(plan: Plan): Map<string, ChainColumn> {
    const side = sides.push(plan) - 1;
    return new Map(
      plan.schema.map(({ name: own, type }) => {
        let name = own;
        while (columns.has(name)) name += `_${side}`;
        columns.set(name, { name, type, side, own });
        return [own, columns.get(name)!];
      }),
    );
  }

  function addKey(type: DataType, pair: readonly ChainColumn[]): void {
    const isAlike = (key: ChainKey): boolean =>
      typeName(key.type) === typeName(type) && key.columns.some((column) => pair.includes(column));
    const equal = new Set([...keys.filter(isAlike).flatMap((key) => key.columns), ...pair]);
    keys = [...keys.filter((key) => !isAlike(key)), { type, columns: [...equal] }];
  }

  function add(node: Plan, isInChain = continues(node)): Map<string, ChainColumn> {
    steps++;
    if (!isInChain) return addSide(node);
    if (node.kind === 'merge') {
      const [left, right] = [add(node.inputs[0]), add(node.inputs[1])];
      for (const key of node.keys) addKey(key.type, [left.get(key.left)!, right.get(key.right)!]);
      return new Map(
        node.schema.map((output) => [
          output.name,
          output.left === undefined ? right.get(output.right!)! : left.get(output.left)!,
        ]),
      );
    }
    const below = add(node.inputs[0]!, true);
    if (node.kind === 'project')
      return new Map(node.outputs.map(({ name, expr }) => [name, below.get((expr as Typed & Field).name)!]));
    const renamed = (part: Typed): Typed | undefined =>
      part.kind === 'column' ? { ...part, name: below.get(part.name)!.name } : undefined;
    if (node.kind === 'filter') conditions.push(...conjunctsOf(replace(node.predicate, renamed)));
    return below;
  }

  const outputs = add(last, true);
  return { sides, columns: [...columns.values()], keys, conditions, outputs };
}
