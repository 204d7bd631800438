// Checks of the answers, on native DuckDB.
import assert from 'node:assert/strict';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { duckdb, literal } from './duckdb.js';

/** Fails if two files disagree on a group, or only one has it. */
export async function checkSame({ by, agg }, ...paths) {
  const [a, b] = paths.map(literal);
  const near = (name) =>
    name === 'top'
      ? 'a.top = b.top'
      : `abs(a.${name} - b.${name}) <= 1e-9 * greatest(1, abs(b.${name})) or a.${name} = b.${name}`;
  const agree = Object.keys(agg).map((name) => `(${near(name)})`);
  const differing = `select count(*) from ${a} a full join ${b} b using (${by}) where (${agree.join(' and ')}) is not true`;
  const sql = `select (${differing}) + abs((select count(*) from ${a}) - (select count(*) from ${b}))`;
  assert.deepEqual(await (await duckdb())(sql), [['0']], `${a} and ${b} differ`);
}

export const filesOf = (path) =>
  statSync(path).isFile()
    ? [path]
    : readdirSync(path)
        .sort()
        .map((name) => join(path, name));

/** Changes with any value, type or order of rows. */
export async function fingerprint(path) {
  const query = await duckdb();
  const table = `read_parquet([${filesOf(path).map(literal)}])`;
  const types = (await query(`describe from ${table}`)).map(([name, type]) => `${name} ${type}`);
  return [
    types,
    await query(`select count(*), sum(hash(t)) from (select row_number() over () as n, * from ${table}) t`),
  ];
}
