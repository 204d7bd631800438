import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readCsv } from '../../../src/index.ts';
import { folder, lines } from '../../support/files.js';
import { arrays, failure, parse } from '../../support/frames.js';
import { generator } from '../../support/random.js';

test.each([
  ['CRLF', 'city,n\r\nKöln,1\r\nOslo,2\r\n'],
  ['CR', 'city,n\rKöln,1\rOslo,2\r'],
  ['mixed line ends', 'city,n\r\nKöln,1\nOslo,2'],
  ['a byte-order mark', '\ufeff"city",n\nKöln,1\nOslo,2'],
  ['semicolons', 'city;n\nKöln;1\nOslo;2'],
  ['a sep= line', 'sep=:\ncity:n\nKöln:1\nOslo:2'],
  ['blank lines', '\n\ncity,n\n\nKöln,1\n  \r\nOslo,2\n\n\n'],
  ['padding', 'city , n\n"Köln" , 1 \nOslo,"2" '],
  ['a title', 'Sales\ncity,n\nKöln,1\nOslo,2'],
  ['a padded title', 'Sales,\n,\ncity,n\nKöln,1\nOslo,2'],
  ['a title with a comma', 'Sales, first quarter\n\ncity,n\nKöln,1\nOslo,2'],
  ['Windows-1252', Buffer.from('city,n\nKöln,1\nOslo,2', 'latin1')],
])('%s changes nothing', async (_, content) => {
  expect(await parse(content)).toMatchObject({
    columns: ['city', 'n'],
    rows: [
      ['Köln', 1n],
      ['Oslo', 2n],
    ],
  });
});

test('Windows-1252 is not Latin-1', async () => {
  expect((await parse(Buffer.from('a\n\x80 \x84gro\xdf\x93\n', 'latin1'))).rows).toEqual([['€ „groß“']]);
});

test('a broken byte in UTF-8 is an error with its place', async () => {
  const content = Buffer.concat([Buffer.from('a,b\n1,äöü\n2,'), Buffer.of(0xc3), Buffer.from('\n3,'), Buffer.of(0xa9)]);
  expect(await failure(parse(content))).toMatchObject({ code: 'CSV_ENCODING', line: 3, column: 'b' });
});

test('in a single column, a blank line is a null and other delimiters are text', async () => {
  expect((await parse('tags\na|b\n\nc|d\n')).rows).toEqual([['a|b'], [null], ['c|d']]);
});

test('names are made unique without taking one that the header has', async () => {
  expect((await parse('a,a,a_2,,__proto__,2020\n1,2,3,4,5,6')).columns).toEqual([
    'a',
    'a_3',
    'a_2',
    'column_4',
    '__proto__',
    '2020',
  ]);
  expect(await parse('1,x\n2,y', { header: false })).toMatchObject({
    columns: ['column_1', 'column_2'],
    rows: [
      [1n, 'x'],
      [2n, 'y'],
    ],
  });
});

test.each([
  ['a,b\n1,2\n"x\ny",3\n4,5,6\n', 'CSV_RAGGED_ROW', 5],
  ['a,b\r\n1,2\r\n\r\n3\r\n', 'CSV_RAGGED_ROW', 4],
  ['a,b\n1,2,3\n4,5,6\n', 'CSV_RAGGED_ROW', 2],
  ['name,city\nann,oslo,norway\nbob,1,2\n', 'CSV_RAGGED_ROW', 2],
  ['name\nSmith, Ann\nDoe, Jo\n', 'CSV_RAGGED_ROW', 2],
  [`a,b\n1,2\n${','.repeat(100_000)}\n`, 'CSV_RAGGED_ROW', 3],
  ['a,b\n"1\n",x\n"2\n","y\n3,z\n', 'CSV_QUOTE', 5],
  ['a,b\n1,"x\n2,"y"\n3,"z"\n', 'CSV_QUOTE', 2],
  ['a,b\n1,"5" nail\n', 'CSV_QUOTE', 2],
  ['a,"b\n1,2\n', 'CSV_QUOTE', 1],
])('malformed input %# fails at the same line at any block size', async (text, code, line) => {
  for (const blocks of [1, 3, 17]) {
    const error = await failure(parse(text, { blockSize: Math.ceil(text.length / blocks) }));
    expect(error).toMatchObject({ code, line });
    expect(error.message).toContain(`data.csv, line ${line}`);
  }
});

test('skipped rows are each reported', async () => {
  const { rows, warnings } = await parse('a,b\n1,2\n3\n4,5\n6,7,8\n', { onBadRow: 'skip' });
  expect(rows).toEqual([
    [1n, 2n],
    [4n, 5n],
  ]);
  expect(warnings).toMatchObject([
    { code: 'BAD_ROW', line: 3, text: '3' },
    { code: 'BAD_ROW', line: 5, text: '6,7,8' },
  ]);
});

test('binary and empty files are refused', async () => {
  const r = generator(1);
  for (const content of [Buffer.from(r.list(500, () => r.below(256))), Buffer.alloc(100), 'PK\x03\x04abc', '']) {
    expect((await failure(parse(content))).code).toBe('INPUT_INVALID');
  }
});

test('files are read in natural order and matched by name', async () => {
  const dir = folder({
    '10.csv': 'b,a,c\ny,2.5,true\n',
    '9.csv': 'a;b\n1;x\n',
    'empty.csv': '',
    'README.txt': 'hello',
    '.hidden.csv': 'z\n1',
  });
  for (const paths of [dir, join(dir, '*.csv')]) {
    expect(await arrays(await readCsv(paths, { pathColumn: 'from' }))).toEqual([
      [1, 'x', null, join(dir, '9.csv')],
      [2.5, 'y', true, join(dir, '10.csv')],
    ]);
  }
});

test('many small files share partitions', async () => {
  const df = await readCsv(
    folder(Object.fromEntries(Array.from({ length: 600 }, (_, i) => [`${i}.csv`, `n\n${lines(2, () => i)}`]))),
  );
  expect(await df.npartitions()).toBe(2);
  expect((await df.toRows()).map(({ n }) => n)).toEqual(Array.from({ length: 1200 }, (_, i) => i >> 1));
});

test("a spreadsheet's empty row cannot be told from a row of nulls, so it is kept with a warning", async () => {
  expect(await parse('a;b\n1;x\n;\n')).toMatchObject({
    rows: [
      [1n, 'x'],
      [null, null],
    ],
    warnings: [{ code: 'EMPTY_ROWS' }],
  });
});
