// SQL's spelling of ddf's types and values. The kernel gets dates, times and timestamps as their stored integers, so
// no unit is rounded, no zone is consulted, and DuckDB never asks for its time-zone extension.
import { widthOf } from '../../io/table/column.js';
import { decimalText } from '../../io/table/scalars.js';
import { nanosPerTick } from '../../io/table/stored.js';
import type { DataType } from '../../io/table/types.js';
import type { Literal } from './tree.js';

const NAMES = {
  bool: 'boolean',
  int8: 'tinyint',
  int16: 'smallint',
  int32: 'integer',
  int64: 'bigint',
  uint8: 'utinyint',
  uint16: 'usmallint',
  uint32: 'uinteger',
  uint64: 'ubigint',
  float16: 'float',
  float32: 'float',
  float64: 'double',
  string: 'varchar',
  binary: 'blob',
};

export function sqlType(type: DataType): string {
  switch (type.kind) {
    case 'date':
    case 'time':
    case 'timestamp':
      return widthOf(type) === 4 ? 'integer' : 'bigint';
    case 'decimal':
      return `decimal(${type.precision},${type.scale})`;
    case 'list':
      return `${sqlType(type.item)}[]`;
    case 'map':
      return `map(${sqlType(type.key)}, ${sqlType(type.value)})`;
    case 'struct':
      return `struct(${type.fields.map((field, i) => `f${i} ${sqlType(field.type)}`).join(', ')})`;
    default:
      return NAMES[type.kind];
  }
}

export const as = (sql: string, type: DataType): string => `cast(${sql} as ${sqlType(type)})`;

const hex = (bytes: Uint8Array): string => `unhex('${Buffer.from(bytes).toString('hex')}')`;

export function textSql(text: string): string {
  // DuckDB's parser stops at a NUL, and rewrites unusual spaces, so only plain text is written out.
  return /^[ -~]*$/.test(text) ? `'${text.replaceAll("'", "''")}'` : `decode(${hex(Buffer.from(text))})`;
}

export function literalSql({ value, type }: Literal): string {
  if (value instanceof Uint8Array) return hex(value);
  if (typeof value === 'string') return as(textSql(value), type);
  if (value === null || typeof value === 'boolean') return as(String(value), type);
  const text =
    type.kind === 'decimal' ? decimalText(value as bigint, type.scale) : Object.is(value, -0) ? '-0.0' : String(value);
  return as(`'${text}'`, type);
}

/** Marks the messages that ddf's own SQL raises. */
export const RAISED = 'ddf: ';

/** Fails with the text of `value` in quotes, followed by `complaint`. */
export function raise(value: string, complaint: string): string {
  return `error(concat('${RAISED}"', left(${value}, 80), ${textSql(`" ${complaint}`)}))`;
}

/** SQL's % and // round towards zero, and moments before 1970 must round down. */
export const floorMod = (sql: string, by: bigint | number): string => `((${sql} % ${by} + ${by}) % ${by})`;
export const floorDiv = (sql: string, by: bigint | number): string =>
  `(${sql} // ${by} - cast(${sql} % ${by} < 0 as integer))`;

/** From one unit's ticks to another's, rounding down. */
export function rescale(sql: string, from: DataType, to: DataType): string {
  const [have, want] = [nanosPerTick(from), nanosPerTick(to)];
  return have === want ? sql : have > want ? `(cast(${sql} as bigint) * ${have / want})` : floorDiv(sql, want / have);
}

/** A date or timestamp as DuckDB's own. */
export function momentSql(sql: string, type: DataType): string {
  if (type.kind === 'date') return `(date '1970-01-01' + ${sql})`;
  return `make_timestamp(${rescale(sql, type, { kind: 'timestamp', unit: 'us', zone: null })})`;
}

/** DuckDB's own date as days. */
export const daysSql = (sql: string): string => `(${sql} - date '1970-01-01')`;
