// INT96 timestamps, from Spark, Hive and Impala. Read as nanoseconds, one outside the years 1677 to 2262 would wrap
// around in silence, so they are read as their 12 bytes and converted here.
import { DdfError } from '../errors.js';
import { type Column, isValid, makeColumn } from '../table/column.js';
import { timestampText } from '../table/scalars.js';
import { storedWriter, storeNanos } from '../table/stored.js';
import { childTypes, type DataType, type TimeUnit, typeName } from '../table/types.js';
import { quoted } from '../wording.js';
import type { FileColumn, Footer } from './footer.js';

export const INT96 = 3;
const JULIAN_1970 = 2_440_588n;
const NANOS_PER_DAY = 86_400_000_000_000n;

export const hasInt96 = ({ elements }: FileColumn): boolean => elements.some((element) => element.field_1 === INT96);

/** Spark has only microseconds, and dates far beyond what nanoseconds reach. */
export function int96Unit({ metadata }: Footer): TimeUnit {
  return [...metadata.keys()].some((key) => key.startsWith('org.apache.spark')) ? 'us' : 'ns';
}

/** Converts the parts of `column` that are bytes where `type` has a timestamp. */
export function fromInt96(column: Column, type: DataType, name: string): Column {
  if (column.children.length > 0)
    return {
      ...column,
      type,
      children: childTypes(type).map((child, i) => fromInt96(column.children[i]!, child, name)),
    };
  if (column.type.kind !== 'binary' || type.kind !== 'timestamp') return column;
  const view = new DataView(column.values.buffer, column.values.byteOffset, column.values.length);
  const values = new Uint8Array(column.length * 8);
  const write = storedWriter(type, values);
  for (let row = 0; row < column.length; row++) {
    if (!isValid(column, row)) continue;
    const at = column.offsets![row]!;
    const nanos = (BigInt(view.getInt32(at + 8, true)) - JULIAN_1970) * NANOS_PER_DAY + view.getBigInt64(at, true);
    const ticks = storeNanos(nanos, type);
    if (ticks === undefined) {
      const other = type.unit === 'us' ? 'ns' : 'us';
      throw new DdfError(
        'VALUE_OUT_OF_RANGE',
        `Column ${quoted(name)} holds the INT96 ${timestampText(nanos, 'ns', false)}, which ${typeName(type)} cannot.`,
        {
          column: name,
          remedy:
            storeNanos(nanos, { ...type, unit: other }) === undefined
              ? 'No timestamp holds it, so leave the column out.'
              : { library: `Pass int96: '${other}'.`, cli: `Pass --int96 ${other}.` },
        },
      );
    }
    write(row, ticks);
  }
  return makeColumn(type, column.length, { validity: column.validity, values });
}
