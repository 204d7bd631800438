// The type check: gives every part of an expression its type, and makes each conversion explicit.

import { DdfError } from '../../io/errors.js';
import { widthOf } from '../../io/table/column.js';
import { typeAt } from '../../io/table/fields.js';
import {
  childTypes,
  type DataType,
  type Field,
  isBlank,
  isMoment,
  namesOf,
  type Schema,
  STRING,
  typeName,
} from '../../io/table/types.js';
import { quoted, unknownColumn } from '../../io/wording.js';
import { canCast } from './casts.js';
import { fault, isNullLiteral } from './coerce.js';
import { folded } from './fold.js';
import { definitionOf } from './functions/index.js';
import { literal, literalOf } from './literals.js';
import { knownHint, namespaceHint, wordHint } from './names.js';
import { exprText, nameText } from './print.js';
import { lacksSql } from './sql.js';
import { call, column, readingsOf, type Tree, type Typed, typedColumn } from './tree.js';

const indexes = new WeakMap<Schema, Map<string, Field>>();

function indexOf(schema: Schema): Map<string, Field> {
  if (!indexes.has(schema)) indexes.set(schema, new Map(schema.map((field) => [field.name, field])));
  return indexes.get(schema)!;
}

/** `step` names what asked, for the error. */
export function fieldOf(schema: Schema, name: string, step: string): Field {
  const field = indexOf(schema).get(name);
  if (field) return field;
  const path = name.split('.');
  if (!typeAt({ kind: 'struct', fields: schema }, path)) throw unknownColumn(name, namesOf(schema), step);
  throw new DdfError('UNKNOWN_COLUMN', `${step}: there is no column ${quoted(name)}.`, {
    column: name,
    remedy: `It is a field of ${quoted(path[0]!)}. Make it a column first, with assign or unnest.`,
  });
}

/** Decimals of more than 38 digits can only be carried along. */
export const kernelTakes = (type: DataType): boolean => widthOf(type) <= 16 && childTypes(type).every(kernelTakes);

function checkNode(node: Tree & { args: readonly Tree[] }, given: Typed[]): Typed {
  const wide = given.find((arg) => !kernelTakes(arg.type));
  const onlyMoves = lacksSql(node) || (node.kind === 'call' && node.fn === 'field');
  if (wide && !onlyMoves) throw fault(`${typeName(wide.type)} has more than the 38 digits that can be computed with`);
  let typed: Typed;
  if (node.kind === 'call') {
    const { bars, ...plain } = node;
    if (bars && given.every(({ type }) => type.kind === 'bool'))
      throw fault('two bars join text. For either of two conditions, write or');
    typed = { ...plain, ...definitionOf(node.fn).check(given) };
  } else {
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

/** The longest start of a dotted name that is a column's whole name is that column, and the rest are its fields. */
function checkColumn(node: Tree & { kind: 'column' }, schema: Schema, step: string): Typed {
  const readings = readingsOf(node);
  const fields = readings.findIndex((name) => indexOf(schema).has(name));
  if (fields < 0) {
    const last = node.path?.at(-1);
    const remedy =
      last !== undefined && indexOf(schema).has(last)
        ? `A column needs no prefix: write ${nameText(last)}.`
        : wordHint(node.name);
    if (remedy)
      throw new DdfError('UNKNOWN_COLUMN', unknownColumn(node.name, namesOf(schema), step).message, {
        column: node.name,
        remedy,
      });
  }
  const whole = typedColumn(fieldOf(schema, readings[fields] ?? node.name, step));
  if (fields === 0) return whole;
  const names = node.path!.slice(-fields);
  const remedy =
    whole.type.kind !== 'struct' &&
    whole.type.kind !== 'map' &&
    (namespaceHint(names[0]!) ?? ((isMoment(whole.type) || names[0] === 'length') && knownHint(names[0]!)));
  if (remedy)
    throw new DdfError('TYPE_MISMATCH', `${step}: in ${exprText(node)}, ${typeName(whole.type)} has no fields.`, {
      step,
      remedy,
    });
  return typeCheck(
    names.reduce((x, name) => call('field', [x, literalOf(name)]), column(whole.name)),
    schema,
    step,
  );
}

export function typeCheck(node: Tree, schema: Schema, step: string): Typed {
  if (node.kind === 'literal') return node;
  if (node.kind === 'column') return checkColumn(node, schema, step);
  if (node.kind === 'call') for (const name of node.by ?? []) fieldOf(schema, name, step);
  const args = node.args.map((arg) => typeCheck(arg, schema, step));
  try {
    return folded(checkNode(node, args));
  } catch (error) {
    if (!(error instanceof DdfError) || error.code !== 'TYPE_MISMATCH') throw error;
    throw new DdfError('TYPE_MISMATCH', `${step}: in ${exprText(node)}, ${error.message.replace(/(?<![.?])$/, '.')}`, {
      step,
    });
  }
}
