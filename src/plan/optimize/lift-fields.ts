// step(field(s, 'a')) over a Parquet scan → step("s.a") over a scan that has the field as a column of its own. Parquet
// stores it as one, so it then keeps its dictionary, has statistics, and is pruned and filtered as any other column is.
// The steps between only move rows or add null ones, and a field of a null struct is null.
import { typeAt } from '../../../io/table/fields.js';
import { type DataType, type Field, namesOf } from '../../../io/table/types.js';
import { type Literal, replace, type Typed, typedColumn } from '../../expr/tree.js';
import type { MergeOutput, Plan } from '../nodes.js';
import { select } from '../rowwise.js';
import { nodesOf } from '../walk.js';
import { handsOn, hasExpressions, isMerge, schemaOver, sourcesOf, withExpressions } from './lineage.js';

interface Place {
  readonly column: string;
  readonly path: readonly string[];
}

/** For a column, or a field of one at any depth. */
function placeOf(expr: Typed): Place | undefined {
  if (expr.kind === 'column') return { column: expr.name, path: [] };
  if (expr.kind !== 'call' || expr.fn !== 'field') return undefined;
  const outer = placeOf(expr.args[0]!);
  return outer && { ...outer, path: [...outer.path, (expr.args[1] as Literal).value as string] };
}

const typeOf = ({ schema }: Plan, { column, path }: Place): DataType | undefined =>
  typeAt(schema.find(({ name }) => name === column)?.type, path);

/** Where a place in the node's result is in its inputs. */
function originsOf(node: Plan, { column, path }: Place): { input: Plan; place: Place }[] {
  if (node.kind !== 'project')
    return sourcesOf(node, column)
      .map(({ input, name }) => ({ input, place: { column: name, path } }))
      .filter(({ input, place }) => typeOf(input, place));
  const from = placeOf(node.outputs.find(({ name }) => name === column)!.expr);
  return from ? [{ input: node.inputs[0], place: { ...from, path: [...from.path, ...path] } }] : [];
}

class Lifting {
  /** The struct columns of each node that come from Parquet as they are. */
  readonly #stored = new Map<Plan, Set<string>>();
  /** The fields that each node is to give as columns, by their names. */
  readonly #wanted = new Map<Plan, Map<string, Place & Field>>();
  readonly #names = new Map<string, string>();
  readonly #taken: Set<string>;

  constructor(nodes: readonly Plan[]) {
    this.#taken = new Set(nodes.flatMap(({ schema }) => namesOf(schema)));
    for (const node of nodes) {
      const structs = node.schema.filter(({ name, type }) => type.kind === 'struct' && this.#isStored(node, name));
      this.#stored.set(node, new Set(namesOf(structs)));
      this.#wanted.set(node, new Map());
    }
  }

  #isStored(node: Plan, column: string): boolean {
    if (node.kind === 'parquet') return !node.fields;
    const origins = originsOf(node, { column, path: [] });
    const isKey = isMerge(node) && origins.length > 1;
    return (
      !isKey && origins.length > 0 && origins.every(({ input, place }) => this.#stored.get(input)!.has(place.column))
    );
  }

  /** A place has the same name in every node, which no other column of any has. */
  #nameOf({ column, path }: Place): string {
    const key = JSON.stringify([column, path]);
    if (!this.#names.has(key)) {
      let name = [column, ...path].join('.');
      while (this.#taken.has(name)) name += '_';
      this.#taken.add(name);
      this.#names.set(key, name);
    }
    return this.#names.get(key)!;
  }

  #want(node: Plan, place: Place): Field {
    const field = { ...place, name: this.#nameOf(place), type: typeOf(node, place)! };
    this.#wanted.get(node)!.set(field.name, field);
    return field;
  }

  /** The node, reading columns in place of fields and giving those that its users want, which must have come first. */
  changed(given: Plan): Plan {
    const input = given.inputs[0]!;
    const lifted = (part: Typed): Typed | undefined => {
      const place = placeOf(part);
      const isStored = place?.path.length && this.#stored.get(input)!.has(place.column);
      return isStored ? typedColumn(this.#want(input, place)) : undefined;
    };
    const node = withExpressions(given, (expr) => replace(expr, lifted));
    const added = [...this.#wanted.get(given)!.values()].map(({ name, type, ...place }) => ({
      field: { name, type },
      place,
      sources: originsOf(given, place).map((origin) => this.#want(origin.input, origin.place)),
    }));
    const schema = [...node.schema, ...added.map(({ field }) => field)];
    switch (node.kind) {
      case 'parquet':
        return added.length > 0
          ? { ...node, schema, fields: added.map(({ field, place }) => ({ name: field.name, ...place })) }
          : node;
      case 'concat':
        return { ...node, schema };
      case 'project': {
        const outputs = added.map(({ field, sources }) => ({ name: field.name, expr: typedColumn(sources[0]!) }));
        return { ...node, schema, outputs: [...node.outputs, ...outputs] };
      }
      case 'asof':
      case 'merge': {
        const outputs = added.map(({ field, place, sources }): MergeOutput => {
          const { left } = node.schema.find(({ name }) => name === place.column)!;
          return { ...field, [left === undefined ? 'right' : 'left']: sources[0]!.name };
        });
        return { ...node, schema: [...node.schema, ...outputs] };
      }
      default:
        return node;
    }
  }
}

export function liftFields(roots: readonly Plan[]): Plan[] {
  const nodes = nodesOf(roots);
  const hasStructs = ({ kind, schema }: Plan): boolean =>
    kind === 'parquet' && schema.some(({ type }) => type.kind === 'struct');
  if (!nodes.some(hasStructs)) return [...roots];
  const lifting = new Lifting(nodes);
  const changed = new Map(nodes.toReversed().map((node) => [node, lifting.changed(node)]));
  const rebuilt = new Map<Plan, Plan>();
  const asBefore = (node: Plan): Plan => select(rebuilt.get(node)!, namesOf(node.schema));
  for (const given of nodes) {
    const node = changed.get(given)!;
    const inputs = given.inputs.map((input, i) => {
      const made = rebuilt.get(input)!;
      if (isMerge(node) || (i === 0 && (handsOn(node) || hasExpressions(node)))) return made;
      if (node.kind !== 'concat') return asBefore(input);
      const own = new Set(namesOf(node.schema));
      return select(
        made,
        namesOf(made.schema).filter((name) => own.has(name)),
      );
    });
    rebuilt.set(given, {
      ...node,
      inputs,
      schema: handsOn(node) ? schemaOver(given, inputs[0]!) : node.schema,
    } as Plan);
  }
  return roots.map(asBefore);
}
