// The types that ddf's own loops read, and how a file's schema spells them.
import { BINARY, BOOL, DATE, type DataType, FLOAT64, INT32, INT64, STRING, type TimeUnit } from '../table/types.js';
import type { FileColumn } from './footer.js';

/** The fields of parquet.thrift's SchemaElement: 1 is the physical type, 6 the converted type, 10 the logical type. */
type Element = FileColumn['elements'][number];

export const OPTIONAL = 1;
export const UNITS = { ms: { field_1: {} }, us: { field_2: {} }, ns: { field_3: {} } };

export const PHYSICAL = { bool: 0, int32: 1, int64: 2, int96: 3, float: 4, double: 5, bytes: 6, fixed: 7 } as const;

/** By the physical type, and the converted type. */
const TYPES: Record<string, DataType> = {
  '0': BOOL,
  '1': INT32,
  '1 6': DATE,
  '1 7': { kind: 'time', unit: 'ms' },
  '1 11': { kind: 'uint8' },
  '1 12': { kind: 'uint16' },
  '1 13': { kind: 'uint32' },
  '1 15': { kind: 'int8' },
  '1 16': { kind: 'int16' },
  '1 17': INT32,
  '2': INT64,
  '2 8': { kind: 'time', unit: 'us' },
  '2 9': { kind: 'timestamp', unit: 'ms', zone: null },
  '2 10': { kind: 'timestamp', unit: 'us', zone: null },
  '2 14': { kind: 'uint64' },
  '2 18': INT64,
  '3': { kind: 'timestamp', unit: 'ns', zone: null },
  '4': { kind: 'float32' },
  '5': FLOAT64,
  '6': BINARY,
  '6 0': STRING,
  '6 19': STRING,
  '7': BINARY,
  '7 21': BINARY,
};
const DECIMAL = 5;

function decimalOf({ field_1: physical, field_2: size }: Element, precision: number, scale = 0): DataType | undefined {
  const bytes = { 1: 4, 2: 8, 6: 16, 7: size }[physical as number];
  const fits = bytes <= 16 && precision >= 1 && precision <= (8 * bytes - 1) * Math.log10(2);
  return fits && scale >= 0 && scale <= precision ? { kind: 'decimal', precision, scale } : undefined;
}

function logicalTypeOf(element: Element): DataType | undefined {
  const { field_1: physical, field_2: size, field_10: logical } = element;
  const { field_5: decimal, field_7: time, field_8: moment, field_10: integer } = logical;
  const unit = (Object.keys(UNITS) as TimeUnit[]).find((_, i) => (time ?? moment)?.field_2?.[`field_${i + 1}`]);
  if (decimal) return decimalOf(element, decimal.field_2, decimal.field_1);
  if (unit && time) return physical === (unit === 'ms' ? 1 : 2) ? { kind: 'time', unit } : undefined;
  if (unit && physical === 2) return { kind: 'timestamp', unit, zone: moment.field_1 ? 'UTC' : null };
  if (integer) return TYPES[`${physical} ${(integer.field_2 ? 12 : 8) + Math.log2(integer.field_1)}`];
  if (logical.field_1 || logical.field_12) return physical === PHYSICAL.bytes ? STRING : undefined;
  if (logical.field_6) return physical === PHYSICAL.int32 ? DATE : undefined;
  if (physical !== PHYSICAL.fixed) return undefined;
  if (logical.field_14 && size === 16) return BINARY;
  return logical.field_15 && size === 2 ? { kind: 'float16' } : undefined;
}

/** The type that a leaf is stored as. Undefined for the rare ones that are left to parquet-wasm. */
export function leafTypeOf(element: Element): DataType | undefined {
  const { field_1: physical, field_2: size, field_6: converted, field_7: scale, field_8: precision } = element;
  if (physical === PHYSICAL.fixed && !(size > 0)) return undefined;
  if (element.field_10) return logicalTypeOf(element);
  if (converted === DECIMAL) return decimalOf(element, precision, scale);
  return TYPES[converted === undefined ? physical : `${physical} ${converted}`];
}

/** Undefined for a column that is nested, too. */
export function flatTypeOf({ elements }: FileColumn): DataType | undefined {
  return elements.length === 1 && elements[0]!.field_3 <= OPTIONAL ? leafTypeOf(elements[0]!) : undefined;
}
