// The check of an answer, on native DuckDB.
import assert from 'node:assert/strict';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { literal, withDuckDb } from './duckdb.js';

export const filesOf = (path) =>
  statSync(path).isFile()
    ? [path]
    : readdirSync(path)
        .sort()
        .flatMap((name) => filesOf(join(path, name)));

const tableOf = (path) =>
  /\.(csv|jsonl)$/.test(path) ? literal(path) : `read_parquet([${filesOf(path).map(literal)}])`;

/** The engines choose different widths for the same result, so a type counts only by its family. */
const familyOf = (type) =>
  type.replace(/\bU?(TINY|SMALL|BIG|HUGE)?INT(EGER)?\b/g, 'INTEGER').replace(/DECIMAL\(.*?\)/g, 'DECIMAL');

/** The order of a sum changes its last digits. The small constant is for results that should be 0. */
const near = (a, b, within) => `isfinite(${b}) and abs(${a} - ${b}) <= ${within} * abs(${b}) + 1e-15`;

async function comparedColumns(query, [found, expected], exact) {
  const describe = async (table) => (await query(`describe from ${table}`)).map(([name, type]) => [name, type]);
  const [ours, theirs] = [await describe(found), await describe(expected)];
  const isFloat = (i) => ours[i][1] === 'DOUBLE';
  // DuckDB's sum of integers has 128 bits, which it writes to Parquet as a double.
  const isSum = (i) => ours[i]?.[1] === 'BIGINT' && theirs[i]?.[1] === 'DOUBLE';
  const shown = (columns) =>
    columns.map(([name, type], i) => `${name} ${exact ? type : isSum(i) ? 'INTEGER' : familyOf(type)}`);
  assert.deepEqual(shown(ours), shown(theirs));
  return ours.map(([name], i) => ({ name: `"${name.replaceAll('"', '""')}"`, rounds: !exact && isFloat(i) }));
}

/**
 * Fails unless two files, or folders, have the same columns and rows, and gives the number of rows. Null equals null.
 * `ordered` is true if the order counts too, or SQL that puts the expected rows in the order that counts.
 * `exact` allows no difference in a type's width or a float's last digits. Otherwise a float may be off by the share `within`.
 */
export function checkSame(foundPath, expectedPath, { ordered = false, exact = false, within = 1e-9 } = {}) {
  return withDuckDb(async (query) => {
    const [found, expected] = [foundPath, expectedPath].map(tableOf);
    const columns = await comparedColumns(query, [found, expected], exact);
    const count = async (table) => Number((await query(`select count(*) from ${table}`))[0][0]);
    const [rows, expectedRows] = [await count(found), await count(expected)];
    assert.equal(rows, expectedRows, `${foundPath} has ${rows} rows, not ${expectedRows}.`);

    // Floats come last, so that rounding cannot reorder rows which differ in anything else.
    const keys = columns.toSorted((a, b) => a.rounds - b.rounds).map(({ name }) => name);
    const sorted = (table, by) => `(from ${table} order by ${by})`;
    const a = ordered ? found : sorted(found, keys);
    const b = ordered === true ? expected : sorted(expected, ordered || keys);
    const agree = columns.map(
      ({ name, rounds }) =>
        `(a.${name} is not distinct from b.${name}${rounds ? ` or ${near(`a.${name}`, `b.${name}`, within)}` : ''})`,
    );
    const cells = (side) => columns.map(({ name }) => `${side}.${name}`);
    const [pair] = await query(
      `select row(${cells('a')})::text, row(${cells('b')})::text from ${a} a positional join ${b} b where (${agree.join(' and ')}) is not true limit 1`,
    );
    if (pair) assert.fail(`${foundPath} has the row ${pair[0]} in place of ${pair[1]}.`);
    return rows;
  });
}

/** For a file that is only converted or copied. */
export const IDENTICAL = { ordered: true, exact: true };
