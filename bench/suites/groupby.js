// The ten group-by queries from CSV, each written to Parquet, beside native DuckDB.
import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { duckdb, literal } from '../duckdb.js';
import { DATA, input } from '../generate.js';
import { here, mebibytes, printTable, race } from '../measure.js';
import { disagreements, QUERIES, querySql } from '../queries.js';

/** Runs one query on both engines, and checks every group. */
export async function raceQuery(number, csv, { runs, workers }, ...memoryLimit) {
  const [theirs, ours] = ['duckdb', 'ddf'].map((name) => join(DATA, `out-${name}.parquet`));
  const query = QUERIES[number - 1];
  const copy = `copy (${querySql(query, literal(csv))}) to ${literal(theirs)}`;
  const results = race(
    [
      { args: [here('peers/duckdb-sql.js'), workers, copy] },
      { args: [here('jobs/query.js'), number, csv, ours, workers, ...memoryLimit] },
    ],
    runs,
  );
  assert.deepEqual(
    await (await duckdb())(disagreements(query, literal(ours), literal(theirs))),
    [['0']],
    `Query ${number} differs`,
  );
  for (const path of [theirs, ours]) rmSync(path);
  return results;
}

export async function groupby(options) {
  const csv = input('groupby', options.rows);
  const rows = [];
  for (let number = 1; number <= QUERIES.length; number++) {
    const [native, ddf] = await raceQuery(number, csv, options);
    rows.push({
      query: number,
      'native DuckDB': `${native.seconds.toFixed(2)} s`,
      'its memory': mebibytes(native.peak),
      ddf: `${ddf.seconds.toFixed(2)} s`,
      "ddf's memory": mebibytes(ddf.peak),
      '÷ DuckDB': ddf.ratio.toFixed(2),
    });
  }
  printTable(`Group-by from CSV, ${options.rows.toLocaleString('en')} rows`, rows);
}
