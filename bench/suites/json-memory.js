// A JSON array on one line is read in the same memory, however long it is.
import assert from 'node:assert/strict';
import { closeSync, existsSync, mkdirSync, openSync, renameSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DATA } from '../generate.js';
import { CLI, mebibytes, printTable, race, remove } from '../measure.js';
import { seeded } from '../random.js';

const BATCH = 5000;

/** The path of an array of orders, which is written if it is not there yet. */
export function jsonArray(rows) {
  const path = join(DATA, `array-${rows}.json`);
  if (existsSync(path)) return path;
  console.error(`Generating ${path}`);
  mkdirSync(DATA, { recursive: true });
  const random = seeded(rows);
  const below = (n) => Math.floor(random() * n);
  const order = (id) => ({
    id,
    customer: `customer-${below(1e6)}`,
    price: below(1e5) / 100,
    paid: random() < 0.8,
    note: `Leave at door ${below(500)}, by the "blue" gate [rear], and ring ${below(1e9)} {twice} if nobody is at home`,
  });
  const fd = openSync(`${path}.part`, 'w');
  for (let done = 0; done < rows; done += BATCH) {
    const batch = Array.from({ length: Math.min(BATCH, rows - done) }, (_, i) => order(done + i));
    writeFileSync(fd, (done === 0 ? '[' : ',') + JSON.stringify(batch).slice(1, -1));
  }
  writeFileSync(fd, ']');
  closeSync(fd);
  renameSync(`${path}.part`, path);
  return path;
}

export function jsonMemory({ rows, runs, workers }, limits = ['default', '400MB']) {
  const output = join(DATA, 'out-array.parquet');
  const sizes = [1, 10].map((scale) => Math.ceil(rows / 10) * scale);
  // With no limit, V8 doubles each worker's young heap as a long job goes on, up to the budget's bound.
  const cases = limits.flatMap((limit) => sizes.map((count) => ({ limit, count, path: jsonArray(count) })));
  const flags = (limit) => [
    '--overwrite',
    '--json',
    '--workers',
    workers,
    ...(limit === 'default' ? [] : ['--memory-limit', limit]),
  ];
  const results = race(
    cases.map((each) => ({ ...each, args: [CLI, 'convert', each.path, output, ...flags(each.limit)] })),
    runs,
  );
  remove(output);
  for (const { count, stdout } of results) assert.equal(JSON.parse(stdout).rows, count);
  printTable(
    'A JSON array on one line, to Parquet',
    results.map(({ limit, count, path, seconds, peak }) => ({
      memoryLimit: limit,
      rows: count.toLocaleString('en'),
      size: mebibytes(statSync(path).size),
      time: `${seconds.toFixed(2)} s`,
      'peak memory': mebibytes(peak),
    })),
  );
}
