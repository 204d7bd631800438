import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readCsv, readParquet } from '../../../src/index.ts';
import { effort } from '../../support/effort.js';
import { file, folder, lines } from '../../support/files.js';
import { arrays, parse } from '../../support/frames.js';
import { generator } from '../../support/random.js';

const PIECES = [
  'a',
  'Zoë',
  ' ',
  '"',
  '""',
  ',',
  ';',
  '\t',
  '\n',
  '\r\n',
  '\n1,2,3\n',
  '東京',
  '😀',
  "'",
  '\\',
  '3" nail',
  'NA',
  '7',
];
const moment = (r, step) => new Date(Math.floor((r.next() * 3e14 - 6e13) / step) * step);

/** For each type: a first value that settles it, any value, and a value's text. */
const KINDS = {
  bool: [true, (r) => r.chance(0.5), (value, r) => r.pick([String(value), String(value).toUpperCase()])],
  int64: [1n, (r) => r.int64(), String],
  float64: [
    0.5,
    (r) => r.pick([r.double(), r.next(), r.below(1e6) / 100, -0, Number.NaN, -Infinity]),
    (value, r) =>
      Object.is(value, -0) ? '-0.0' : Math.abs(value) > 1e15 || r.chance(0.2) ? value.toExponential() : String(value),
  ],
  string: ['x', (r) => r.list(r.below(r.pick([3, 6, 40])), () => r.pick(PIECES)).join(''), String],
  date: [new Date(0), (r) => moment(r, 86_400_000), (value) => value.toISOString().slice(0, 10)],
  timestamp: [
    new Date(0),
    (r) => moment(r, 1),
    (value, r) =>
      value
        .toISOString()
        .replace('T', r.pick(['T', ' ']))
        .slice(0, -1),
  ],
  timestamptz: [
    new Date(0),
    (r) => moment(r, 1),
    (value) => new Date(+value + 19_800_000).toISOString().replace('Z', '+05:30'),
  ],
};

function randomCsv(r) {
  const types = r.list(1 + r.below(6), () => r.pick(Object.keys(KINDS)));
  const [delimiter, newline, nulls] = [r.pick([',', ';', '\t', '|']), r.pick(['\n', '\r\n']), r.pick([0, 0.1, 0.6])];
  const rows = r.list(1 + r.below(r.pick([5, 60, 3000])), (i) =>
    types.map((type) => (i === 0 ? KINDS[type][0] : r.chance(nulls) ? null : KINDS[type][1](r))),
  );
  const field = (value, i) => {
    if (value === null) return '';
    const text = KINDS[types[i]][2](value, r);
    // A quote that is not a field's first character is left bare, as careless writers do.
    const needsQuotes = text === '' || text.includes(delimiter) || /^"|[\r\n]/.test(text);
    return needsQuotes || r.chance(0.1) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const body = [types.map((_, i) => `c${i}`), ...rows.map((row) => row.map(field))].map((row) => row.join(delimiter));
  const text = body.join(newline) + (body.at(-1) === '' || r.chance(0.7) ? newline : '');
  return { types, rows, text, options: types.length === 1 ? { delimiter } : {} };
}

test.each(Array.from({ length: effort(25, 70) }, (_, seed) => seed))(
  'random table %i comes back at any block size',
  async (seed) => {
    const r = generator(seed);
    const { types, rows, text, options } = randomCsv(r);
    const blockSize = Math.ceil(text.length / r.pick([1, 2, 7, 30, 150]));
    const df = await readCsv(file(text), { ...options, blockSize, onWarning() {} });
    expect(Object.values(df.schema)).toEqual(types);
    expect(await arrays(df, { bigint: true })).toEqual(rows);
    expect(await df.count()).toBe(rows.length);
    if (seed % 4 > 0) return;
    const output = join(folder(), r.pick(['out', 'out.parquet']));
    await df.toParquet(output, { rowGroupSize: r.pick([7, 1000, 1e6]) });
    expect(await arrays(await readParquet(output), { bigint: true })).toEqual(rows);
  },
);

test('every possible cut is right among quoted newlines and stray quotes', async () => {
  const text = 'id,note\n1,3" nail\n2,"a\n3,b""\n"\n4,x""y\n5,""\n6,"""\n7,"""\n8,end"';
  const rows = [
    [1n, '3" nail'],
    [2n, 'a\n3,b"\n'],
    [4n, 'x""y'],
    [5n, ''],
    [6n, '"\n7,"'],
    [8n, 'end"'],
  ];
  for (let blockSize = 1; blockSize <= text.length; blockSize++)
    expect((await parse(text, { blockSize })).rows).toEqual(rows);
});

test('a field larger than the decoder window and than a block is read whole', async () => {
  const long = lines(200_000, (i) => `${i},"row"`);
  const { rows } = await parse(`id,text\n1,"${long.replaceAll('"', '""')}"\n2,x\n`, { blockSize: '300kB' });
  expect(rows.map(([id, text]) => [id, text === long || text])).toEqual([
    [1n, true],
    [2n, 'x'],
  ]);
});

test('floats round to the nearest double, ties and extremes included', async () => {
  const r = generator(1);
  const digits = (count) => r.list(count, () => r.below(10)).join('');
  // Halfway between two doubles, and a hair to either side.
  const ties = r.list(
    3000,
    () => `${(2n ** 53n + BigInt(r.below(2 ** 40))) << BigInt(r.below(9))}.${r.pick(['0', '0000000000000000000001'])}`,
  );
  const texts = [
    ...[
      '4.9e-324',
      '2.2250738585072011e-308',
      '2.2250738585072014e-308',
      '1.7976931348623157e308',
      '1e23',
      '8.5e22',
      '.5',
      '2.',
    ],
    ...ties,
    ...r.list(60_000, () => `${1 + r.below(9)}.${digits(r.below(25))}e${r.below(620) - 315}`),
    ...r.list(20_000, () => `-0.${digits(1 + r.below(22))}`),
  ];
  const { rows } = await parse(`x\n${texts.join('\n')}`);
  expect(texts.filter((text, i) => !Object.is(rows[i][0], Number(text)))).toEqual([]);
});

test('a float32 is rounded once, not by way of a double', async () => {
  const { rows } = await parse('x\n1.00000005960464477539062501\n1.000000059604644775390625\n', {
    types: { x: 'float32' },
  });
  expect(rows).toEqual([[1 + 2 ** -23], [1]]);
});
