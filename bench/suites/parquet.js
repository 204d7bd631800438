// Group-bys of a Parquet file that native DuckDB wrote, on both kernels: in a warm engine, and from the CLI.
import { existsSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkSame } from '../check.js';
import { duckdb, literal } from '../duckdb.js';
import { DATA, input } from '../generate.js';
import { CLI, geometricMean, here, printTable, race, remove } from '../measure.js';
import { QUERIES, querySql, queryTexts } from '../queries.js';

const ENGINES = ['duckdb', 'wasm', 'native'];
const outputOf = (engine) => join(DATA, `out-${engine}.parquet`);

async function parquetInput(rows) {
  const csv = input('groupby', rows);
  const path = csv.replace(/csv$/, 'parquet');
  if (!existsSync(path)) {
    await (await duckdb())(`copy (from ${literal(csv)}) to ${literal(`${path}.part`)} (format parquet)`);
    renameSync(`${path}.part`, path);
  }
  return path;
}

async function checked(number, results) {
  const [theirs, ...ours] = results.map(({ engine }) => outputOf(engine));
  for (const output of ours) await checkSame(QUERIES[number - 1], output, theirs);
  [theirs, ...ours].forEach(remove);
  return results;
}

function warm(path, number, { runs, workers }, ...filter) {
  const contenders = ENGINES.map((engine) => ({
    engine,
    args: [here('jobs/warm.js'), engine, path, outputOf(engine), workers, number, ...filter],
  }));
  return checked(
    number,
    race(contenders, runs, ({ stdout }) => Number(stdout)),
  );
}

async function cold(path, number, { runs, workers }) {
  const [query, job] = [QUERIES[number - 1], join(DATA, 'job.json')];
  const steps = [
    ['groupBy', query.by],
    ['agg', queryTexts(query)],
  ];
  writeFileSync(job, JSON.stringify({ read: path, steps, write: { path: outputOf('native'), mode: 'overwrite' } }));
  const copy = `copy (${querySql(query, literal(path))}) to ${literal(outputOf('duckdb'))}`;
  const contenders = [
    { engine: 'duckdb', args: [here('peers/duckdb-sql.js'), workers, copy] },
    { engine: 'native', args: [CLI, 'run', job, '--kernel', 'native', '--workers', workers] },
  ];
  return checked(number, race(contenders, runs)).finally(() => remove(job));
}

const NAMES = { duckdb: 'native DuckDB', wasm: 'default kernel', native: 'native kernel' };

/** `rows` has each name with its results. */
function print(title, rows) {
  const cells = (results, cell) =>
    Object.fromEntries(results.map((result, i) => [NAMES[result.engine], cell(result, i)]));
  const mean = (i) => geometricMean(rows.map(([, results]) => results[i].ratio));
  printTable(title, [
    ...rows.map(([query, results]) => ({
      query,
      ...cells(
        results,
        ({ seconds, ratio }, i) => `${seconds.toPrecision(3)} s${i > 0 ? ` (${ratio.toFixed(2)}×)` : ''}`,
      ),
    })),
    { query: 'geometric mean', ...cells(rows[0][1], (_, i) => (i > 0 ? `${mean(i).toFixed(2)}×` : '')) },
  ]);
}

export async function parquet(options) {
  const path = await parquetInput(options.rows);
  for (const [title, run] of [
    ['warm engine', warm],
    ['cold CLI', cold],
  ]) {
    const rows = [];
    for (let number = 1; number <= QUERIES.length; number++) rows.push([number, await run(path, number, options)]);
    print(`Group-by from Parquet, ${title}, ${options.rows.toLocaleString('en')} rows`, rows);
  }
}

/** The ten queries need no SQL, so the kernels differ only once there is an expression to compute. */
export async function kernels(options) {
  const [path, rows] = [await parquetInput(options.rows), []];
  for (const filter of ['v2 > 3', 'v1 * v2 > 10'])
    for (const number of [1, 3, 4]) rows.push([`${number} where ${filter}`, await warm(path, number, options, filter)]);
  print(`Filtered group-by from Parquet, warm engine, ${options.rows.toLocaleString('en')} rows`, rows);
}
