// Parsed JSON as what `columnFromValues` takes for a type.
import { isRecord } from './js-types.js';
import { keyOf, sourceOf, tooNested, writtenNumber } from './json-values.js';
import { childTypes, type DataType, isFloat, isInteger, MAX_TYPE_DEPTH } from './types.js';

export type Adapter = (value: unknown) => unknown;
/** For a type, a test of the values that it may be given, if there is one. */
type TakenBy = (type: DataType) => ((value: unknown) => boolean) | undefined;

/** Stands for a value that the type does not take. No column can hold it. */
const MISFIT = Symbol('misfit');

function checkDepth(value: unknown, depth: number): void {
  if (depth > MAX_TYPE_DEPTH) throw tooNested();
  if (typeof value === 'object' && value !== null) for (const item of Object.values(value)) checkDepth(item, depth + 1);
}

function asText(value: unknown): string {
  checkDepth(value, 1);
  return typeof value === 'string' ? (writtenNumber(value) ?? value) : sourceOf(value);
}

function asFloat(value: unknown): unknown {
  const number = writtenNumber(value);
  if (number === undefined)
    return typeof value === 'string' && /^(NaN|-?Infinity)$/.test(value) ? Number(value) : value;
  return Number.isFinite(Number(number)) || !/\d/.test(number) ? Number(number) : MISFIT;
}

const asBytes: Adapter = (value) =>
  typeof value === 'string' && /^[\w+/]*={0,2}$/.test(value) ? Buffer.from(value, 'base64') : MISFIT;

function exactly(value: unknown, type: DataType): unknown {
  const number = writtenNumber(value);
  if (number === undefined) return value;
  // A double holds these few digits exactly enough to give them back.
  if (/^-?[\d.]{1,15}(e[-+]?\d\d?)?$/i.test(number)) return Number(number);
  if (isInteger(type) && /^-?\d{1,20}$/.test(number)) return BigInt(number);
  return type.kind === 'decimal' ? number : MISFIT;
}

function structAdapter(type: DataType & { kind: 'struct' }, whole?: DataType, takenBy?: TakenBy): Adapter {
  const known = whole?.kind === 'struct' ? new Map(whole.fields.map(({ name, type }) => [name, type])) : undefined;
  const fields = new Map(type.fields.map(({ name, type }) => [name, adapterFor(type, known?.get(name), takenBy)]));
  return (value) => {
    if (!isRecord(value)) return MISFIT;
    const entries: [string, unknown][] = [];
    for (const written in value) {
      const key = keyOf(written);
      const adapt = fields.get(key);
      if (adapt) entries.push([key, adapt(value[written])]);
      else if (known && !known.has(key)) return MISFIT;
    }
    return Object.fromEntries(entries);
  };
}

function presentAdapter(type: DataType, whole?: DataType, takenBy?: TakenBy): Adapter {
  if (type.kind === 'string') return asText;
  if (type.kind === 'binary') return asBytes;
  if (isFloat(type)) return asFloat;
  if (type.kind === 'struct') return structAdapter(type, whole, takenBy);
  if (type.kind !== 'list' && type.kind !== 'map') return (value) => exactly(value, type);
  const item = adapterFor(childTypes(type)[0]!, whole && childTypes(whole)[0], takenBy);
  if (type.kind === 'list') return (value) => (Array.isArray(value) ? value.map(item) : MISFIT);
  return (value) => {
    const pairs = isRecord(value)
      ? Object.entries(value).map(([key, own]) => ({ key: keyOf(key), value: own }))
      : value;
    const entries = [pairs].flat().map(item);
    return entries.every(isRecord) ? new Map(entries.map((entry) => [entry.key, entry.value])) : MISFIT;
  };
}

/** Keys for which `type` has no field are passed over. If there is a `whole` type, they must be fields of that. */
export function adapterFor(type: DataType, whole?: DataType, takenBy?: TakenBy): Adapter {
  const [adapt, takes] = [presentAdapter(type, whole, takenBy), takenBy?.(type)];
  return (value) => (value === null || value === undefined ? null : takes && !takes(value) ? MISFIT : adapt(value));
}
