// How a column's values travel through a plan, for the rules on fields. A node that is not named here hands on nothing.
import type { Schema } from '../../../io/table/types.js';
import type { Named, Typed, TypedCall } from '../../expr/tree.js';
import type { Asof, Merge, Plan } from '../nodes.js';

const HANDING_ON: ReadonlySet<Plan['kind']> = new Set([
  'filter',
  'limit',
  'sample',
  'sort',
  'distinct',
  'setIndex',
  'resetIndex',
  'loc',
  'explode',
  'window',
  'attach',
] as const);

/** Its columns are those of its first input, whatever they are, and then any of its own. */
export const handsOn = (node: Plan): boolean =>
  // Which rows a partition of some size has depends on the columns.
  HANDING_ON.has(node.kind) || (node.kind === 'repartition' && !('partitionSize' in node.to));

/** Each of its columns is one of either side's. */
export const isMerge = (node: Plan): node is Merge | Asof => node.kind === 'merge' || node.kind === 'asof';

/** The schema of a node that `handsOn`, over a first input with other columns. */
export function schemaOver(node: Plan, input: Plan): Schema {
  const handed = input.schema.map(({ name, type }) => ({
    name,
    type: node.kind === 'explode' && name === node.name && type.kind === 'list' ? type.item : type,
  }));
  return [...handed, ...node.schema.slice(node.inputs[0]!.schema.length)];
}

/** The columns of its inputs whose values, or for `explode` whose items, a column of the node has. Not for `project`. */
export function sourcesOf(node: Plan, name: string): { readonly input: Plan; readonly name: string }[] {
  if (node.kind === 'concat') return node.inputs.map((input) => ({ input, name }));
  if (!isMerge(node)) return handsOn(node) ? [{ input: node.inputs[0]!, name }] : [];
  const { left, right } = node.schema.find((output) => output.name === name)!;
  return [left, right].flatMap((own, i) => (own === undefined ? [] : { input: node.inputs[i]!, name: own }));
}

/** The node with `change` made to each of its expressions, all of which are on its first input. */
export function withExpressions(node: Plan, change: (expr: Typed, output?: string) => Typed): Plan {
  if (node.kind === 'filter') return { ...node, predicate: change(node.predicate) };
  if (node.kind === 'project')
    return { ...node, outputs: node.outputs.map(({ name, expr }) => ({ name, expr: change(expr, name) })) };
  if (node.kind !== 'aggregate' && node.kind !== 'window') return node;
  return { ...node, calls: node.calls.map((call) => ({ ...call, expr: change(call.expr) }) as Named<TypedCall>) };
}

export const hasExpressions = ({ kind }: Plan): boolean => ['filter', 'project', 'aggregate', 'window'].includes(kind);
