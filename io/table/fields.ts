// The fields of structs, as columns of their own.

import type { Column } from './column.js';
import { childTypes, type DataType, isNested } from './types.js';

/** It is null where the struct is, whatever the child holds there. */
export function structField({ validity, children }: Column, place: number): Column {
  const child = children[place]!;
  if (!validity || validity === child.validity) return child;
  return { ...child, validity: child.validity?.map((byte, i) => byte & validity[i]!) ?? validity };
}

/** Without the fields, at any depth, that `wanted` lacks. */
export function withFieldsOf(column: Column, wanted: DataType): Column {
  const { type } = column;
  if (type.kind !== wanted.kind || !isNested(type)) return column;
  if (type.kind !== 'struct' || wanted.kind !== 'struct')
    return withChildren(column, [withFieldsOf(column.children[0]!, childTypes(wanted)[0]!)]);
  const types = new Map(wanted.fields.map(({ name, type }) => [name, type]));
  const kept = type.fields.flatMap(({ name }, i) => (types.has(name) ? { name, child: column.children[i]! } : []));
  const children = kept.map(({ name, child }) => withFieldsOf(child, types.get(name)!));
  const fields = kept.map(({ name }, i) => ({ name, type: children[i]!.type }));
  return { ...column, type: { kind: 'struct', fields }, children };
}

const withChildren = (column: Column, children: Column[]): Column => ({
  ...column,
  type: typeWith(column.type, children),
  children,
});

/** A nested type with the types of these columns in place of its children's. */
export function typeWith(type: DataType, children: readonly Column[]): DataType {
  if (type.kind === 'list') return { kind: 'list', item: children[0]!.type };
  if (type.kind === 'struct')
    return { kind: 'struct', fields: type.fields.map(({ name }, i) => ({ name, type: children[i]!.type })) };
  const [key, value] = children[0]!.children;
  return { kind: 'map', key: key!.type, value: value!.type };
}

/** The type of the field that `path` leads to through structs, if there is one. */
export function typeAt(type: DataType | undefined, [name, ...rest]: readonly string[]): DataType | undefined {
  if (name === undefined) return type;
  return type?.kind === 'struct' ? typeAt(type.fields.find((field) => field.name === name)?.type, rest) : undefined;
}
