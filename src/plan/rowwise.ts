// The nodes that go row by row. Their arguments have been checked.
import { BOOL, namesOf, type Schema } from '../../io/table/types.js';
import { fieldOf } from '../expr/check.js';
import type { Named } from '../expr/tree.js';
import { type Typed, typedColumn } from '../expr/tree.js';
import type { Limit, Plan } from './nodes.js';

export const schemaOfOutputs = (outputs: readonly Named[]): Schema =>
  outputs.map(({ name, expr }) => ({ name, type: expr.type }));

/** Each column as it is. */
export const passedOn = (schema: Schema): Named[] =>
  schema.map((field) => ({ name: field.name, expr: typedColumn(field) }));

export function project(input: Plan, outputs: readonly Named[]): Plan {
  const unchanged = ({ name, expr }: Named, i: number): boolean =>
    expr.kind === 'column' && expr.name === name && name === input.schema[i]?.name;
  if (outputs.length === input.schema.length && outputs.every(unchanged)) return input;
  return { kind: 'project', inputs: [input], outputs, schema: schemaOfOutputs(outputs) };
}

export function select(input: Plan, names: readonly string[], step = 'select'): Plan {
  return project(input, passedOn(names.map((name) => fieldOf(input.schema, name, step))));
}

export function filter(input: Plan, predicate: Typed): Plan {
  return { kind: 'filter', inputs: [input], predicate, schema: input.schema };
}

export function limit(input: Plan, count: number, start: Pick<Limit, 'offset' | 'fromEnd'> = {}): Plan {
  return { kind: 'limit', inputs: [input], count, ...start, schema: input.schema };
}

export function allOf(conditions: readonly Typed[]): Typed {
  return conditions.length === 1 ? conditions[0]! : { kind: 'call', fn: 'and', args: conditions, type: BOOL };
}

/** Makes names for working columns that no column of the schemas has. */
export function nameMaker(...schemas: Schema[]): () => string {
  const taken = new Set(schemas.flatMap(namesOf));
  let count = 0;
  return () => {
    do count++;
    while (taken.has(`_${count}`));
    return `_${count}`;
  };
}
