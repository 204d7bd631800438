import { expect, test } from 'vitest';
import { readJsonl } from '../../../src/index.ts';
import { file, folder, lines } from '../../support/files.js';
import { arrays, failure } from '../../support/frames.js';

const read = (text, options) => readJsonl(file(text, 'data.jsonl'), options);

test.each([
  [['1', '9007199254740993'], 'int64', [1n, 9007199254740993n]],
  [['1', '2.5', 'null'], 'float64', [1, 2.5, null]],
  [['0.5', '9007199254740993'], 'string', ['0.5', '9007199254740993']],
  [['123456789012345678901234567890'], 'string', ['123456789012345678901234567890']],
  [['"007"', '"1"'], 'string', ['007', '1']],
  [['1.10', '"a"', 'true'], 'string', ['1.10', 'a', 'true']],
  [['"2024-01-31"'], 'date', [new Date('2024-01-31')]],
  [['"2024-01-31"', '"2024-02-31"'], 'string', ['2024-01-31', '2024-02-31']],
  [['[1, 2]', '[]'], 'list<int64>', [[1n, 2n], []]],
  [
    ['{"a": true}', '{"b": "x"}'],
    'struct<a: bool, b: string>',
    [
      { a: true, b: null },
      { a: null, b: 'x' },
    ],
  ],
  [['null'], 'string', [null]],
])('%j is %s', async (values, type, expected) => {
  const df = await read(values.map((value) => `{"v": ${value}}\n`).join(''), { onWarning() {} });
  expect([df.schema.v, (await arrays(df, { bigint: true })).flat()]).toEqual([type, expected]);
});

test('keys keep their order, any may be missing, and marks and blank lines are passed over', async () => {
  const df = await read('\ufeff{"b":1,"2020":2,"__proto__":3}\r\n\r\n{"c":"x","b":4}');
  expect([df.columns, await arrays(df)]).toEqual([
    ['b', '2020', '__proto__', 'c'],
    [
      [1, 2, 3, null],
      [4, null, null, 'x'],
    ],
  ]);
});

test('files share one schema, at any block size', async () => {
  const dir = folder({ 'a.jsonl': lines(500, (i) => `{"n":${i},"s":"\\"\\n"}`), 'b.ndjson': '{"n":0.5}\n' });
  const expected = [...Array.from({ length: 500 }, (_, i) => [i, '"\n']), [0.5, null]];
  for (const blockSize of [77, 1000, '1MB'])
    expect(await arrays(await readJsonl(dir, { blockSize }))).toEqual(expected);
});

test.each(['{"a": 1', '[1]', '{"a": 01}', '{"a":1} x'])(
  'the line %s is an error, or skipped and reported',
  async (bad) => {
    const text = `${lines(300, () => '{"a":1}')}${bad}\n{"a":2}\n`;
    expect((await failure(async () => (await read(text, { blockSize: 500 })).toRows())).message).toContain('line 301');
    const warnings = [];
    const df = await read(text, { blockSize: 500, onBadRow: 'skip' });
    expect(await df.toRows({ onWarning: (warning) => warnings.push(warning) })).toHaveLength(301);
    expect(warnings).toMatchObject([{ line: 301, text: bad }]);
  },
);

test('a value that does not fit a given type is an error with its place', async () => {
  const df = await read('{"a":1}\n{"a":1.5}\n', { types: { a: 'int32' } });
  expect((await failure(df.toRows())).message).toMatch(/line 2.*"a"/);
});

test('nesting beyond the limit is refused', async () => {
  const deep = `{"a":${'['.repeat(200_000)}${']'.repeat(200_000)}}\n`;
  expect((await failure(async () => (await read(deep)).toRows())).code).toBe('LIMIT_EXCEEDED');
});

test.each([
  [['[88888888888888.93]', '[0.10]'], 'list<decimal(16,2)>', undefined],
  [['0.10000000000000001', '1.000000000000000056e-01', '2'], 'float64', undefined],
  [['0.5', '2.123456789012345678'], 'float64', /line 2, column "v": "2.123456789012345678".*types/s],
  [['{"a":1}', '{"a":2.123456789012345678}'], 'struct<a: float64>', /line 2.*more digits/],
  [['"Alien"', '1776'], 'string', /line 2, column "v": 1776 is of another kind.*types/s],
  [['[true]', '[1]'], 'list<string>', /line 2, column "v": 1 is of another kind/],
  [['1', '"N/A"', '2'], 'string', /line 2, column "v": "N\/A".*types/s],
])('%j is %s, with no warning once that type is given', async (values, type, message) => {
  const warnings = [];
  const onWarning = (warning) => warnings.push(warning.message);
  const text = values.map((value) => `{"v": ${value}}\n`).join('');
  expect((await read(text, { onWarning })).schema.v).toBe(type);
  await (await read(text, { onWarning, types: { v: type } })).compute({ onWarning });
  expect(warnings).toEqual(message ? [expect.stringMatching(message)] : []);
});

test('what the samples of a large file missed does not change in silence', async () => {
  const block = lines(100, () => `{"x":[1.5],"sum":2.25,"s":{"a":1},"text":"${'x'.repeat(6800)}"}`);
  const odd = '{"x":[2.123456789012345678],"sum":88888888888888.93,"s":{"b":2}}\n';
  const df = await read(block.repeat(33) + odd + block.repeat(67), { blockSize: '1MB' });
  const part = df.partitions([21, 22]);
  const warnings = [];
  await part.select(['x']).compute({ onWarning: (warning) => warnings.push(warning) });
  expect(warnings).toMatchObject([{ code: 'NUMBER_ROUNDED', line: 3301, column: 'x' }]);
  for (const name of ['sum', 's'])
    expect(await failure(part.select([name]).compute())).toMatchObject({ code: 'TYPE_TOO_NARROW', line: 3301 });
});
