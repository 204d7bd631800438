// Reads and rewrites each file of a copy of apache/parquet-testing, and has native DuckDB compare the two.
import assert from 'node:assert/strict';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { readParquet } from '../dist/src/index.js';

const folder = process.argv[2];
const connection = await (await DuckDBInstance.create()).connect();
const valuesIn = async (path) => (await connection.runAndReadAll('from read_parquet($1)', [path])).getRowObjectsJson();

const names = readdirSync(folder).filter((name) => name.endsWith('.parquet'));
const scratch = mkdtempSync(join(tmpdir(), 'ddf-parquet-'));
const [unread, different] = [[], []];
let compared = 0;
try {
  for (const name of names) {
    const [source, copy] = [join(folder, name), join(scratch, name)];
    try {
      await (await readParquet(source)).toParquet(copy);
    } catch (error) {
      unread.push(`${name}: ${error.message}`);
      continue;
    }
    const expected = await valuesIn(source).catch(() => undefined);
    if (!expected) continue;
    compared++;
    try {
      assert.deepEqual(await valuesIn(copy), expected);
    } catch (error) {
      different.push(`${name}: ${error.message.slice(0, 600)}`);
    }
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
console.log(
  [
    ...unread,
    ...different,
    `Read ${names.length - unread.length} of ${names.length} files. DuckDB reads ${compared}, and ${different.length} differ.`,
  ].join('\n'),
);
assert.ok(names.length > 0 && unread.length <= 1 && different.length === 0);
