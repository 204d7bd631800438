// The type check: gives every part of an expression its type, and makes each conversion explicit.

import { DdfError } from '../../io/errors.js';
import { widthOf } from '../../io/table/column.js';
import {
  childTypes,
  type DataType,
  type Field,
  isBlank,
  namesOf,
  type Schema,
  STRING,
  typeName,
} from '../../io/table/types.js';
import { unknownColumn } from '../../io/wording.js';
import { canCast } from './casts.js';
import { fault, isNullLiteral } from './coerce.js';
import { definitionOf } from './functions/index.js';
import { literal } from './literals.js';
import { exprText } from './print.js';
import { type Tree, type Typed, typedColumn } from './tree.js';

const indexes = new WeakMap<Schema, Map<string, Field>>();

/** `step` names what asked, for the error. */
export function fieldOf(schema: Schema, name: string, step: string): Field {
  if (!indexes.has(schema)) indexes.set(schema, new Map(schema.map((field) => [field.name, field])));
  const field = indexes.get(schema)!.get(name);
  if (!field) throw unknownColumn(name, namesOf(schema), step);
  return field;
}

/** Decimals of more than 38 digits can only be carried along. */
export const kernelTakes = (type: DataType): boolean => widthOf(type) <= 16 && childTypes(type).every(kernelTakes);

function checkNode(node: Tree & { args: readonly Tree[] }, given: Typed[]): Typed {
  const wide = given.find((arg) => !kernelTakes(arg.type));
  if (wide) throw fault(`${typeName(wide.type)} has more than the 38 digits that can be computed with`);
  let typed: Typed;
  if (node.kind === 'call') typed = { ...node, ...definitionOf(node.fn).check(given) };
  else {
    const { type } = node as Tree & { kind: 'cast' };
    typed = { kind: 'cast', args: [isNullLiteral(given[0]!) ? literal(null, type) : given[0]!], type };
  }
  for (const part of [typed, ...typed.args]) {
    if (part.kind === 'cast' && !canCast(part.args[0].type, part.type)) {
      throw fault(`${typeName(part.args[0].type)} cannot be cast to ${typeName(part.type)}`);
    }
  }
  // Whatever it was made from, this may have values.
  return isBlank(typed.type) ? { ...typed, type: STRING } : typed;
}

export function typeCheck(node: Tree, schema: Schema, step: string): Typed {
  if (node.kind === 'literal') return node;
  if (node.kind === 'column') return typedColumn(fieldOf(schema, node.name, step));
  if (node.kind === 'call') for (const name of node.by ?? []) fieldOf(schema, name, step);
  const args = node.args.map((arg) => typeCheck(arg, schema, step));
  try {
    return checkNode(node, args);
  } catch (error) {
    if (!(error instanceof DdfError) || error.code !== 'TYPE_MISMATCH') throw error;
    throw new DdfError('TYPE_MISMATCH', `${step}: in ${exprText(node)}, ${error.message.replace(/(?<![.?])$/, '.')}`, {
      step,
    });
  }
}
