import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readCsv, readJson, readJsonl } from '../../../src/index.ts';
import { findInputs, readFound } from '../../../src/job/formats.ts';
import { effort, longTest } from '../../support/effort.js';
import { file, folder, lines, VEGA } from '../../support/files.js';
import { arrays, failure } from '../../support/frames.js';

const read = (text, options) => readJson(file(text, 'data.json'), options);
const rowsOf = async (text, options) => (await read(text, options)).toRows(options && { onWarning: options.onWarning });
const advised = (message) => /records: '(.*?)' for/.exec(message)[1];

const ROWS = Array.from({ length: 30 }, (_, n) => ({ n, s: `\\"}],[{é${'\\'.repeat(n)}`, l: [{ a: n }] }));
const ARRAY = JSON.stringify(ROWS);
const WRAPPED = JSON.stringify({ data: { no: [{ x: ']' }], 'the.rows': ROWS }, rows: [{ y: 1 }] }, null, 1);

test.each([
  ['an array', ARRAY],
  ['an indented array with a mark', `\ufeff${JSON.stringify(ROWS, null, '\t').replaceAll('\n', '\r\n')}`],
  ['indented objects', ROWS.map((row) => JSON.stringify(row, null, 2)).join('\n')],
  ['objects on one line', ROWS.map((row) => JSON.stringify(row)).join('')],
  ['objects with commas', lines(30, (i) => `${JSON.stringify(ROWS[i])},`)],
  ['UTF-16', Buffer.from(`\ufeff${ARRAY}`, 'utf16le')],
  ['an array at a path', WRAPPED, 'data.the.rows'],
  ['the same in gzip', gzipSync(WRAPPED), 'data.the.rows'],
  ['an array in an array', `[{"page":1},${ARRAY}]`, '1'],
])('%s gives its rows at any block size', async (_, text, records) => {
  for (const blockSize of effort([700], [1, 30, 700, '1MB']))
    expect(await rowsOf(text, { records, blockSize })).toEqual(ROWS);
});

test('numbers keep their digits, and files of any layout share a schema and their folders', async () => {
  const df = await readJson(
    folder({
      'k=1/a.json': '[{"id":9007199254740993,"sum":88888888888888.93,"x":1}]',
      'k=2/a.json': '{\n"id":1,"sum":0.10,"x":0.5}',
      'k=3/a.json': '[ ]',
    }),
  );
  expect(df.schema).toEqual({ id: 'int64', sum: 'decimal(16,2)', x: 'float64', k: 'int64' });
  expect(await arrays(df.cast({ id: 'string', sum: 'string' }))).toEqual([
    ['9007199254740993', '88888888888888.93', 1, 1],
    ['1', '0.10', 0.5, 2],
  ]);
  expect(await df.explain()).toContain('readJson ');
});

test.each([
  ['[1, null, 2.5]', [1, null, 2.5]],
  ['["a,", "]"]', ['a,', ']']],
  ['[[1, 2], []]', [[1, 2], []]],
])('%s is a column of values', async (text, values) => {
  expect(await rowsOf(text, { blockSize: 4 })).toEqual(values.map((value) => ({ value })));
});

test('an empty array needs types', async () => {
  expect((await failure(read('[]'))).message).toMatch(/no records.*Pass types/s);
  expect(await rowsOf('[]', { types: { a: 'int32' } })).toEqual([]);
});

test.each([
  [undefined, /is one object, with arrays at "data.the.rows", "data.no", "rows"/],
  ['data.rows', /no array at "data.rows". It has arrays at "data.the.rows", "data.no", "rows"/],
])('with records %s, the error has a path that works', async (records, pattern) => {
  const { message } = await failure(read(WRAPPED, { records }));
  expect(message).toMatch(pattern);
  expect(await rowsOf(WRAPPED, { records: advised(message) })).toEqual(ROWS);
});

test('an object around an array can be one row, as it is in JSON Lines', async () => {
  const [text, warnings] = ['{"rows":[{"a":1}]}', []];
  const onWarning = (warning) => warnings.push(warning);
  expect(await rowsOf(text, { records: '.', onWarning })).toEqual([JSON.parse(text)]);
  for (const name of ['a.json', 'a.jsonl'])
    expect(await (await readJsonl(file(text, name), { onWarning })).count()).toBe(1);
  expect(warnings).toMatchObject([{ code: 'ONE_RECORD', cliMessage: expect.stringContaining('--records rows') }]);
});

test('quotes tell a key with a dot from two keys', async () => {
  const text = '{"a.b":[{"n":1}],"a":{"b":[{"n":2}]}}';
  expect((await failure(read(text, { records: 'a.b' }))).message).toContain(`records: '"a.b"' or records: '"a"."b"'`);
  expect(await rowsOf(text, { records: '"a"."b"' })).toEqual([{ n: 2 }]);
});

test.each([
  ['[{"a":1},\n{"a":2}', /line 2, record 2: the file is cut short/],
  ['[{"a":1},{"a":2},', /line 1, record 3: the file is cut short/],
  ['{\n"a":1}\n{\n"a":', /line 3, record 2: the file is cut short/],
  ['[{"a":1},{"a":2,{"a":3}]', /record 2: .*this record is not closed/],
  ['[{"a":1},\n{"a":"x},\n{"a":3}]', /line 2, record 2: a string is not closed/],
  ['[{"a":1}},{"a":2}]', /record 1: a "}" closes nothing/],
  ['[{"a":1},]', /ends with a comma/],
  ['[{"a":1}]\n[{"a":2}]', /line 2: a second array/],
  ['[{"a":1}] {"a":2}', /more than the document/],
  ['{"r":[{"a":1}],\n"next":', /line 2: the file is cut short/, 'r'],
  ['{"n":tru,"r":[{"a":1}]}', /"tru" cannot stand here/, 'r'],
])('%j is refused, even where bad rows are skipped', async (text, pattern, records) => {
  expect((await failure(read(text, { records, onBadRow: 'skip' }))).message).toMatch(pattern);
});

test.each(['{"a": 01}', '5', '{"a":1} {"a":1}'])(
  'the record %s is an error with its number, or skipped',
  async (bad) => {
    const text = `[${'{"a":1},'.repeat(300)}${bad},{"a":2}]`;
    const place = { line: 1, record: 301 };
    const error = await failure(rowsOf(gzipSync(text), { blockSize: 900 }));
    expect(error).toMatchObject({ ...place, message: expect.stringMatching(/line 1, record 301.*onBadRow/s) });
    const warnings = [];
    expect(
      await rowsOf(text, { blockSize: 900, onBadRow: 'skip', onWarning: (each) => warnings.push(each) }),
    ).toHaveLength(301);
    expect(warnings).toMatchObject([{ ...place, text: bad }]);
  },
);

test.each(['{"a": 1', 'oops', '{"a":"x}'])('readJson skips the line %s of JSON Lines, and no other', async (bad) => {
  const rows = await rowsOf(`{"a":1}\n${bad}\n{"a":2}\n{"a":3}\n`, { onBadRow: 'skip', onWarning() {} });
  expect(rows).toEqual([{ a: 1 }, { a: 2 }, { a: 3 }]);
});

test('lines may end with CR', async () => {
  const text = lines(50, (i) => `{"a":${i}}`).replaceAll('\n', '\r');
  expect(await arrays(await readJsonl(file(text), { blockSize: 150 }))).toEqual(
    Array.from({ length: 50 }, (_, i) => [i]),
  );
  expect(await failure(async () => (await readJsonl(file(`${text}{x}\r`), { blockSize: 150 })).count())).toMatchObject({
    line: 51,
  });
});

test('the other readers point to readJson', async () => {
  for (const text of [ARRAY, '[\n{"a":1}\n]', '{\n"a":1}'])
    for (const reader of [readJsonl, readCsv])
      expect((await failure(reader(file(text), { onBadRow: 'skip' }))).message).toMatch(/readJson\b/);
  expect(await (await readCsv(file('[\n{"a":1}\n]'), { delimiter: '\t', quote: null })).count()).toBe(2);
});

test.each([
  ['a.csv', ARRAY, 'json'],
  ['a.jsonl', ARRAY, 'json'],
  ['stdin', ARRAY.slice(0, 100), 'json'],
  ['stdin', '[1, 2]', 'json'],
  ['a.json', '{"a":1}\n{\n"a":2}', 'json'],
  ['a.json', '{"a":1}{"a":2}', 'json'],
  ['a.json', '{"a":1}\n{"a":2}', 'jsonl'],
  ['a.json', '{"a":1\n{"a":2}\n', 'jsonl'],
  ['a.json', '[1]\n{"a":2}\n', 'jsonl'],
  ['a.txt', '[id],[name]\n1,x\n', 'csv'],
  ['a.csv', '[1],[2]\n3,4\n', 'csv'],
  ['a.csv', '{"a":1}\t5\n', 'csv'],
])('%s with %j is %s to the command line', async (name, text, format) => {
  expect((await findInputs([file(text, name)])).format).toBe(format);
});

longTest('types come from samples all through a large array, and a miss is an error', async () => {
  const block = `{"x":1,"y":1,"text":"${'x'.repeat(6800)}"},`.repeat(100);
  const text = `[${block.repeat(33)}{"y":0.5},${block.repeat(67)}{"x":0.5}]`;
  const df = await read(text);
  expect(df.schema).toMatchObject({ x: 'float64', y: 'int64' });
  expect(await failure(df.compute())).toMatchObject({ code: 'TYPE_TOO_NARROW', record: 3301 });
  expect((await read(text, { infer: 'all' })).schema.y).toBe('float64');
});

/** Whether ddf's value stands for the one that JSON.parse gives. `note` hears of a value that has become text. */
function isSame(own, parsed, note) {
  if (parsed === null || parsed === undefined) return own === null;
  if (own instanceof Date) return +own === Date.parse(/T[\d:.]+$/.test(parsed) ? `${parsed}Z` : parsed);
  if (typeof own === 'string' && typeof parsed !== 'string')
    return note() && JSON.stringify(JSON.parse(own)) === JSON.stringify(parsed);
  if (typeof parsed !== 'object') return own === parsed;
  const keys = Object.keys({ ...own, ...parsed });
  return own?.length === parsed.length && keys.every((key) => isSame(own[key], parsed[key], note));
}

const VEGA_FILES = readdirSync(VEGA).filter(
  (name) =>
    name.endsWith('.json') && (name === 'movies.json' || statSync(join(VEGA, name)).size < effort(40_000, Infinity)),
);

test.each(VEGA_FILES)("vega's %s reads as JSON.parse does, with no options or with those advised", async (name) => {
  const [path, warnings] = [join(VEGA, name), []];
  const onWarning = (warning) => warnings.push(warning);
  const open = async (options) => readFound(await findInputs([path], options), { ...options, onWarning });
  let parsed = JSON.parse(readFileSync(path, 'utf8'));
  let df = await open({}).catch((error) => (Array.isArray(parsed) ? Promise.reject(error) : onWarning(error)));
  const advice = warnings.find(({ message }) => message.includes('records:'));
  if (advice) {
    const records = advised(advice.message);
    [df, parsed] = [await open({ records }), records.split('.').reduce((value, key) => value[key], parsed)];
  }
  const [rows, expected] = [await df.toRows({ onWarning }), [parsed].flat()];
  expect(Object.keys(Object.assign({}, ...expected.slice(0, 5000))).sort()).toEqual(df.columns.toSorted());
  expect(rows).toHaveLength(expected.length);
  for (const column of df.columns) {
    const isWarned = () => warnings.some((warning) => warning.column === column);
    expect(
      rows.findIndex((row, i) => !isSame(row[column], expected[i][column], isWarned)),
      column,
    ).toBe(-1);
  }
});
