// node warm.js <duckdb|wasm|native> <input> <output> <workers> <query> [filter]: prints the seconds that a query takes
// once the engine has run it before, until its result is in memory. It then writes that, for checking.
import { median } from '../measure.js';
import { QUERIES, queryFrame, querySql } from '../queries.js';

const [engine, input, output, workers, number, filter] = process.argv.slice(2);
const query = QUERIES[number - 1];

async function withDuckDb() {
  const { duckdb, literal } = await import('../duckdb.js');
  const sql = await duckdb(workers);
  const table = `read_parquet(${literal(input)})${filter ? ` where ${filter}` : ''}`;
  return {
    run: () => sql(`create or replace temp table answer as ${querySql(query, table)}`),
    write: () => sql(`copy answer to ${literal(output)}`),
  };
}

async function withDdf() {
  const { configure, readParquet } = await import('../../dist/src/index.js');
  configure({ workers: Number(workers), kernel: engine });
  const frame = async () => {
    const df = await readParquet(input);
    return queryFrame(query, filter ? df.filter(filter) : df);
  };
  return {
    run: async () => (await frame()).compute(),
    write: async () => (await frame()).toParquet(output, { mode: 'overwrite' }),
  };
}

const { run, write } = await (engine === 'duckdb' ? withDuckDb() : withDdf());
const times = [];
// The first run is not counted. Quick queries get more, since their code takes a few runs to be optimized.
for (let spent = 0; times.length < 2 || (spent < 2 && times.length < 10); spent += times.at(-1)) {
  const start = performance.now();
  await run();
  times.push((performance.now() - start) / 1000);
}
if (output !== '-') await write();
console.log(median(times.slice(1)));
