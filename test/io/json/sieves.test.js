// The kernel against JSON.parse and the general decoder, on seeded records and on damaged copies of them.
import { expect, test } from 'vitest';
import { ColumnSieve } from '../../../io/json/column-sieve.js';
import { decodeJson } from '../../../io/json/decode.js';
import { withKernel } from '../../../io/json/kernel.js';
import { walkLines } from '../../../io/json/lines.js';
import { RecordDecoder } from '../../../io/json/record-decoder.js';
import { walkRun } from '../../../io/json/run.js';
import { Shape } from '../../../io/json/shape.js';
import { ShapeSieve } from '../../../io/json/shape-sieve.js';
import { memorySource } from '../../../io/store/store.js';
import { isValid } from '../../../io/table/column.js';
import { storedReader } from '../../../io/table/scalars.js';
import { parseType } from '../../../io/table/types.js';
import { effort } from '../../support/effort.js';
import { generator } from '../../support/random.js';

const KEYS = ['a', 'b', '', 'é😀', 'a"b', 'a\\', '7', '__proto__', 'value', 'a key of more than sixteen bytes', 'a\n'];
const PIECES = ['a', ' ', '"', '\\', '/', '\n', '\t', '\b\f\r', '\0', 'é', '€', '😀', '\x7f', '}', 'sixteen letters.'];
const ODD = `-0 0.0 -0.0 1e2 1E+2 1e400 1e-400 5e-324 0.1234567890123456789 9007199254740991 9007199254740992 1.0 -128
  9007199254740993 9223372036854775807 -9223372036854775808 9223372036854775808 18446744073709551615 255 256 -129 NaN
  2147483648 -Infinity "NaN" "Infinity" 0.99999999999999999999 99999999999999999.99 0.10000000000000001 "1.50" true
  {} [] [1] {"z":1} "" "\\ud800" "\\udc00\\ud800" "2023-02-29" "0000-01-01" "2024-01-01T24:00" "2024-01-01T1:02"
  "2024-01-01T00:00:00.1234567891" "2024-01-01T00:00:00.000000001" "2024-01-01T00:00z" "2024-01-01T00:00+24"
  "9999-12-31T00:00:00" "2024-01-01T00:00:00." "2024-01-01T00:00UTC+01" "2024-01-01T00:00+013" 0.0000001`.split(/\s+/);
const INFERRED = ['bool', 'int64', 'float64', 'string', 'date', 'timestamp', 'timestamptz', 'decimal(38,2)'];
const GIVEN = ['int8', 'uint8', 'int32', 'uint32', 'uint64', 'float32', 'decimal(9,3)', 'timestamp(ns)', 'binary'];

function typeOf(random, names, depth) {
  if (depth > 0 && (depth > 3 || random.chance(0.7))) return parseType(random.pick(names));
  if (depth > 0 && random.chance(0.5)) return { kind: 'list', item: typeOf(random, names, depth + 1) };
  if (depth > 0 && names.includes('binary') && random.chance(0.4))
    return { kind: 'map', key: parseType('string'), value: typeOf(random, names, depth + 1) };
  const keys = KEYS.filter((key) => key === 'a' || random.chance(0.35));
  return { kind: 'struct', fields: keys.map((name) => ({ name, type: typeOf(random, names, depth + 1) })) };
}

/** Writes values of a type in every way that JSON allows. `oddness` is the chance of one that may not fit. */
function writer(random, oddness, spaces) {
  const times = (most, make) => Array.from({ length: random.below(most + 1) }, make);
  const digits = (count) => Array.from({ length: count }, () => random.below(10)).join('');
  const whole = (most) => `${random.pick(['', '', '-'])}${1 + random.below(9)}${digits(random.below(most))}`;
  const two = (beyond, least = 0) => String(least + random.below(beyond)).padStart(2, '0');
  const pad = (text) => random.pick(spaces) + text + random.pick(spaces);
  const escaped = (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const string = (text) =>
    random.chance(0.1) ? `"${text.split('').map(escaped).join('')}"` : JSON.stringify(text).replace('/', '\\/');
  const day = () => `${1900 + random.below(300)}-${two(12, 1)}-${two(28, 1)}`;
  const moment = () => `${day()}${random.pick('T ')}${two(24)}:${two(60)}${random.pick(['', ':07', ':59', ':00.25'])}`;
  const scalars = {
    bool: () => random.pick(['true', 'false']),
    int64: () => whole(random.pick([3, 18])),
    float32: () => `${whole(2)}.${digits(2)}`,
    float64: () =>
      random.pick([
        whole(9),
        `${whole(6)}.${digits(1 + random.below(6))}`,
        `${whole(9) / 7}`,
        `${whole(4)}e${whole(2)}`,
      ]),
    decimal: ({ precision }) => `${whole(precision - 3 > 9 ? 20 : 6)}.${digits(2)}`,
    string: () => string(times(6, () => random.pick(PIECES)).join('')),
    date: () => string(day()),
    timestamp: ({ zone }) => string(moment() + (zone ? random.pick(['Z', ' UTC', '+01', '-0330', '+05:45']) : '')),
    binary: () => '"YQ=="',
  };
  const value = (type, isRecord) => {
    if (!isRecord && random.chance(oddness)) return random.pick(ODD);
    if (!isRecord && random.chance(0.1)) return 'null';
    if (type.kind === 'list') return `[${pad(times(4, () => pad(value(type.item))).join())}]`;
    if (type.kind === 'string' && random.chance(Math.min(0.15, 10 * oddness)))
      return value(typeOf(random, INFERRED, 0));
    if (type.kind === 'map')
      return value({ kind: 'struct', fields: times(4, () => ({ name: random.pick(KEYS), type: type.value })) });
    if (type.kind !== 'struct') return scalars[type.kind]?.(type) ?? String(random.below(128));
    const fields = random.chance(0.5) ? type.fields : times(type.fields.length, () => random.pick(type.fields));
    return `{${pad(fields.map((field) => `${pad(string(field.name))}:${pad(value(field.type))}`).join())}}`;
  };
  return (type) => pad(value(type, true));
}

const BROKEN = [[0xff], [0x80], [0xc3], [0xc0, 0x80], [0xed, 0xa0, 0x80], [0xf4, 0x90, 0x80, 0x80], [0xe0, 0x9f, 0xbf]];

function damage(random, bytes) {
  const at = random.below(bytes.length);
  const mark = Buffer.from(random.chance(0.3) ? random.pick(BROKEN) : random.pick([...'[]{}",:\\ 0.e-+u\t\0', '']));
  return Buffer.concat([bytes.subarray(0, at), mark, bytes.subarray(at + random.below(2))]);
}

function caseOf(seed, { oddness, damaged, names = INFERRED }) {
  const random = generator(seed);
  const type = typeOf(random, names, 0);
  const json = random.pick([undefined, undefined, 'array', 'objects']);
  const write = writer(random, oddness, random.pick([[''], ['', ' '], ['', '\t  ', json ? '\n  ' : '\r']]));
  const texts = Array.from({ length: 1 + random.below(40) }, () => write(type));
  const records = texts.map((text) => (random.chance(damaged) ? damage(random, Buffer.from(text)) : Buffer.from(text)));
  const between = Buffer.from({ array: ',', objects: '' }[json] ?? '\n');
  const bytes = Buffer.concat(records.flatMap((record) => [between, record]).slice(1));
  const dialect = { newline: '\n', json };
  const walk = (visit) =>
    json
      ? walkRun('f', dialect, memorySource(bytes), { line: 1 }, visit)
      : walkLines('f', dialect, memorySource(bytes), 1, visit);
  return { random, type, texts, bytes, walk, text: { file: { name: 'f' }, dialect } };
}

function valueAt(column, row) {
  const { type, offsets, children, values } = column;
  if (!isValid(column, row)) return null;
  if (type.kind === 'struct') return children.map((child) => valueAt(child, row));
  if (type.kind === 'bool') return ((values[row >> 3] >> (row & 7)) & 1) === 1;
  if (!offsets) return storedReader(column)(row);
  const [start, end] = offsets.subarray(row);
  if (children.length === 0) return Buffer.from(values.subarray(start, end)).toString();
  return Array.from({ length: end - start }, (_, i) => valueAt(children[0], start + i));
}

const rowsOf = ({ columns, length }) => Array.from({ length }, (_, row) => columns.map((own) => valueAt(own, row)));

function expectedOf(value, type) {
  if (value === null) return null;
  if (type.kind === 'list') return value.map((item) => expectedOf(item, type.item));
  if (type.kind !== 'struct') return value;
  return type.fields.map(({ name, type }) => expectedOf(Object.hasOwn(value, name) ? value[name] : null, type));
}

test('the kernel takes every sound record, with the values of JSON.parse', async () => {
  for (let seed = 0; seed < effort(40, 2000); seed++) {
    const { type, texts, walk } = caseOf(seed, { oddness: 0, damaged: 0, names: ['bool', 'float64', 'string'] });
    await withKernel(async (kernel) => {
      const keys = type.fields.map(({ name, type }) => ({ name, whole: type, part: type, isGiven: false }));
      const sieve = new ColumnSieve(kernel, keys);
      const rows = [];
      await walk(({ parse }) => {
        expect(parse(sieve), `seed ${seed}`).toEqual([]);
        rows.push(...rowsOf(sieve.drain(type.fields)));
      });
      expect(rows, `seed ${seed}`).toEqual(texts.map((text) => expectedOf(JSON.parse(text), type)));
    });
  }
}, 120_000);

function pruned(random, type) {
  if (type.kind === 'list') return { ...type, item: pruned(random, type.item) };
  if (type.kind !== 'struct') return type;
  const fields = type.fields.filter(() => random.chance(0.7));
  return { ...type, fields: fields.map((field) => ({ ...field, type: pruned(random, field.type) })) };
}

async function outcomeOf(decode) {
  const warnings = [];
  const result = await decode(({ message }) => warnings.push(message)).catch((error) => error.message);
  return { result, warnings };
}

test('rows, warnings and errors are those of the general decoder, also where columns are left out', async () => {
  for (let seed = 0; seed < effort(120, 4000); seed++) {
    const isGiven = seed % 2 === 0;
    const { random, type, bytes, walk, text } = caseOf(seed, {
      oddness: isGiven ? 0.03 : 0.004,
      damaged: seed % 3 === 0 ? 0.1 : 0,
      names: isGiven ? [...INFERRED, ...GIVEN] : INFERRED,
    });
    const names = type.fields.map(({ name }) => name);
    const format = {
      all: type.fields,
      given: isGiven ? names : [],
      onBadRow: seed % 5 === 0 ? 'error' : 'skip',
      watched: isGiven ? [] : names.map((name) => ({ name, places: random.pick([undefined, 2, 9]) })),
    };
    const schema = (random.chance(0.5) ? type : pruned(random, type)).fields;
    const expected = await outcomeOf(async (warn) => {
      const decoder = new RecordDecoder(text, format, schema, warn, () => {});
      const rows = [];
      await walk(({ parse }) => void rows.push(...rowsOf(decoder.decode(parse()).batch)));
      return rows;
    });
    const range = { text, source: memorySource(bytes), line: 1 };
    const found = await outcomeOf((warn) => decodeJson(range, format, schema, Infinity, warn).then(rowsOf));
    expect(found, `seed ${seed}`).toEqual(expected);
  }
}, 300_000);

function findingsOf(shape) {
  const { type, numbers, texts, firstText, places, rounded, mixed, item, fields } = shape;
  const below = [...(item ? [item] : []), ...fields.map(({ name }) => shape.field(name))].map(findingsOf);
  return { type, numbers, texts, firstText, places, rounded, mixed, below };
}

test('inference finds the same in the records that the kernel picks as in all of them', async () => {
  let [all, picked] = [0, 0];
  for (let seed = 0; seed < effort(80, 5000); seed++) {
    const { walk } = caseOf(seed, { oddness: [0, 0.02, 0.3][seed % 3], damaged: seed % 4 === 0 ? 0.1 : 0 });
    const infer = async (sieve) => {
      const shape = new Shape();
      const add = ({ fields, line }) => {
        shape.shared.place = { line };
        if (sieve) picked++;
        else all++;
        for (const [key, value] of Object.entries(fields ?? {})) shape.field(key).add(value);
      };
      await walk(({ parse }) => parse(sieve).forEach(add)).catch((error) => expect(error.code).toBe('INPUT_INVALID'));
      sieve?.countInto(shape);
      return findingsOf(shape);
    };
    expect(await withKernel((kernel) => infer(new ShapeSieve(kernel, []))), `seed ${seed}`).toEqual(await infer());
  }
  expect(picked).toBeLessThan(0.7 * all);
}, 300_000);
