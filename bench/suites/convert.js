// CSV to Snappy Parquet, beside native DuckDB and Polars.
import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { filesOf, fingerprint } from '../check.js';
import { literal } from '../duckdb.js';
import { DATA, input } from '../generate.js';
import { CLI, here, mebibytes, printTable, race, remove } from '../measure.js';

function contenders(csv, workers) {
  const ddf = (output) => [CLI, 'convert', csv, output, '--workers', workers];
  const copy = (output) => `copy (from read_csv(${literal(csv)})) to ${literal(output)} (compression snappy)`;
  return [
    ['native DuckDB', 'duckdb.parquet', (output) => [here('peers/duckdb-sql.js'), workers, copy(output)]],
    ['Polars', 'polars.parquet', (output) => [here('peers/polars-convert.js'), csv, output]],
    ['ddf, one file', 'ddf.parquet', ddf],
    ['ddf, folder', 'ddf', ddf],
  ].map(([name, file, args]) => {
    const output = join(DATA, `out-${file}`);
    return { name, output, args: args(output), env: { POLARS_MAX_THREADS: workers }, before: () => remove(output) };
  });
}

async function compare(table, rows, { runs, workers }) {
  const csv = input(table, rows);
  const results = race(contenders(csv, workers), runs);
  const sizes = results.map(({ output }) => filesOf(output).reduce((sum, file) => sum + statSync(file).size, 0));
  const expected = await fingerprint(results[0].output);
  for (const { name, output } of results.slice(1))
    assert.deepEqual(await fingerprint(output), expected, `${name} differs`);
  for (const { output } of results) remove(output);
  printTable(
    `Convert ${table}, ${rows.toLocaleString('en')} rows (${(statSync(csv).size / 1e6).toFixed(1)} MB)`,
    results.map(({ name, seconds, ratio, peak }, i) => ({
      engine: name,
      time: `${seconds.toFixed(2)} s`,
      '÷ DuckDB': ratio.toFixed(2),
      'peak memory': mebibytes(peak),
      output: `${(sizes[i] / 1e6).toPrecision(4)} MB`,
      'size ÷ DuckDB': (sizes[i] / sizes[0]).toFixed(2),
    })),
  );
}

export async function convert(options) {
  for (const table of ['groupby', 'orders']) await compare(table, options.rows, options);
}

/** A file of about 100 kB, where starting up is all that counts. */
export const small = (options) => compare('groupby', 2200, options);

/** Ten times the rows, once. */
export const scale = (options) => compare('groupby', options.rows * 10, { ...options, runs: 1 });
