// toArrow and toJson, which are staged and committed as the other writers are.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { tableFromArrays, tableFromIPC } from 'apache-arrow';
import * as rust from 'parquet-wasm/node';
import { expect, test } from 'vitest';
import { fromArrow, fromColumns, readArrow, readParquet } from '../../../src/index.ts';
import { file, folder, tree } from '../../support/files.js';
import { failure } from '../../support/frames.js';

const MOMENT = new Date('1969-12-31T23:59:58Z');
const VALUES = {
  bool: true,
  int8: -128,
  int16: -32_768,
  int32: -(2 ** 31),
  int64: -(2n ** 63n),
  uint8: 255,
  uint16: 65_535,
  uint32: 2 ** 32 - 1,
  uint64: 2n ** 64n - 1n,
  float16: 0.5,
  float32: Number.NaN,
  float64: -0,
  string: 'é\0',
  binary: Uint8Array.of(0, 255),
  'binary(uuid)': new Uint8Array(16).fill(7),
  'list<binary(interval)>': [new Uint8Array(12).fill(1)],
  date: new Date('1900-01-01'),
  'decimal(5,2)': '-999.99',
  'decimal(76,1)': `${'9'.repeat(75)}.9`,
  'time(s)': '23:59:59',
  'time(ns)': '00:00:00.000000001',
  'timestamp(s)': MOMENT,
  'timestamp(ns)': MOMENT,
  'timestamptz(ms, Europe/Oslo)': MOMENT,
  'list<list<bool>>': [[true, null], null, []],
  'struct<a: string, b: list<int8>>': { a: null, b: [1] },
  'map<string, float64>': new Map([['k', null]]),
};

/** Each column is named for its type. The slices do not start on a whole byte of bits. */
function everyType() {
  const columns = Object.entries(VALUES).map(([type, x]) => [
    type,
    Array.from({ length: 23 }, (_, i) => (i % 3 ? x : null)),
  ]);
  const types = Object.fromEntries(Object.keys(VALUES).map((type) => [type, type]));
  return fromColumns(Object.fromEntries(columns), { types, npartitions: 2 }).limit(19, { offset: 3 });
}

const rowsOf = (df) => df.toRows({ bigint: true });

test.each(['a.arrow', 'a.FEATHER', 'a.arrows', 'parts'])('every type reads back from %s', async (name) => {
  for (const df of [everyType(), everyType().limit(0)]) {
    const path = join(folder(), name);
    const { files, rows } = await df.toArrow(path);
    const [back, expected] = [await readArrow(path), await rowsOf(df)];
    expect(back.schema).toEqual(df.schema);
    expect(await rowsOf(back)).toEqual(expected);
    const tables = files.map((each) => fromArrow(tableFromIPC(readFileSync(each))));
    expect((await Promise.all(tables.map(rowsOf))).flat()).toEqual(expected);
    expect(rows).toBe(expected.length);
    expect(readFileSync(files[0], 'latin1').startsWith('ARROW1')).toBe(name !== 'a.arrows');
  }
});

test('arrow-rs, which validates every buffer, reads the same values', async () => {
  const [df, path] = [everyType(), join(folder(), 'a.arrows')];
  await df.toArrow(path);
  const parquet = rust.writeParquet(rust.Table.fromIPCStream(readFileSync(path)));
  expect(await rowsOf(await readParquet(file(parquet, 'a.parquet')))).toEqual(await rowsOf(df));
});

test('a value that was made null is not in the file', async () => {
  const bytes = (hidden) => {
    const table = tableFromArrays({ n: Int32Array.of(1, hidden) });
    table.getChild('n').set(1, null);
    return buffer(fromArrow(table).toStream('arrow'));
  };
  expect(await bytes(7)).toEqual(await bytes(8));
});

test('a long partition is several record batches, so that it can be read in pieces', async () => {
  const path = join(folder(), 'a.arrow');
  await fromColumns({ n: Int32Array.from({ length: 300_000 }, (_, i) => i) }, { npartitions: 1 }).toArrow(path);
  const back = await readArrow(path, { blockSize: '100kB' });
  expect(await back.npartitions()).toBe(3);
  expect(await back.value('sum(n)').compute()).toBe(150_000 * 299_999);
});

test('each part of a folder of JSON is an array, and toJsonl writes lines to any name', async () => {
  const [dir, df] = [folder(), fromColumns({ n: [1, 2, 3, 4] }, { npartitions: 2 })];
  const { files } = await df.toJson(join(dir, 'parts'));
  expect(files.map((path) => JSON.parse(readFileSync(path)).map(({ n }) => n))).toEqual([
    [1, 2],
    [3, 4],
  ]);
  await df.limit(2).toJsonl(join(dir, 'a.json'));
  expect(readFileSync(join(dir, 'a.json'), 'utf8')).toBe('{"n":1}\n{"n":2}\n');
  expect((await failure(df.toJson(join(dir, 'a.jsonl')))).message).toContain('toJsonl');
});

test.each([
  ['toArrow', 'a.arrow'],
  ['toJson', 'a.json'],
])('%s replaces a file only if asked to, and only once it has succeeded', async (method, name) => {
  const dir = folder({ [name]: 'old' });
  const [path, df] = [join(dir, name), fromColumns({ s: ['1', 'x'] }, { npartitions: 2 })];
  expect((await failure(df[method](path))).code).toBe('OUTPUT_EXISTS');
  expect((await failure(df[method](path, { mode: 'append' }))).message).toContain('error, overwrite');
  expect((await failure(df[method]())).message).toMatch(/compute\(\)|toStream/);
  await failure(df.cast({ s: 'int32' })[method](path, { mode: 'overwrite' }));
  expect([tree(dir), readFileSync(path, 'utf8')]).toEqual([[name], 'old']);
  expect(await df[method](path, { mode: 'overwrite' })).toEqual({ files: [path], rows: 2 });
});
