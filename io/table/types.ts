// ddf's column types, and how they are spelled.
import { invalid } from '../errors.js';
import { quoted, suggestion } from '../wording.js';

export const INTEGER_KINDS = ['int8', 'int16', 'int32', 'int64', 'uint8', 'uint16', 'uint32', 'uint64'] as const;
const FLOAT_KINDS = ['float16', 'float32', 'float64'] as const;
const PLAIN_KINDS = ['bool', ...INTEGER_KINDS, ...FLOAT_KINDS, 'string', 'binary', 'date'] as const;

export const TICKS_PER_SECOND = { s: 1, ms: 1e3, us: 1e6, ns: 1e9 } as const;
export type TimeUnit = keyof typeof TICKS_PER_SECOND;

export type DataType =
  | { readonly kind: Exclude<(typeof PLAIN_KINDS)[number], 'binary' | 'string'> }
  /** `blank` marks a column that is text only for want of any value. */
  | { readonly kind: 'string'; readonly blank?: true }
  /** `holds` is what Parquet says the bytes are, kept so that a write says it again. */
  | { readonly kind: 'binary'; readonly holds?: 'uuid' | 'interval' }
  | { readonly kind: 'decimal'; readonly precision: number; readonly scale: number }
  | { readonly kind: 'time'; readonly unit: TimeUnit }
  | { readonly kind: 'timestamp'; readonly unit: TimeUnit; readonly zone: string | null }
  | { readonly kind: 'list'; readonly item: DataType }
  | { readonly kind: 'struct'; readonly fields: Schema }
  | { readonly kind: 'map'; readonly key: DataType; readonly value: DataType };

export interface Field {
  readonly name: string;
  readonly type: DataType;
}

export type Schema = readonly Field[];

export const BOOL: DataType = { kind: 'bool' };
export const INT32: DataType = { kind: 'int32' };
export const INT64: DataType = { kind: 'int64' };
export const FLOAT64: DataType = { kind: 'float64' };
export const STRING: DataType = { kind: 'string' };
/** For a column with no values. It is spelled `string`, but takes the type of any column that it meets. */
export const BLANK: DataType = { kind: 'string', blank: true };
export const BINARY: DataType = { kind: 'binary' };
export const DATE: DataType = { kind: 'date' };
export const TIMESTAMP: DataType = { kind: 'timestamp', unit: 'us', zone: null };
export const TIMESTAMP_NS: DataType = { kind: 'timestamp', unit: 'ns', zone: null };
export const TIMESTAMPTZ: DataType = { kind: 'timestamp', unit: 'us', zone: 'UTC' };

export const isBlank = (type: DataType): boolean => 'blank' in type;
export const isInteger = (type: DataType): boolean => type.kind.includes('int');
export const isUnsigned = (type: DataType): boolean => type.kind.startsWith('uint');
export const isFloat = (type: DataType): boolean => type.kind.startsWith('float');
export const isNumeric = (type: DataType): boolean => isInteger(type) || isFloat(type) || type.kind === 'decimal';
export const isMoment = (type: DataType): boolean => type.kind === 'date' || type.kind === 'timestamp';
export const isNested = (type: DataType): boolean => ['list', 'struct', 'map'].includes(type.kind);
export const sameType = (a: DataType, b: DataType): boolean => a === b || typeName(a) === typeName(b);
export const namesOf = (schema: Schema): string[] => schema.map((field) => field.name);

/** The types of a column's children. A map is laid out as a list of entries. */
export function childTypes(type: DataType): DataType[] {
  if (type.kind === 'list') return [type.item];
  if (type.kind === 'struct') return type.fields.map((field) => field.type);
  if (type.kind !== 'map') return [];
  const fields = [
    { name: 'key', type: type.key },
    { name: 'value', type: type.value },
  ];
  return [{ kind: 'struct', fields }];
}

/** The same type with `change` applied to each type inside it that has no children. */
export function mapLeaves(type: DataType, change: (leaf: DataType) => DataType): DataType {
  const inner = (child: DataType): DataType => mapLeaves(child, change);
  if (type.kind === 'list') return { kind: 'list', item: inner(type.item) };
  if (type.kind === 'map') return { kind: 'map', key: inner(type.key), value: inner(type.value) };
  if (type.kind !== 'struct') return change(type);
  return { kind: 'struct', fields: type.fields.map(({ name, type }) => ({ name, type: inner(type) })) };
}

export function typeName(type: DataType): string {
  switch (type.kind) {
    case 'decimal':
      return `decimal(${type.precision},${type.scale})`;
    case 'binary':
      return type.holds ? `binary(${type.holds})` : 'binary';
    case 'time':
      return type.unit === 'us' ? 'time' : `time(${type.unit})`;
    case 'timestamp': {
      if (type.zone !== null && type.zone !== 'UTC') return `timestamptz(${type.unit}, ${type.zone})`;
      return `timestamp${type.zone ? 'tz' : ''}${type.unit === 'us' ? '' : `(${type.unit})`}`;
    }
    case 'list':
      return `list<${typeName(type.item)}>`;
    case 'map':
      return `map<${typeName(type.key)}, ${typeName(type.value)}>`;
    case 'struct': {
      const spelled = (name: string): string => (/^\w+$/.test(name) ? name : JSON.stringify(name));
      return `struct<${type.fields.map((field) => `${spelled(field.name)}: ${typeName(field.type)}`).join(', ')}>`;
    }
    default:
      return type.kind;
  }
}

/** The names that SQL, pandas and Polars have for types. */
const FOREIGN_TYPES = {
  bool: 'boolean',
  int8: 'tinyint',
  int16: 'smallint short',
  int32: 'int4',
  int64: 'int integer bigint long',
  float32: 'real float4',
  float64: 'float double number float8',
  'decimal(18,2)': 'numeric',
  string: 'str text varchar char utf8 object category categorical',
  binary: 'blob bytes bytea',
  timestamp: 'datetime datetime64',
  'list<int64>': 'array',
};

function typeHint(word: string): string | undefined {
  const found = Object.entries(FOREIGN_TYPES).find(([, names]) => names.split(' ').includes(word.toLowerCase()));
  return found && `Did you mean ${quoted(found[0])}?`;
}

const TYPE_WORDS = [...PLAIN_KINDS, 'decimal', 'time', 'timestamp', 'timestamptz', 'list', 'struct', 'map'];
export const MAX_TYPE_DEPTH = 64;

/** A zone as Arrow spells it: an offset, or an IANA name in its own letter case. */
function knownZone(zone: string): string | undefined {
  if (zone === 'UTC' || /^[-+]([01]\d|2[0-3])(:?[0-5]\d)?$/.test(zone)) return zone;
  try {
    const { timeZone } = new Intl.DateTimeFormat('en', { timeZone: zone }).resolvedOptions();
    return timeZone.toLowerCase() === zone.toLowerCase() ? timeZone : zone;
  } catch {
    return undefined;
  }
}

export const parseType = (text: string): DataType => readType(text, knownZone);

/** For a type in a file's metadata, which must open whatever zones this machine knows. */
export const parseStoredType = (text: string): DataType => readType(text, (zone) => zone);

function readType(text: string, checkZone: (zone: string) => string | undefined): DataType {
  if (typeof text !== 'string') throw invalid(`A type is text such as 'int64', not ${typeof text}.`);
  let rest = text;
  const fail = (remedy: string): never => {
    throw invalid(`${quoted(text)} is not a type.`, remedy);
  };
  const take = (pattern: RegExp): RegExpExecArray | null => {
    const match = pattern.exec(rest.trimStart());
    if (match) rest = rest.trimStart().slice(match[0].length);
    return match;
  };
  const need = (pattern: RegExp, form: string): RegExpExecArray => take(pattern) ?? fail(`Write it as ${form}.`);

  function read(depth: number): DataType {
    if (depth > MAX_TYPE_DEPTH) fail(`Types nest at most ${MAX_TYPE_DEPTH} deep.`);
    const word = take(/^\w*/)![0].toLowerCase();
    const plain = PLAIN_KINDS.find((kind) => kind === word);
    const holds = plain === 'binary' && take(/^\((uuid|interval)\)/)?.[1];
    if (holds) return { kind: 'binary', holds: holds as 'uuid' | 'interval' };
    if (plain) return { kind: plain };
    switch (word) {
      case 'decimal': {
        const [, precision, scale = 0] = need(/^\(\s*(\d+)\s*(?:,\s*(\d+)\s*)?\)/, 'decimal(18,2)');
        if (+precision! < 1 || +precision! > 76 || +scale > +precision!) {
          fail('A decimal has 1 to 76 digits, and no more places than digits.');
        }
        return { kind: 'decimal', precision: +precision!, scale: +scale };
      }
      case 'time':
      case 'timestamp':
      case 'timestamptz': {
        const [, spelled = 'us', zone] = take(/^\(\s*(s|ms|us|ns)\s*(?:,\s*([^()\s]+)\s*)?\)/) ?? [];
        const unit = spelled as TimeUnit;
        if (word === 'timestamptz') {
          const remedy = `There is no zone ${quoted(zone ?? '')}. Give a name such as Europe/Oslo, or an offset such as +05:30.`;
          return { kind: 'timestamp', unit, zone: checkZone(zone ?? 'UTC') ?? fail(remedy) };
        }
        if (zone) fail('Only timestamptz has a zone.');
        return word === 'time' ? { kind: 'time', unit } : { kind: 'timestamp', unit, zone: null };
      }
      case 'list': {
        need(/^</, 'list<int64>');
        const item = read(depth + 1);
        need(/^>/, 'list<int64>');
        return { kind: 'list', item };
      }
      case 'map': {
        const form = 'map<string, int64>';
        need(/^</, form);
        const key = read(depth + 1);
        need(/^,/, form);
        const value = read(depth + 1);
        need(/^>/, form);
        return { kind: 'map', key, value };
      }
      case 'struct': {
        const form = 'struct<a: int64, b: string>';
        const fields: Field[] = [];
        need(/^</, form);
        do {
          const [, bare, inQuotes] = need(/^(?:(\w+)|("(?:[^"\\\p{Cc}]|\\["\\/bfnrt]|\\u[\da-f]{4})*"))\s*:/iu, form);
          fields.push({ name: bare ?? JSON.parse(inQuotes!), type: read(depth + 1) });
        } while (take(/^,/));
        need(/^>/, form);
        return { kind: 'struct', fields };
      }
      default:
        return fail(typeHint(word) ?? suggestion(word, TYPE_WORDS, 'type'));
    }
  }

  const type = read(0);
  if (rest.trim()) fail(`${quoted(rest.trim())} is left over.`);
  return type;
}
