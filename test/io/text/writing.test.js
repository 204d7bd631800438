import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { fromColumns, readCsv, readJsonl } from '../../../src/index.ts';
import { folder } from '../../support/files.js';
import { arrays, failure } from '../../support/frames.js';
import { literal, sql } from '../../support/oracle.js';

const at = (text) => new Date(text);
const COLUMNS = {
  'a,"b"': ['', 'NA', ' x ', 'two\r\nlines', null, '😀"'],
  int: [0n, -(2n ** 63n), 2n ** 63n - 1n, 2n ** 53n + 1n, null, 7n],
  float: [0.1, -0, 1e300, 5e-324, null, 2],
  whole: [1, 2, 3, 4, null, 6],
  flag: [true, false, true, true, null, false],
  day: [at('2024-02-29'), at('0001-01-01'), at('1969-12-31'), at('9999-12-31'), null, at(0)],
  time: [at('2024-02-29T01:02:03.456Z'), at(-1), at(0), at(0), null, at(0)],
  instant: [at('2024-02-29T01:02:03.456Z'), at(-1), at(0), at(0), null, at(0)],
};
const TYPES = { whole: 'float64', day: 'date', time: 'timestamp', instant: 'timestamptz' };
const exact = (df) => arrays(df, { bigint: true });

describe.each([
  ['toCsv', readCsv, ['out.csv', 'out.tsv', 'out.csv.gz', 'out']],
  ['toJsonl', readJsonl, ['out.jsonl', 'out.jsonl.gz', 'out']],
])('%s', (method, read, names) => {
  test.each(names)('%s reads back to the same values and types', async (name) => {
    const path = join(folder(), name);
    const df = fromColumns(COLUMNS, { types: TYPES, npartitions: 3 });
    expect((await df[method](path)).rows).toBe(6);
    const back = await read(path, { onWarning() {} });
    expect([back.schema, await exact(back)]).toEqual([df.schema, await exact(df)]);
  });

  test('types that text does not show read back when given', async () => {
    const path = join(folder(), names[0]);
    const types = { m: 'decimal(30,2)', f: 'float32', s: 'string', x: 'float64', u: 'uint64' };
    const df = fromColumns(
      {
        m: ['1234567890123456789012.50', null, '-0.01'],
        f: [Math.fround(0.1), 1, null],
        s: ['1', 'true', null],
        x: [NaN, Infinity, -Infinity],
        u: [2n ** 64n - 1n, 0n, null],
      },
      { types },
    );
    await df[method](path);
    expect(await exact(await read(path, { types }))).toEqual(await exact(df));
  });

  test('a lone column keeps its null and empty rows', async () => {
    const path = join(folder(), names[0]);
    await fromColumns({ s: ['a', null, '', 'b', null] }, { npartitions: 2 })[method](path);
    expect((await arrays(await read(path))).flat()).toEqual(['a', null, '', 'b', null]);
  });

  test('DuckDB reads it, and existing data is an error', async () => {
    const path = join(folder(), names[0]);
    const df = fromColumns({ n: [1, 2], s: ['a,"b"\n', 'é'] }, { npartitions: 2 });
    await df[method](path);
    expect(await sql(`from ${literal(path)}`)).toEqual([
      [1n, 'a,"b"\n'],
      [2n, 'é'],
    ]);
    expect((await failure(df[method](path))).code).toBe('OUTPUT_EXISTS');
  });
});

test('a frame with no rows leaves its header', async () => {
  const path = join(folder(), 'out.csv');
  await fromColumns({ a: [1], b: [2] })
    .limit(0)
    .toCsv(path);
  expect(readFileSync(path, 'utf8')).toBe('a,b\n');
});

test('nested values and bytes go to JSON Lines, and CSV refuses them', async () => {
  const path = join(folder(), 'out.jsonl');
  const types = { l: 'list<int64>', s: 'struct<a: date, b: string>', m: 'map<int32, string>', b: 'binary' };
  const df = fromColumns(
    {
      l: [[1, null], [], null],
      s: [{ a: at(0), b: 'x' }, null, { a: null, b: null }],
      m: [new Map([[1, 'x']]), null, new Map()],
      b: [Uint8Array.of(0, 255), null, Uint8Array.of()],
    },
    { types },
  );
  await df.toJsonl(path);
  expect(await exact(await readJsonl(path, { types }))).toEqual(await exact(df));
  expect((await failure(() => df.toCsv(`${path}.csv`))).message).toContain('"l"');
});
