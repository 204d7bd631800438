// Native DuckDB, as an independent reader and calculator.
import { DuckDBInstance } from '@duckdb/node-api';

const connection = await (await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' })).connect();
await connection.run("set timezone = 'UTC'");

export const literal = (text) => `'${text.replaceAll("'", "''")}'`;

/** Rows as arrays of JavaScript values. 64-bit integers are bigints. */
export async function sql(text) {
  return (await connection.runAndReadAll(text)).getRowsJS();
}

export function parquetScan(files) {
  return `read_parquet([${[files].flat().map(literal)}], hive_partitioning = false)`;
}
