// Values that are written straight as bytes are spelled as their spellers spell them.
import { expect, test } from 'vitest';
import { seeded } from '../../../bench/random.js';
import { bytesOf, makeColumn, widthOf } from '../../../io/table/column.ts';
import { jsonSpeller } from '../../../io/table/to-json.ts';
import { parseType } from '../../../io/table/types.ts';
import { csvSpeller, encodeText } from '../../../io/text/encode.ts';
import { defused } from '../../../io/text/formulas.ts';
import { effort } from '../../support/effort.js';

const COUNT = effort(400, 20_000);
const random = seeded(1);
const upTo = (n) => Math.floor(random() * n);
const many = (make) => Array.from({ length: COUNT }, make);
const digits = (most) => Array.from({ length: 1 + upTo(most) }, () => (upTo(3) ? upTo(10) : 0)).join('');
const sign = () => (upTo(2) ? '-' : '');

function expectSpelled(column) {
  const batch = { names: ['c'], columns: [column], length: column.length };
  const [csv, json] = [csvSpeller(column, 'c', ',', defused), jsonSpeller(column, 'c')];
  for (const [format, line] of [
    [{ kind: 'csv', delimiter: ',', spreadsheet: true }, (row) => `${csv(row)}\r\n`],
    [{ kind: 'jsonl' }, (row) => `{"c":${json(row)}}\n`],
  ]) {
    const expected = Array.from({ length: column.length }, (_, row) => line(row)).join('');
    const found = Buffer.concat(encodeText(batch, format, false)).toString();
    if (found !== expected) expect(found.split('\n')).toEqual(expected.split('\n'));
    expect(found).toHaveLength(expected.length);
  }
}

const EDGES = [
  0n,
  719_528n,
  2_932_896n,
  10n ** 9n,
  2n ** 31n,
  2n ** 32n,
  2n ** 53n - 2n ** 32n,
  2n ** 53n,
  2n ** 63n,
  2n ** 64n,
]
  .flatMap((n) => [n - 1n, n, n + 1n])
  .flatMap((n) => [n, -n]);

test.each([
  ...['int8', 'uint16', 'int32', 'uint32', 'int64', 'uint64', 'date'],
  ...['decimal(20,0)', 'decimal(20,2)', 'decimal(38,9)', 'decimal(38,10)', 'decimal(50,3)'],
  ...['timestamp(s)', 'timestamptz(ms)', 'timestamp', 'timestamptz(ns)'],
])('%s', (name) => {
  const type = parseType(name);
  const width = widthOf(type);
  const numbers = [...EDGES, ...many(() => BigInt(sign() + digits(name === 'date' ? 7 : 17) + '000'.repeat(upTo(2))))];
  const values = new Uint8Array(numbers.length * width);
  for (let at = 0; at < values.length; at++)
    values[at] = Number((numbers[Math.floor(at / width)] >> BigInt(8 * (at % width))) & 255n);
  expectSpelled(makeColumn(type, numbers.length, { values }));
});

test('every day around leap days', () => {
  const [first, length] = effort([10_950, 500], [-719_600, 900_000]);
  const values = bytesOf(Int32Array.from({ length }, (_, i) => first + i));
  expectSpelled(makeColumn(parseType('date'), length, { values }));
});

test.each([
  ['float64', Float64Array],
  ['float32', Float32Array],
])('%s', (name, View) => {
  const edges = [0, -0, 1e-6, 1e-7, 5e-324, 1e9, 999_999_999.999999, 0.1 + 0.2, 1e21, 2 ** 53, Number.NaN, -Infinity];
  const numbers = View.from([...edges, ...many(() => Number(`${sign()}${digits(10)}.${digits(8)}`))]);
  expectSpelled(makeColumn(parseType(name), numbers.length, { values: bytesOf(numbers) }));
});

test('text', () => {
  const pieces = [...'aaaa1  ",;|\t\r\n\v\0\x7f\\=+-@＝é\xa0\u2028\ufeff😀', 'sep=', 'words and words'];
  const texts = [
    ...many(() => Array.from({ length: upTo(5) }, () => pieces[upTo(pieces.length)]).join('')),
    'a"'.repeat(9000),
  ];
  let end = 0;
  const offsets = Int32Array.from(['', ...texts], (text) => {
    end += Buffer.byteLength(text);
    return end;
  });
  expectSpelled(makeColumn(parseType('string'), texts.length, { values: Buffer.from(texts.join('')), offsets }));
});
