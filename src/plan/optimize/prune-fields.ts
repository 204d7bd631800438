// A nested column of a scan is cut down to the fields, at any depth, that something above it uses, and every step
// takes the narrower type. Only `field`, `item` and the tests below ever see a value that has been cut.
import { layoutOf } from '../../../io/table/column.js';
import { typeAt } from '../../../io/table/fields.js';
import { type DataType, isNested, namesOf } from '../../../io/table/types.js';
import { mergeSchemas } from '../../../io/table/unify.js';
import type { Literal, Typed } from '../../expr/tree.js';
import type { Plan } from '../nodes.js';
import { schemaOfOutputs } from '../rowwise.js';
import { nodesOf } from '../walk.js';
import { handsOn, isMerge, schemaOver, sourcesOf, withExpressions } from './lineage.js';
import { columnsRead } from './prune-columns.js';

/** All of a value, or some of its fields. For a list or a map, it is what is used of each item. */
type Use = 'all' | ReadonlyMap<string, Use>;

const NO_FIELDS: Use = new Map();
/** These look at no field of their argument. */
const OUTWARD = new Set(['isNull', 'isNotNull', 'length', 'count']);

function both(a: Use | undefined, b: Use): Use {
  if (a === undefined || a === 'all' || b === 'all') return a === undefined ? b : 'all';
  return new Map([...a, ...[...b].map(([name, use]) => [name, both(a.get(name), use)] as const)]);
}

function cut(type: DataType, use: Use): DataType {
  if (use === 'all') return type;
  if (type.kind === 'list') return { ...type, item: cut(type.item, use) };
  if (type.kind === 'map') return { ...type, value: cut(type.value, use) };
  if (type.kind !== 'struct') return type;
  const used = type.fields.filter(({ name }) => use.has(name));
  // A struct needs a field to say where it is null, and one of a fixed width is likely the smallest.
  const small = type.fields.filter((field) => ['bits', 'fixed'].includes(layoutOf(field.type)));
  const fields = used.length > 0 ? used : [...small, ...type.fields].slice(0, 1);
  return { ...type, fields: fields.map(({ name, type }) => ({ name, type: cut(type, use.get(name) ?? NO_FIELDS) })) };
}

const fieldName = (args: readonly Typed[]): string => (args[1] as Literal).value as string;

/** Tells `note` what an expression uses of each column, when this is what is used of its value. */
function visit(expr: Typed, use: Use, note: (name: string, use: Use) => void): void {
  if (expr.kind === 'column') note(expr.name, use);
  if (!('args' in expr)) return;
  let ofFirst: Use = 'all';
  if (expr.kind === 'call') {
    for (const name of expr.by ?? []) note(name, 'all');
    if (expr.fn === 'field') ofFirst = new Map([[fieldName(expr.args), use]]);
    else if (expr.fn === 'item') ofFirst = use;
    else if (OUTWARD.has(expr.fn)) ofFirst = NO_FIELDS;
  }
  for (const [i, arg] of expr.args.entries()) visit(arg, i === 0 ? ofFirst : 'all', note);
}

function usesOfColumns(roots: readonly Plan[], nodes: readonly Plan[]): Map<Plan, Map<string, Use>> {
  const uses = new Map(nodes.map((node) => [node, new Map<string, Use>()]));
  const note = (node: Plan, name: string, use: Use): void => {
    uses.get(node)!.set(name, both(uses.get(node)!.get(name), use));
  };
  const useAll = (node: Plan, names: Iterable<string>): void => {
    for (const name of names) note(node, name, 'all');
  };
  for (const root of roots) useAll(root, namesOf(root.schema));
  for (const node of nodes.toReversed()) {
    const own = uses.get(node)!;
    withExpressions(node, (expr, output) => {
      const use = output === undefined ? 'all' : (own.get(output) ?? NO_FIELDS);
      visit(expr, use, (name, used) => note(node.inputs[0]!, name, used));
      return expr;
    });
    for (const { name } of node.schema)
      for (const source of sourcesOf(node, name)) note(source.input, source.name, own.get(name) ?? NO_FIELDS);
    for (const [i, input] of node.inputs.entries()) {
      if (node.kind === 'project' || node.kind === 'filter' || node.kind === 'explode') continue;
      const isKnown = isMerge(node) || ['concat', 'aggregate'].includes(node.kind) || (i === 0 && handsOn(node));
      useAll(input, isKnown ? columnsRead(node)[i]! : namesOf(input.schema));
    }
  }
  return uses;
}

function retyped(expr: Typed, types: ReadonlyMap<string, DataType>): Typed {
  if (expr.kind === 'column') return { ...expr, type: types.get(expr.name)! };
  if (!('args' in expr)) return expr;
  const args = expr.args.map((arg) => retyped(arg, types));
  const [fn, whole] = [expr.kind === 'call' && expr.fn, args[0]?.type];
  let { type } = expr;
  if (fn === 'field') type = typeAt(whole, [fieldName(args)])!;
  if (fn === 'item') type = whole?.kind === 'map' ? whole.value : whole?.kind === 'list' ? whole.item : type;
  return { ...expr, args, type } as Typed;
}

const typesOf = ({ schema }: Plan): Map<string, DataType> => new Map(schema.map(({ name, type }) => [name, type]));

/** The node on inputs whose columns may have narrower types. */
function rebuilt(given: Plan, inputs: readonly Plan[]): Plan {
  const types = inputs.map(typesOf);
  const node = { ...withExpressions(given, (expr) => retyped(expr, types[0]!)), inputs } as Plan;
  if (node.kind === 'project') return { ...node, schema: schemaOfOutputs(node.outputs) };
  if (handsOn(node)) return { ...node, schema: schemaOver(given, inputs[0]!) } as Plan;
  if (!isMerge(node) && node.kind !== 'concat') return node;
  const schema = node.schema.map((field) => {
    if (!isNested(field.type)) return field;
    const sources = sourcesOf(node, field.name).flatMap(({ input, name }) => {
      const type = types[inputs.indexOf(input)]!.get(name);
      return type ? [[{ name: field.name, type }]] : [];
    });
    const merged = mergeSchemas(sources);
    return 'clash' in merged || !merged[0] || !isNested(merged[0].type) ? field : { ...field, type: merged[0].type };
  });
  return { ...node, schema };
}

const canCut = ({ kind, schema }: Plan): boolean =>
  (kind === 'parquet' || kind === 'jsonl') && schema.some(({ type }) => isNested(type));

export function pruneFields(roots: readonly Plan[]): Plan[] {
  const nodes = nodesOf(roots);
  if (!nodes.some(canCut)) return [...roots];
  const uses = usesOfColumns(roots, nodes);
  const made = new Map<Plan, Plan>();
  for (const node of nodes) {
    const cutSchema = () =>
      node.schema.map(({ name, type }) => ({ name, type: cut(type, uses.get(node)!.get(name) ?? NO_FIELDS) }));
    const inputs = node.inputs.map((input) => made.get(input)!);
    made.set(node, canCut(node) ? ({ ...node, schema: cutSchema() } as Plan) : rebuilt(node, inputs));
  }
  return roots.map((root) => made.get(root)!);
}
