// The benchmark's Parquet inputs, written by native DuckDB. The same name and size always give the same bytes.
import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { literal, withDuckDb } from '../duckdb.js';
import { DATA, input } from '../generate.js';
import { SHAPES } from './shapes.js';
import { tpchTables } from './tpch.js';

/** The path of a file that holds the result of some SQL, which is written if it is not there yet. */
export async function stored(name, { sql, options = [], format = 'parquet', extension = format }) {
  const path = join(DATA, `${name}.${extension}`);
  if (existsSync(path)) return path;
  console.error(`Generating ${path}`);
  mkdirSync(dirname(path), { recursive: true });
  const copy = `copy (${sql}) to ${literal(`${path}.part`)} (${[`format ${format}`, ...options]})`;
  // With more threads, where a row group ends would depend on how they share the rows.
  await withDuckDb((query) => query(copy), 1);
  renameSync(`${path}.part`, path);
  return path;
}

const TABLE_NAMES = ['groupby', ...Object.keys(SHAPES), ...Object.keys(tpchTables(1, 'double'))];

/** The path of a table, which is written if it is not there yet. */
export function tablePath(name, { rows, scale, money = 'double' }) {
  if (name === 'groupby') return stored(`groupby-${rows}`, { sql: `from ${literal(input('groupby', rows))}` });
  if (name in SHAPES) return stored(`${name}-${scale}`, SHAPES[name](scale));
  return stored(`tpch-${scale}-${money}/${name}`, { sql: tpchTables(scale, money)[name] });
}

/** The path of each table that a query's SQL names. */
export async function tablesOf({ sql }, options) {
  const [words, paths] = [new Set(sql.match(/\w+/g)), {}];
  for (const name of TABLE_NAMES) if (words.has(name)) paths[name] = await tablePath(name, options);
  return paths;
}

/** So many rows of `lineitem`, all in one row group. */
export const oneRowGroup = (rows) =>
  stored(`one-row-group-${rows}`, {
    sql: `${tpchTables(rows / 5e6, 'double').lineitem} limit ${rows}`,
    options: [`row_group_size ${rows * 2}`],
  });
