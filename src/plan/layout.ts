// The steps that order rows and choose partitions.

import { DdfError, invalid } from '../../io/errors.js';
import { type Column, nullColumn } from '../../io/table/column.js';
import { areDivisions, type Divisions } from '../../io/table/divisions.js';
import { columnFromValues } from '../../io/table/from-values.js';
import { storedWriter } from '../../io/table/stored.js';
import { type Field, isNested, type Schema, typeName } from '../../io/table/types.js';
import { plural, quoted, shown } from '../../io/wording.js';
import { fieldOf } from '../expr/check.js';
import { literalOf, neighbours, storedRange } from '../expr/literals.js';
import { requireIndex } from './index-of.js';
import type { Plan, SetIndex } from './nodes.js';
import { limit } from './rowwise.js';

export function orderable(schema: Schema, name: string, step: string): Field {
  const field = fieldOf(schema, name, step);
  if (!isNested(field.type)) return field;
  throw new DdfError(
    'TYPE_MISMATCH',
    `${step}: column ${quoted(name)} is ${typeName(field.type)}, which has no order.`,
    { column: name },
  );
}

export function nullsInIndex(name: string, nulls: number): DdfError {
  return new DdfError(
    'INDEX_VIOLATED',
    `setIndex: column ${quoted(name)} has ${plural(nulls, 'null')}, and an index can have none.`,
    {
      column: name,
      remedy: 'Use dropNulls or fillNull first, or sort, which puts nulls last.',
    },
  );
}

export function checkDivisions(values: unknown, { name, type }: Field, step: string): Divisions {
  const divisions = Array.isArray(values) ? columnFromValues(values, type, name) : undefined;
  if (divisions && areDivisions(divisions)) return divisions;
  throw invalid(
    `${step}: divisions must be two or more keys in rising order, not ${shown(values)}.`,
    'Only the last two may be equal, and none may be null.',
  );
}

export function setIndex(
  input: Plan,
  name: string,
  options: Partial<Pick<SetIndex, 'npartitions' | 'divisions' | 'sorted'>> = {},
): Plan {
  orderable(input.schema, name, 'setIndex');
  return {
    kind: 'setIndex',
    inputs: [input],
    schema: input.schema,
    name,
    ...options,
    sorted: options.sorted ?? false,
    memo: {},
  };
}

/** An end of `loc` as a key. One that falls between keys moves inwards. Null if no key lies on its inner side. */
function endOfRange(value: unknown, { name, type }: Field, inwards: 1n | -1n): Column | undefined | null {
  if (value === null || value === undefined) return undefined;
  const stored = neighbours(literalOf(value), type)?.[inwards > 0n ? 1 : 0];
  if (stored === undefined) return columnFromValues([value], type, name);
  const [least, most] = storedRange(type);
  if (stored < least || stored > most) return stored < least === inwards > 0n ? undefined : null;
  const key = nullColumn(type, 1);
  storedWriter(type, key.values)(0, stored);
  return { ...key, validity: null };
}

export function loc(input: Plan, low: unknown, high: unknown): Plan {
  const index = requireIndex(input, 'loc');
  const [from, to] = [endOfRange(low, index, 1n), endOfRange(high, index, -1n)];
  return from === null || to === null
    ? limit(input, 0)
    : { kind: 'loc', inputs: [input], schema: input.schema, from, to };
}
