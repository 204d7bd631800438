// Values as JSON text, spelled so that they read back the same.
import { type Column, isValid } from './column.js';
import { valueReader } from './rows.js';
import { isFloat, isInteger } from './types.js';

export type Speller = (row: number) => string;

/** A whole float keeps a point or an exponent, so that it is not read back as an integer. */
export function floatText(value: number): string {
  if (!Number.isInteger(value)) return String(value);
  return Math.abs(value) >= 2 ** 53 ? value.toExponential() : `${Object.is(value, -0) ? '-0' : value}.0`;
}

export function objectSpeller(names: readonly string[], columns: readonly Column[]): Speller {
  const members = columns.map((column, i) => [`${JSON.stringify(names[i])}:`, jsonSpeller(column, names[i]!)] as const);
  return (row) => `{${members.map(([key, spell]) => key + spell(row)).join(',')}}`;
}

function presentSpeller(column: Column, name: string): Speller {
  const { type, offsets, children } = column;
  if (type.kind === 'struct')
    return objectSpeller(
      type.fields.map((field) => field.name),
      children,
    );
  if (children[0]) {
    const asObject = type.kind === 'map' && type.key.kind === 'string';
    const parts = (asObject ? children[0].children : children).map((child) => jsonSpeller(child, name));
    const items = (row: number): string[] =>
      Array.from({ length: offsets![row + 1]! - offsets![row]! }, (_, i) =>
        parts.map((spell) => spell(offsets![row]! + i)).join(':'),
      );
    return (row) => (asObject ? `{${items(row)}}` : `[${items(row)}]`);
  }
  const read = valueReader(column, name, 'exact');
  if (isInteger(type)) return (row) => String(read(row));
  if (isFloat(type)) return (row) => (Number.isFinite(read(row)) ? floatText(read(row) as number) : `"${read(row)}"`);
  return type.kind === 'binary'
    ? (row) => `"${Buffer.from(read(row) as Uint8Array).toString('base64')}"`
    : (row) => JSON.stringify(read(row));
}

export function jsonSpeller(column: Column, name: string): Speller {
  const spell = presentSpeller(column, name);
  return (row) => (isValid(column, row) ? spell(row) : 'null');
}
