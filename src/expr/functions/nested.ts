// The parts of structs, lists and maps.

import { BOOL, childTypes, type DataType, INT64, namesOf, typeName } from '../../../io/table/types.js';
import { quoted, suggestion } from '../../../io/wording.js';
import { canCast, castCanFail, castSql } from '../casts.js';
import { constantText, convert, expectInteger, fault, unify } from '../coerce.js';
import type { Literal, Typed, TypedCall } from '../tree.js';
import { type Scalar, scalar } from './definition.js';
import { JSON_TEXT } from './json.js';

type Checked = ReturnType<Scalar['check']>;

/** Which of its struct's fields a call of `field` takes. */
export const placeOfField = ({ args: [x, name] }: TypedCall): number =>
  x!.type.kind === 'struct' ? x!.type.fields.findIndex((field) => field.name === (name as Literal).value) : -1;

const OTHER_WAYS: Partial<Record<DataType['kind'], string>> = {
  list: '. Take one item first, as in x[0].name, or explode the list',
  string: '. If the text is JSON, use parseJson(text, type) first',
};

function checkField(x: Typed, key: Typed): Checked {
  const name = constantText(key, "a field's name");
  if (x.type.kind === 'map') return { ...checkItem(x, key), fn: 'item' };
  if (x.type.kind !== 'struct')
    throw fault(`it needs a struct, not ${typeName(x.type)}${OTHER_WAYS[x.type.kind] ?? ''}`);
  const found = x.type.fields.find((field) => field.name === name);
  if (found) return { args: [x, key], type: found.type };
  throw fault(`there is no field ${quoted(name)}. ${suggestion(name, namesOf(x.type.fields), 'field')}`);
}

/** What is searched: a list's items or a map's keys, as a column. */
function keysOf({ type }: Typed): Typed {
  return { kind: 'column', name: 'item', type: type.kind === 'map' ? type.key : childTypes(type)[0]! };
}

/** The value to look for, in a type that also holds what is searched. */
function searched(x: Typed, value: Typed): Typed[] {
  const [keys, wanted] = unify([keysOf(x), value]).args as [Typed, Typed];
  if (keys.kind === 'cast' && !canCast(keys.args[0].type, keys.type))
    throw fault(`${typeName(keys.args[0].type)} cannot be cast to ${typeName(keys.type)}`);
  return [x, wanted];
}

/** What a call searches, in the type of the value that it looks for. */
export const searchedBy = ({ args: [x, value] }: TypedCall): Typed => convert(keysOf(x!), value!.type);

function searchedSql(x: string, call: TypedCall): string {
  const [list, keys] = [call.args[0]!.type.kind === 'map' ? `map_keys(${x})` : x, searchedBy(call)];
  if (keys.kind !== 'cast') return list;
  return `list_transform(${list}, lambda k: ${castSql('k', keys.args[0].type, keys.type, 'item')})`;
}

function searchCannotFail(call: TypedCall): boolean {
  const keys = searchedBy(call);
  return keys.kind !== 'cast' || !castCanFail(keys.args[0].type, keys.type);
}

function checkItem(x: Typed, key: Typed): Checked {
  const { type } = x;
  if (type.kind === 'struct') return { ...checkField(x, key), fn: 'field' };
  if (type.kind === 'map') return { args: searched(x, key), type: type.value };
  if (type.kind === 'list') return { args: [x, convert(expectInteger(key), INT64)], type: type.item };
  const hint = type.kind === 'string' ? '. For a part of text, use substring, split or parseJson' : '';
  throw fault(`it needs a list, a map or a struct, not ${typeName(type)}${hint}`);
}

/** No list is this long. */
const BEYOND = 2 ** 31;

/** A function of text that also looks for an item of a list, or a key of a map. */
export function orAmongItems(ofText: Scalar<'boolean'>): Scalar<'boolean'> {
  const hasItems = ({ type }: Typed): boolean => type.kind === 'list' || type.kind === 'map';
  return {
    ...ofText,
    vector: 'contains',
    total: (call) => !hasItems(call.args[0]!) || searchCannotFail(call),
    check: (args) => (hasItems(args[0]!) ? { args: searched(args[0]!, args[1]!), type: BOOL } : ofText.check(args)),
    sql: (args, call) =>
      hasItems(call.args[0]!) ? `list_contains(${searchedSql(args[0]!, call)}, ${args[1]})` : ofText.sql(args, call),
  };
}

export const NESTED = {
  field: scalar({
    params: 'x, name',
    doc: '`x.name`, a field of a struct. Null if the struct is',
    returns: 'part',
    total: true,
    vector: 'field',
    check: ([x, name]) => checkField(x!, name!),
    sql: ([x], call) => `struct_extract(${x}, 'f${placeOfField(call)}')`,
  }),
  item: scalar({
    params: 'x, key',
    doc: "`x[key]`: a list's item, counted from 0 or from the end if negative, or a map's value. Null if there is none",
    returns: 'part',
    total: (call) => call.args[0]!.type.kind === 'list' || searchCannotFail(call),
    vector: 'item',
    check: ([x, key]) => checkItem(x!, key!),
    sql: ([x, key], call) =>
      call.args[0]!.type.kind === 'map'
        ? `list_extract(map_values(${x}), list_position(${searchedSql(x!, call)}, ${key}))`
        : `list_extract(${x}, case when ${key} < 0 then greatest(${key}, -${BEYOND}) when ${key} >= 0 then least(${key}, ${BEYOND}) + 1 end)`,
  }),
  ...JSON_TEXT,
};
