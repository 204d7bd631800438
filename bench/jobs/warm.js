// node warm.js <duckdb|polars|wasm|native> <workers>: an engine that stays alive, and times each message's query.
import { secondsOf, startEngine } from '../engines.js';
import { median } from '../measure.js';
import { WORKLOADS } from '../workloads/index.js';

const starting = startEngine(...process.argv.slice(2));

/** A quick query is repeated until it has taken `atLeast` seconds. With an `output`, its answer is written there. */
async function time({ suite, name, scale, money, paths, atLeast, output }) {
  const engine = await starting;
  const [query, times] = [(engine.workloads ?? WORKLOADS)[suite]({ scale, money })[name], []];
  if (!query) return undefined;
  for (let spent = 0; spent < atLeast && times.length < 10; spent += times.at(-1)) {
    times.push(await secondsOf(() => engine.run(query, paths)));
  }
  if (output && query.answer && process.argv[2] === 'duckdb') await engine.run({ sql: query.answer }, paths);
  if (output) await engine.save(output);
  await engine.forget();
  return median(times);
}

process.on('message', (request) =>
  time(request).then(
    (seconds) => process.send({ seconds }),
    (error) => process.send({ error: error.stack }),
  ),
);
