// Queries in warm engines. Each engine has one process for a whole suite, and they are asked in turn.
import { fork } from 'node:child_process';
import { join } from 'node:path';
import { checkSame } from './check.js';
import { DATA } from './generate.js';
import { here, median, remove } from './measure.js';
import { chosen } from './options.js';
import { tablesOf } from './tables/index.js';
import { WORKLOADS } from './workloads/index.js';

// Code takes a few runs to be optimized, and one run of a quick query is mostly noise.
const SECONDS = { warmUp: 0.3, round: 0.1 };

/** A process that has died is replaced at the next request. */
function engineProcess(engine, workers) {
  let child;
  const ask = (request) =>
    new Promise((resolve, reject) => {
      if (!child?.connected) child = fork(here('jobs/warm.js'), [engine, workers]);
      const died = (code, signal) => reject(new Error(`The process of ${engine} ended with ${signal ?? code}.`));
      child.once('exit', died).once('message', ({ seconds, error }) => {
        child.off('exit', died);
        if (error) reject(new Error(`${engine}: ${error}`));
        else resolve(seconds);
      });
      child.send(request);
    });
  return { engine, ask, stop: () => child?.connected && child.disconnect() };
}

function report(what, error) {
  console.error(`${what} failed. ${error.message}`);
  process.exitCode = 1;
}

/** The first run of each engine is not counted, and gives the answer that is checked. */
async function checkAnswers([duckdb, ...others], request, { ordered, within }) {
  const outputOf = ({ engine }) => join(DATA, `out-${process.pid}-${engine}.parquet`);
  const warmUp = (each) => each.ask({ ...request, atLeast: SECONDS.warmUp, output: outputOf(each) });
  const right = [duckdb];
  let rows;
  try {
    await warmUp(duckdb);
    for (const other of others) {
      try {
        if ((await warmUp(other)) === undefined) continue;
        rows = await checkSame(outputOf(other), outputOf(duckdb), { ordered, within });
        right.push(other);
      } catch (error) {
        // A failure of Polars must not cost ddf its result.
        if (other.engine !== 'polars') throw error;
        report(`Polars' ${request.name}`, error);
      }
    }
  } finally {
    [duckdb, ...others].map(outputOf).forEach(remove);
  }
  return { rows, right };
}

/** An engine that lacks the query has a gap in `results`. */
async function raceQuery(processes, request, query, runs) {
  const { rows, right } = await checkAnswers(processes, request, query);
  const rounds = Array.from({ length: runs }, () => []);
  for (const round of rounds)
    for (const { ask } of right) round.push(await ask({ ...request, atLeast: SECONDS.round }));
  const results = right.map(({ engine }, i) => ({
    engine,
    seconds: median(rounds.map((round) => round[i])),
    ratio: median(rounds.map((round) => round[i] / round[0])),
  }));
  return { rows, results: processes.map((each) => results[right.indexOf(each)]) };
}

/** Times a suite's queries on native DuckDB and on each of `engines`. A query that fails has no `results`. */
export async function raceWarm(suite, engines, options) {
  const queries = chosen(WORKLOADS[suite](options), options);
  const processes = ['duckdb', ...engines].map((engine) => engineProcess(engine, options.workers));
  const outcomes = [];
  try {
    for (const [name, query] of queries) {
      const request = {
        suite,
        name,
        scale: options.scale,
        money: options.money,
        paths: await tablesOf(query, options),
      };
      const outcome = await raceQuery(processes, request, query, options.runs).catch((error) => report(name, error));
      outcomes.push({ name, apart: query.apart, ...outcome });
    }
  } finally {
    for (const { stop } of processes) stop();
  }
  return outcomes;
}
