// How a file's schema spells each type. Appending needs the spelling that is in the file, so none may change.
import { DdfError } from '../../errors.js';
import { widthOf } from '../../table/column.js';
import { type DataType, isUnsigned } from '../../table/types.js';
import { quoted } from '../../wording.js';
import { HELD } from '../fixed.js';
import { OPTIONAL, PHYSICAL, UNITS } from '../flat-types.js';
import type { FileColumn, Thrift } from '../footer.js';
import { withOldTypes } from '../legacy.js';
import { REPEATED, REQUIRED } from '../shape.js';

function decimalElement(precision: number, scale: number): Thrift {
  const label = {
    field_6: 5,
    field_7: scale,
    field_8: precision,
    field_10: { field_5: { field_1: scale, field_2: precision } },
  };
  if (precision > 18)
    return { field_1: PHYSICAL.fixed, field_2: Math.ceil((precision * Math.log2(10) + 1) / 8), ...label };
  // One digit takes 64 bits, as it does in arrow-rs and so in files that users have.
  return { field_1: precision > 1 && precision <= 9 ? PHYSICAL.int32 : PHYSICAL.int64, ...label };
}

/** A SchemaElement: 1 is the physical type, 2 its length, 6 the converted type, and 10 the logical type. */
export function leafElement(type: DataType): Thrift {
  const integer = widthOf(type) === 8 ? PHYSICAL.int64 : PHYSICAL.int32;
  switch (type.kind) {
    case 'bool':
      return { field_1: PHYSICAL.bool };
    case 'int32':
    case 'int64':
      return { field_1: integer };
    case 'float16':
      return { field_1: PHYSICAL.fixed, field_2: 2, field_10: { field_15: {} } };
    case 'float32':
      return { field_1: PHYSICAL.float };
    case 'float64':
      return { field_1: PHYSICAL.double };
    case 'string':
      return { field_1: PHYSICAL.bytes, field_6: 0, field_10: { field_1: {} } };
    case 'binary':
      if (!type.holds) return { field_1: PHYSICAL.bytes };
      return { field_1: PHYSICAL.fixed, field_2: HELD[type.holds].width, ...HELD[type.holds].label };
    case 'date':
      return { field_1: integer, field_6: 6, field_10: { field_6: {} } };
    case 'decimal':
      return decimalElement(type.precision, type.scale);
    case 'time':
    case 'timestamp': {
      const moment = { field_1: 'zone' in type && type.zone !== null, field_2: UNITS[type.unit as keyof typeof UNITS] };
      return { field_1: integer, field_10: type.kind === 'time' ? { field_7: moment } : { field_8: moment } };
    }
    default:
      return {
        field_1: integer,
        field_6: (isUnsigned(type) ? 11 : 15) + Math.log2(widthOf(type)),
        field_10: { field_10: { field_1: 8 * widthOf(type), field_2: !isUnsigned(type) } },
      };
  }
}

/** The names of the groups that Parquet puts within a list and a map. */
export const INNER = { list: 'list', item: 'element', entries: 'entries' } as const;

/** `type` counts no seconds. */
export function fileColumn(column: string, type: DataType): FileColumn {
  function elementsOf(name: string, part: DataType, repetition = OPTIONAL): Thrift[] {
    const own = { field_3: repetition, field_4: name };
    if (part.kind === 'list') {
      return [
        { ...own, field_5: 1, field_6: 3, field_10: { field_3: {} } },
        { field_3: REPEATED, field_4: INNER.list, field_5: 1 },
        ...elementsOf(INNER.item, part.item),
      ];
    }
    if (part.kind === 'map') {
      return [
        { ...own, field_5: 1, field_6: 1, field_10: { field_2: {} } },
        { field_3: REPEATED, field_4: INNER.entries, field_5: 2 },
        ...elementsOf('key', part.key, REQUIRED),
        ...elementsOf('value', part.value),
      ];
    }
    if (part.kind !== 'struct') return [{ ...own, ...leafElement(part) }];
    if (part.fields.length === 0) {
      const problem = `Column ${quoted(column)} has a struct with no fields, which Parquet cannot hold.`;
      throw new DdfError('UNSUPPORTED', problem, { column, remedy: 'Leave that column out.' });
    }
    return [
      { ...own, field_5: part.fields.length },
      ...part.fields.flatMap((field) => elementsOf(field.name, field.type)),
    ];
  }
  return withOldTypes({ name: column, elements: elementsOf(column, type) });
}
