// The loops that print rows give the bytes of a plain encoder, which spells one value at a time.
import { expect, test } from 'vitest';
import { seeded } from '../../../bench/random.js';
import { textPieces } from '../../../io/dataset/text-pieces.ts';
import { bytesOf, isValid, makeColumn, widthOf } from '../../../io/table/column.ts';
import { valueReader } from '../../../io/table/rows.ts';
import { floatText, objectSpeller } from '../../../io/table/to-json.ts';
import { childTypes, isFloat, parseType } from '../../../io/table/types.ts';
import { defused, isFormula } from '../../../io/text/formulas.ts';
import { effort } from '../../support/effort.js';

const COUNT = effort(400, 20_000);
const random = seeded(1);
const upTo = (n) => Math.floor(random() * n);
const many = (make) => Array.from({ length: COUNT }, make);
const digits = (most) => Array.from({ length: 1 + upTo(most) }, () => (upTo(3) ? upTo(10) : 0)).join('');
const sign = () => (upTo(2) ? '-' : '');

const someBits = (length) => Uint8Array.from({ length: (length + 7) >> 3 }, () => upTo(256) | upTo(256));

function plainly({ names, columns, length }, { kind, delimiter, spreadsheet }) {
  const rows = (spell) => Array.from({ length }, (_, row) => spell(row));
  if (kind !== 'csv') {
    const objects = rows(objectSpeller(names, columns));
    return { text: kind === 'json' ? objects.join(',\n') : objects.map((object) => `${object}\n`).join('') };
  }
  let formula;
  const fields = columns.map((column, i) => {
    const read = valueReader(column, names[i], 'exact');
    return (row) => {
      if (!isValid(column, row)) return '';
      let text = isFloat(column.type) ? floatText(read(row)) : String(read(row));
      if (column.type.kind === 'string' && spreadsheet) text = defused(text);
      if (column.type.kind === 'string' && spreadsheet === undefined && isFormula(text))
        formula ??= { column: names[i], text };
      const isQuoted = /^$|[",;|\t\r\n]|^\s|\s$|^sep=/.test(text) || text.includes(delimiter);
      return isQuoted ? `"${text.replaceAll('"', '""')}"` : text;
    };
  });
  const lines = rows((row) => fields.map((field) => field(row)).join(delimiter) + (spreadsheet ? '\r\n' : '\n'));
  return { text: lines.join(''), formula };
}

function printed(batch, format) {
  const pieces = Array.from(textPieces(batch, format, false), (piece) => ({ ...piece, bytes: piece.bytes.slice() }));
  const between = Buffer.from(format.kind === 'json' ? ',\n' : '');
  const bytes = Buffer.concat(pieces.flatMap((piece) => [between, piece.bytes]).slice(1));
  return { bytes, formula: pieces.find((piece) => piece.formula)?.formula };
}

const csv = (delimiter, spreadsheet) => ({ kind: 'csv', delimiter, spreadsheet });
const JSONS = [{ kind: 'jsonl' }, { kind: 'json' }];
const FORMATS = [...JSONS, csv(','), csv(';', true), csv('.', false)];

function expectPlain(columns, formats = FORMATS) {
  const names = columns.map((_, i) => `c"${'é'.repeat(9 * i)}`);
  const batch = { names, columns, length: columns[0].length };
  for (const format of formats) {
    const [{ bytes, formula }, expected] = [printed(batch, format), plainly(batch, format)];
    if (!Buffer.from(expected.text).equals(bytes)) {
      const [found, lines] = [Buffer.from(bytes).toString(), expected.text].map((text) => text.split('\n'));
      const row = lines.findIndex((line, i) => line !== found[i]);
      expect.fail(`${JSON.stringify(format)}: line ${row} is ${found[row]}, not ${lines[row]}`);
    }
    expect(formula).toEqual(expected.formula);
  }
}

const withNulls = (column) => ({ ...column, validity: someBits(column.length) });
const expectSpelled = (column, formats) => expectPlain([column, withNulls(column)], formats);

function storedColumn(type, numbers) {
  const width = widthOf(type);
  const values = new Uint8Array(numbers.length * width);
  for (let at = 0; at < values.length; at++)
    values[at] = Number((numbers[Math.floor(at / width)] >> BigInt(8 * (at % width))) & 255n);
  return makeColumn(type, numbers.length, { values });
}

function offsetsOf(lengths) {
  let end = 0;
  return Int32Array.from([0, ...lengths], (length) => {
    end += length;
    return end;
  });
}

function textColumn(texts, type = parseType('string')) {
  const parts = texts.map((text) => Buffer.from(text));
  const offsets = offsetsOf(parts.map(({ length }) => length));
  return makeColumn(type, texts.length, { values: Buffer.concat(parts), offsets });
}

const EDGES = [0n, 719_528n, 2_932_896n, ...[31n, 32n, 53n, 63n, 64n, 127n].map((bits) => 2n ** bits)]
  .concat(Array.from({ length: 39 }, (_, power) => 10n ** BigInt(power)))
  .flatMap((n) => [n - 1n, n, n + 1n])
  .flatMap((n) => [n, -n]);

test.each([
  ...['int8', 'uint16', 'int32', 'uint32', 'int64', 'uint64', 'date', 'float16', 'time(ms)'],
  ...[0, 2, 7, 8, 18, 19, 20, 38].map((scale) => `decimal(38,${scale})`),
  ...['decimal(50,3)', 'timestamp(s)', 'timestamptz(ms)', 'timestamp', 'timestamptz(ns)'],
])('%s', (name) => {
  const numbers = many(() => BigInt(sign() + digits(name === 'date' ? 7 : 15) + '000'.repeat(upTo(2))));
  const longs = EDGES.filter((n) => BigInt.asIntN(64, n) === n);
  for (const values of [EDGES, [...longs, ...numbers]]) expectSpelled(storedColumn(parseType(name), values));
});

test.each([
  ['s', 1],
  ['ms', 1e3],
  ['us', 1e6],
  ['ns', 1e9],
])('times of day in %s', (unit, perSecond) => {
  const rounded = (ticks, step) => ticks - (ticks % step);
  const ticks = [0, 86_400 * perSecond, ...many(() => rounded(upTo(86_400 * perSecond), 10 ** upTo(10)))];
  expectSpelled(storedColumn({ kind: 'time', unit }, ticks.map(BigInt)), [...FORMATS, csv(':')]);
});

test('every day around leap days', () => {
  const [first, length] = effort([10_950, 500], [-719_600, 900_000]);
  const values = bytesOf(Int32Array.from({ length }, (_, i) => first + i));
  expectPlain([makeColumn(parseType('date'), length, { values })], [csv(',')]);
});

const doubles = (numbers) =>
  makeColumn(parseType('float64'), numbers.length, { values: bytesOf(Float64Array.from(numbers)) });

test.each([
  ['float64', Float64Array],
  ['float32', Float32Array],
])('%s', (name, View) => {
  const edges = [0, -0, 1e-6, 1e-7, 1e8, 99_999_999.999999, 0.1 + 0.2, 2 ** 53 - 1, Number.NaN, -Infinity, Infinity];
  const numbers = View.from([...edges, ...many(() => Number(`${sign()}${digits(10)}.${digits(8)}`))]);
  expectSpelled(makeColumn(parseType(name), numbers.length, { values: bytesOf(numbers) }));
});

test('any double has its shortest digits', () => {
  const powers = [
    ...Array.from({ length: 2098 }, (_, i) => 2 ** (i - 1074)),
    ...Array.from({ length: 632 }, (_, i) => Number(`1e${i - 323}`)),
  ];
  const bits = [...new BigUint64Array(Float64Array.from(powers).buffer)].flatMap((n) => [n - 1n, n, n + 1n]);
  const length = effort(4000, 1_000_000);
  for (const numbers of [
    new Float64Array(BigUint64Array.from(bits).buffer),
    new Float64Array(Uint32Array.from({ length: 2 * length }, () => upTo(2 ** 32)).buffer),
    Array.from({ length }, () => (random() + random() / 2 ** 32) * 10 ** (upTo(28) - 9)),
    Array.from({ length }, () => Number(`${digits(17)}e${upTo(60) - 35}`)),
    Array.from({ length }, (_, i) => (i % 2 ? i * Number.MIN_VALUE : 2 ** (44 + upTo(9)) + upTo(4096) / 64)),
  ])
    expectPlain([doubles(numbers)], [{ kind: 'jsonl' }]);
});

const PIECES = [
  ...'aaaa1  ",;|\t\r\n\v\0\x1f\x7f\\=+-@＝＋－＠é§\xa0\u2028\ufeff😀',
  'sep=',
  'some words or other',
  '::',
];
const someText = () => Array.from({ length: upTo(6) }, () => PIECES[upTo(PIECES.length)]).join('');

test('text', () => {
  const columns = [0, 1].map(() => withNulls(textColumn([...many(someText), 'a"'.repeat(9000), '\0'.repeat(9000)])));
  expectPlain(columns, [...FORMATS, ...[' ', '\t', '§', '::', 'a'].map((delimiter) => csv(delimiter, true))]);
});

test('each character, first and last', () => {
  const ranges = effort(
    [
      [0, 0x100],
      [0x167f, 3],
      [0x1fff, 0x62],
      [0x2fff, 3],
      [0xfefe, 0x30],
    ],
    [
      [0, 0xd800],
      [0xe000, 0x2100],
    ],
  );
  const all = ranges.flatMap(([first, length]) => Array.from({ length }, (_, i) => String.fromCodePoint(first + i)));
  expectPlain([textColumn(all.flatMap((c) => [`${c}a`, `a${c}`, `a${c}a`, `${c}=a`]))]);
});

test('broken UTF-8 is replaced', () => {
  expectSpelled(textColumn(['é', Uint8Array.of(0x3d, 0x61, 0xff), Uint8Array.of(0xe2, 0x80), '']));
});

test('rows that grow too long for one piece', () => {
  const texts = Array.from({ length: 9000 }, (_, i) => (i < 8500 ? '' : `=a${i}`.repeat(500)));
  expectPlain(
    [textColumn(texts), textColumn(texts.map((text, i) => (i === 8400 ? '@b' : text)))],
    [csv(','), ...JSONS],
  );
});

function anyColumn(type, length) {
  const each = (make) => Array.from({ length }, make);
  if (type.kind === 'string' || type.kind === 'binary') return textColumn(each(someText), type);
  if (type.kind === 'bool') return makeColumn(type, length, { values: someBits(length) });
  if (widthOf(type) > 0)
    return storedColumn(
      type,
      each(() => BigInt(sign() + digits(12))),
    );
  const offsets = type.kind === 'struct' ? null : offsetsOf(each(() => upTo(4)));
  const children = childTypes(type).map((child) => anyColumn(child, offsets?.at(-1) ?? length));
  return makeColumn(type, length, { offsets, children: type.kind === 'map' ? children : children.map(withNulls) });
}

test('booleans', () => expectSpelled(anyColumn(parseType('bool'), COUNT), [...FORMATS, csv('u')]));

test.each([
  'list<list<int32>>',
  'list<struct<a: string, "b c": list<bool>, d: decimal(50,2)>>',
  'struct<at: timestamp, inner: struct<x: float32, bytes: binary>>',
  'map<string, list<date>>',
  'map<int64, string>',
])('%s as JSON', (name) => {
  for (const length of [0, 1, 1, 1, COUNT]) expectSpelled(anyColumn(parseType(name), length), JSONS);
});
