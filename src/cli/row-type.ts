// A schema as the TypeScript type of the rows that `toRows` gives.
import type { DataType, Schema } from '../../io/table/types.js';
import { jsonText } from '../job/json.js';

function presentType(type: DataType, indent: string): string {
  switch (type.kind) {
    case 'bool':
      return 'boolean';
    case 'string':
    case 'decimal':
    case 'time':
      return 'string';
    case 'binary':
      return 'Uint8Array';
    case 'date':
    case 'timestamp':
      return 'Date';
    case 'list':
      return `(${valueType(type.item, indent)})[]`;
    case 'map':
      return `Map<${presentType(type.key, indent)}, ${valueType(type.value, indent)}>`;
    case 'struct':
      return objectType(type.fields, indent);
    default:
      return 'number';
  }
}

const valueType = (type: DataType, indent: string): string => `${presentType(type, indent)} | null`;

function objectType(fields: Schema, indent: string): string {
  if (fields.length === 0) return 'Record<string, never>';
  const inner = `${indent}  `;
  const key = (name: string): string => (/^[A-Za-z_$][\w$]*$/.test(name) ? name : jsonText(name));
  return `{\n${fields.map(({ name, type }) => `${inner}${key(name)}: ${valueType(type, inner)};\n`).join('')}${indent}}`;
}

export const rowType = (schema: Schema): string => `export type Row = ${objectType(schema, '')};`;
