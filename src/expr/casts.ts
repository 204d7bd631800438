// Casts. DuckDB's own round 1.5 to 2 and read 0x1f as 31, so each that could change a value is checked.

import { widthOf } from '../../io/table/column.js';
import { integerRange, nanosPerTick } from '../../io/table/stored.js';
import {
  DATE,
  type DataType,
  isFloat,
  isInteger,
  isMoment,
  isNested,
  isNumeric,
  isUnsigned,
  sameType,
  TICKS_PER_SECOND,
  typeName,
} from '../../io/table/types.js';
import { digitsOf } from '../../io/table/unify.js';
import { as, daysSql, momentSql, raise, rescale, sqlType } from './sql-text.js';

/** With `ok`, it fails unless that holds and `value` is not null. */
interface Conversion {
  readonly value: string;
  readonly ok?: string;
}

const attempt = (x: string, type: DataType): string => `try_cast(${x} as ${sqlType(type)})`;
const matches = (x: string, pattern: string): string => `regexp_full_match(${x}, '(?i) *(?:${pattern}) *')`;
const NANOS: DataType = { kind: 'time', unit: 'ns' };

export function holdsAll(from: DataType, to: DataType): boolean {
  if (isInteger(from) && isInteger(to)) {
    const [[a, b], [c, d]] = [integerRange(from), integerRange(to)];
    return c <= a && b <= d;
  }
  return (
    to.kind === 'decimal' && digitsOf(from).whole <= digitsOf(to).whole && digitsOf(from).scale <= digitsOf(to).scale
  );
}

function betweenNumbers(x: string, from: DataType, to: DataType): Conversion {
  if (isFloat(to)) {
    // Past 15 digits, DuckDB's division rounds twice.
    const source = from.kind === 'decimal' && from.precision > 15 ? `cast(${x} as varchar)` : x;
    return isFloat(from) && widthOf(to) < widthOf(from)
      ? { value: attempt(x, to), ok: 'true' }
      : { value: as(source, to) };
  }
  if (!isFloat(from) && holdsAll(from, to)) return { value: as(x, to) };
  if (isInteger(to)) return { value: attempt(x, to), ok: isInteger(from) ? 'true' : `${x} = trunc(${x})` };
  const value = attempt(`cast(${x} as varchar)`, to);
  // DuckDB lets a number with an exponent have more digits than the decimal does.
  const fits = isFloat(from) ? ` and abs(cast(cast(${x} as varchar) as double)) < 1e${digitsOf(to).whole}` : '';
  return { value, ok: `${attempt(`cast(${value} as varchar)`, from)} = ${x}${fits}` };
}

function betweenMoments(x: string, from: DataType, to: DataType): Conversion {
  const value = as(rescale(x, from, to), to);
  const [have, want] = [nanosPerTick(from), nanosPerTick(to)];
  // A cast to date asks for the day, so the time of day is no loss.
  return have >= want || to.kind === 'date' ? { value } : { value, ok: `${x} % ${want / have} = 0` };
}

export const CLOCK = '(\\d\\d?:\\d\\d(?::\\d\\d)?)(?:\\.(\\d{1,9}))?';
export const MOMENT = `(\\d{4}-\\d\\d-\\d\\d)(?:[T ]${CLOCK} ?(?:Z|UTC|([-+](?:[01]\\d|2[0-3])):?([0-5]\\d)?)?)?`;

function readMoment(x: string, to: DataType): Conversion {
  const pattern = to.kind === 'time' ? `()${CLOCK}()()` : MOMENT;
  const part = (group: number): string => `regexp_extract(${x}, '(?i)^ *${pattern} *$', ${group})`;
  const days = to.kind === 'time' ? '0' : daysSql(`try_cast(${part(1)} as date)`);
  const clock = `cast(epoch(try_cast(coalesce(nullif(${part(2)}, ''), '0:00') || repeat(':00', cast(length(${part(2)}) < 7 as integer)) as time)) as bigint)`;
  const offset = `coalesce(try_cast(${part(4)} as integer) * 3600 + try_cast(left(${part(4)}, 1) || rpad(${part(5)}, 2, '0') as integer) * 60, 0)`;
  const seconds = `(cast(${days} as hugeint) * 86400 + ${clock} - ${offset})`;
  const nanos = `cast(rpad(${part(3)}, 9, '0') as bigint)`;
  // DuckDB reads 24:00, which ends a date's day but is no time of day.
  const ok = `${matches(x, pattern)}${to.kind === 'time' ? ` and ${clock} < 86400` : ''}`;
  if (!('unit' in to))
    return { value: attempt(rescale(`cast(${seconds} as bigint)`, { kind: 'time', unit: 's' }, DATE), to), ok };
  const value = attempt(`${seconds} * ${TICKS_PER_SECOND[to.unit]} + ${nanos} // ${nanosPerTick(to)}`, to);
  return { value, ok: `${ok} and ${nanos} % ${nanosPerTick(to)} = 0` };
}

export const FINITE = '[-+]?(\\d+\\.?\\d*|\\.\\d+)(e[-+]?\\d+)?';
export const NOT_FINITE = '[-+]?(nan|inf|infinity)';

/** A number with no more than `scale` places, apart from zeros. */
export const exactPattern = (scale: number): string =>
  `[-+]?(\\d+(\\.\\d{0,${scale}}0*)?${scale > 0 ? `|\\.\\d{1,${scale}}0*` : ''})`;

function fromText(x: string, to: DataType): Conversion | undefined {
  const value = attempt(x, to);
  if (to.kind === 'binary' && to.holds === 'uuid')
    return { value: `unhex(replace(cast(try_cast(${x} as uuid) as varchar), '-', ''))`, ok: 'true' };
  if (to.kind === 'binary') return { value: `encode(${x})` };
  if (to.kind === 'bool') return { value: `lower(trim(${x})) = 'true'`, ok: matches(x, 'true|false') };
  if (isFloat(to)) return { value, ok: `(${matches(x, FINITE)} and isfinite(${value})) or ${matches(x, NOT_FINITE)}` };
  if (!isNumeric(to)) return isNested(to) ? undefined : readMoment(x, to);
  // It takes -0.0 for negative.
  const number = isUnsigned(to) ? attempt(attempt(x, { kind: 'decimal', precision: 38, scale: 0 }), to) : value;
  return { value: number, ok: matches(x, exactPattern(digitsOf(to).scale)) };
}

function toText(x: string, from: DataType): string | undefined {
  if (isNested(from)) return undefined;
  if (isFloat(from)) return `replace(cast(${x} as varchar), '-nan', 'nan')`;
  if (from.kind === 'binary')
    return from.holds === 'uuid' ? `cast(cast(hex(${x}) as uuid) as varchar)` : `decode(${x})`;
  if (from.kind === 'time') return `substring(cast(make_timestamp_ns(${rescale(x, from, NANOS)}) as varchar), 12)`;
  // The least date is beyond the one that DuckDB takes for -infinity, and fails as that does.
  if (from.kind === 'date')
    return `cast(${momentSql(`case when ${x} < -2147483647 then -2147483647 else ${x} end`, from)} as varchar)`;
  if (from.kind !== 'timestamp') return `cast(${x} as varchar)`;
  return `(cast(${from.unit === 'ns' ? `make_timestamp_ns(${x})` : momentSql(x, from)} as varchar) || '${from.zone ? '+00' : ''}')`;
}

function conversion(x: string, from: DataType, to: DataType): Conversion | undefined {
  if (sameType(from, to) || (from.kind === 'binary' && to.kind === 'binary')) return { value: x };
  if (to.kind === 'float16' || widthOf(to) > 16) return undefined;
  if (from.kind === 'string') return fromText(x, to);
  if (to.kind === 'string') {
    const value = toText(x, from);
    return value ? { value } : undefined;
  }
  if (isNumeric(from) && isNumeric(to)) return betweenNumbers(x, from, to);
  if (from.kind === 'bool' && isNumeric(to)) return { value: as(`cast(${x} as integer)`, to) };
  if (isNumeric(from) && to.kind === 'bool') return { value: `(${x} <> 0)` };
  if ((isMoment(from) && isMoment(to)) || (from.kind === 'time' && to.kind === 'time'))
    return betweenMoments(x, from, to);
  if (from.kind !== 'list' || to.kind !== 'list') return undefined;
  const item = `item${typeName(to).length}`;
  return canCast(from.item, to.item)
    ? { value: `list_transform(${x}, lambda ${item}: ${castSql(item, from.item, to.item, 'an item')})` }
    : undefined;
}

export function canCast(from: DataType, to: DataType): boolean {
  return conversion('x', from, to) !== undefined;
}

export function castCanFail(from: DataType, to: DataType): boolean {
  return !(isNumeric(from) && isNumeric(to)) || conversion('x', from, to)!.ok !== undefined;
}

export const complaintOf = (subject: string, to: DataType): string =>
  `in ${subject} cannot be cast to ${typeName(to)} without changing it`;

/** `subject` is what is being cast, for the error. */
export function castSql(x: string, from: DataType, to: DataType, subject: string): string {
  const { value, ok } = conversion(x, from, to)!;
  if (!ok) return value;
  const failure = raise(toText(x, from)!, complaintOf(subject, to));
  return `case when ${x} is null then null else coalesce(case when ${ok} then ${value} end, ${failure}) end`;
}

/** `x` is computed outside `try`, so that its own failure is still one. A list is null if any of its items fails. */
export function tryCastSql(x: string, from: DataType, to: DataType): string {
  if (sameType(from, to)) return x;
  const name = `tried${typeName(to).length}`;
  const bound = (body: string): string => `list_transform([${x}], lambda ${name}: ${body})[1]`;
  if (from.kind === 'list' && to.kind === 'list') {
    const items = `list_transform(${name}, lambda item: ${tryCastSql('item', from.item, to.item)})`;
    return bound(`list_filter([${items}], lambda made: list_count(made) = list_count(${name}))[1]`);
  }
  const { value, ok = 'true' } = conversion(name, from, to)!;
  return bound(`try(case when ${ok} then ${value} end)`);
}
