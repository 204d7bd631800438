import { Table } from 'apache-arrow';
import { expect, test } from 'vitest';
import { createEngine, fromColumns, readCsv } from '../../src/index.ts';
import { file } from '../support/files.js';
import { failure } from '../support/frames.js';

test('compute gives an apache-arrow table', async () => {
  const table = await (await readCsv(file('a,2020,c\n1,x,true\n,,\n3,z,false\n'), { blockSize: 8 })).compute();
  expect(table).toBeInstanceOf(Table);
  expect(table.schema.fields.map(({ name }) => [name, ...table.getChild(name)])).toEqual([
    ['a', 1n, null, 3n],
    ['2020', 'x', null, 'z'],
    ['c', true, null, false],
  ]);
});

test('an integer beyond 2^53 is an error that names the way out', async () => {
  const df = await readCsv(file('id\n-9007199254740992\n9007199254740993\n'));
  expect((await failure(df.toRows())).message).toMatch(/"id" holds 9007199254740993.*bigint: true/s);
  expect(await df.head(1)).toEqual([{ id: -(2 ** 53) }]);
  expect((await df.toRows({ bigint: true }))[1]).toEqual({ id: 9007199254740993n });
});

test('__proto__ is an ordinary column', async () => {
  const [row] = await (await readCsv(file('__proto__\nx\n'))).toRows();
  expect(Object.entries(row)).toEqual([['__proto__', 'x']]);
});

test('a mistyped option, column or type is refused with the nearest one', async () => {
  const path = file('fare\n1\n');
  expect((await failure(readCsv(path, { delimeter: ';' }))).message).toContain('Did you mean "delimiter"?');
  expect((await failure(readCsv(path, { types: { frae: 'int64' } }))).message).toContain('Did you mean "fare"?');
  expect((await failure(readCsv(path, { types: { fare: 'flaot64' } }))).message).toContain('Did you mean "float64"?');
  expect((await failure(readCsv(path, { blockSize: '1 furlong' }))).message).toContain('blockSize');
  expect((await failure(() => createEngine({ workers: 0 }))).message).toContain('workers');
});

test('changing a result in place leaves its frame alone', async () => {
  const df = fromColumns({ a: [3, 1, 2] });
  (await df.compute()).getChild('a').toArray().sort();
  for await (const table of df.stream()) table.getChild('a').toArray().sort();
  expect(await df.toRows()).toEqual([{ a: 3 }, { a: 1 }, { a: 2 }]);
});
