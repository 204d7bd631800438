// Arrays and bags, warm, beside Dask. Each side runs a job once untimed, and gives its times and its answer.
import assert from 'node:assert/strict';
import { existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DATA } from '../generate.js';
import {
  geometricMean,
  hasDask,
  here,
  mebibytes,
  median,
  PYTHON,
  printTable,
  runNode,
  runProgram,
} from '../measure.js';
import { chosen } from '../options.js';
import { seeded } from '../random.js';

const N = 10_000;
/** Dask's random values are not ddf's, so both must be within six standard deviations of what is expected. */
const near = (mean, deviation) => (answer) =>
  assert.ok(Math.abs(answer - mean) < 6 * deviation, `${answer} is too far from ${mean}.`);

/** A job with no check of its own has the same input on both sides, and must give the same answer. */
const ARRAYS = {
  transpose: near(N, Math.sqrt(1 / 3)),
  chain: near(0, 0.79 * N),
  center: near(1 / Math.sqrt(12), 0.13 / N),
  mask: near((3 * N * N) / 8, 0.39 * N),
  exp: near(Math.E - 1, 0.5 / N),
  integers: null,
  stored: null,
  rechunk: null,
};
const BAGS = { words: null, json: null, numbers: null, distinct: null, longest: null, records: null };

function written(name, line) {
  const path = join(DATA, name);
  if (existsSync(path)) return path;
  const next = seeded(1);
  // A few words are common, and most of the 50,000 are rare.
  const word = () => (Math.floor(50_000 ** next()) * 7919).toString(36);
  mkdirSync(DATA, { recursive: true });
  writeFileSync(`${path}.part`, Array.from({ length: 1e6 }, (_, i) => `${line(word, next, i)}\n`).join(''));
  renameSync(`${path}.part`, path);
  return path;
}

const bagInputs = () => [
  written('bag-lines.txt', (word, next) => Array.from({ length: 4 + Math.floor(next() * 9) }, word).join(' ')),
  written('bag-orders.jsonl', (word, next, id) =>
    JSON.stringify({ id, user: word(), amount: Math.floor(next() * 1000), paid: next() < 0.8 }),
  ),
];

function compare(kind, checks, options, inputs = []) {
  if (!hasDask()) throw new Error(`${PYTHON} cannot run Dask. Install it, or set DDF_BENCH_PYTHON.`);
  const rows = chosen(checks, options).map(([name, check]) => {
    const args = [name, Math.min(options.runs, 2), options.workers, ...inputs];
    // These choose an older processor's routines.
    const env = { OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };
    const dask = JSON.parse(runProgram(PYTHON, [here(`peers/dask-${kind}.py`), ...args], env).stdout);
    const { stdout, peak } = runNode([here('jobs/collections.js'), ...args]);
    const ddf = JSON.parse(stdout);
    if (check) for (const { answer } of [dask, ddf]) check(answer);
    else assert.deepEqual(ddf.answer, dask.answer, `The answers to ${name} differ.`);
    return {
      job: name,
      Dask: `${median(dask.seconds).toFixed(2)} s`,
      "Dask's scheduler": dask.scheduler,
      ddf: `${median(ddf.seconds).toFixed(2)} s`,
      '÷ Dask': (median(ddf.seconds) / median(dask.seconds)).toFixed(2),
      "ddf's memory": mebibytes(peak),
    };
  });
  printTable(`Warm ${kind}, median of ${Math.min(options.runs, 2)}`, rows);
  console.log(`\nGeometric mean: ${geometricMean(rows.map((row) => Number(row['÷ Dask']))).toFixed(2)}`);
}

export const arrays = (options) => compare('arrays', ARRAYS, options);
export const bags = (options) => compare('bags', BAGS, options, bagInputs());
