import { DuckDBInstance } from '@duckdb/node-api';

export const literal = (text) => `'${text.replaceAll("'", "''")}'`;

/** A function from SQL to rows, on native DuckDB. */
export async function duckdb(threads) {
  const connection = await (await DuckDBInstance.create(':memory:', threads && { threads: String(threads) })).connect();
  return async (sql) => (await connection.runAndReadAll(sql)).getRowsJson();
}
