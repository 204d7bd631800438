// Changing a column's type where no value changes.
import { DdfError } from '../errors.js';
import { quoted } from '../wording.js';
import {
  type Batch,
  type Column,
  isValid,
  makeColumn,
  newBits,
  nullColumn,
  nullCount,
  setBit,
  widthOf,
} from './column.js';
import { valueReader } from './rows.js';
import { storedReader } from './scalars.js';
import { nanosPerTick, type Stored, storedWriter, storeNanos, storeNumber } from './stored.js';
import { childTypes, type DataType, isMoment, isNumeric, namesOf, type Schema, sameType, typeName } from './types.js';

function converterFor(from: DataType, to: DataType): ((value: Stored) => Stored | undefined) | undefined {
  if (isNumeric(from) && isNumeric(to)) {
    if (from.kind !== 'decimal') return (value) => storeNumber(value, to);
    return (value) => storeNumber({ digits: value as bigint, scale: from.scale }, to);
  }
  if (!(isMoment(from) && isMoment(to)) && !(from.kind === 'time' && to.kind === 'time')) return undefined;
  const tick = nanosPerTick(from);
  return (value) => storeNanos(BigInt(value) * tick, to);
}

function mismatch(name: string, found: string, type: DataType): DdfError {
  return new DdfError(
    'TYPE_MISMATCH',
    `Column ${quoted(name)} holds ${found}, which ${typeName(type)} cannot hold exactly.`,
    {
      column: name,
    },
  );
}

/** A value that does not fit is an error or, with `orNull`, null. */
export function convertColumn(column: Column, type: DataType, name: string, orNull = false): Column {
  const from = column.type;
  const { length, validity } = column;
  if (sameType(from, type)) return column;
  if (nullCount(column) === length) return nullColumn(type, length);
  if (from.kind === 'timestamp' && type.kind === 'timestamp' && from.unit === type.unit) return { ...column, type };
  if ((from.kind === 'string' || from.kind === 'binary') && type.kind === 'binary') return { ...column, type };
  if (from.kind === 'struct' && type.kind === 'struct') {
    const names = namesOf(from.fields);
    if (names.some((field) => !namesOf(type.fields).includes(field))) throw mismatch(name, typeName(from), type);
    return { ...column, type, children: conform({ names, columns: column.children, length }, type.fields).columns };
  }
  if (from.kind === type.kind && column.children[0]) {
    return { ...column, type, children: [convertColumn(column.children[0], childTypes(type)[0]!, name)] };
  }
  const convert = converterFor(from, type);
  if (!convert) throw mismatch(name, typeName(from), type);
  const values = new Uint8Array(length * widthOf(type));
  const read = storedReader(column);
  const write = storedWriter(type, values);
  const fitting = newBits(length);
  let misfits = 0;
  for (let row = 0; row < length; row++) {
    if (!isValid(column, row)) continue;
    const value = convert(read(row));
    if (value !== undefined) {
      write(row, value);
      setBit(fitting, row);
    } else if (orNull) misfits++;
    else throw mismatch(name, String(valueReader(column, name, 'exact')(row)), type);
  }
  return makeColumn(type, length, { validity: misfits > 0 ? fitting : validity, values });
}

/** The columns of `schema`, matched by name and converted. One that the batch lacks is null. */
export function conform(batch: Batch, schema: Schema): Batch {
  const byName = new Map(batch.names.map((name, i) => [name, batch.columns[i]!]));
  const columns = schema.map(({ name, type }) => {
    const column = byName.get(name);
    return column ? convertColumn(column, type, name) : nullColumn(type, batch.length);
  });
  return { names: namesOf(schema), columns, length: batch.length };
}
