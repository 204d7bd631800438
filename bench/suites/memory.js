// Memory follows the partition, not the data.
import assert from 'node:assert/strict';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { DATA, input } from '../generate.js';
import { here, mebibytes, printTable, race } from '../measure.js';
import { jsonMemory } from './json-memory.js';

function twoSinks({ runs }) {
  const output = join(DATA, 'out-sinks');
  const results = race(
    [4, 40].map((partitions) => ({ partitions, args: [here('jobs/two-sinks.js'), partitions, output] })),
    runs,
  );
  rmSync(output, { recursive: true });
  for (const { partitions, stdout } of results)
    assert.deepEqual(JSON.parse(stdout), [partitions * 4e6, partitions * 4e6]);
  printTable(
    'One function, 64 MB a partition, two sinks, one worker',
    results.map(({ partitions, seconds, peak }) => ({
      partitions,
      time: `${seconds.toFixed(2)} s`,
      'peak memory': mebibytes(peak),
    })),
  );
}

function keys({ rows, runs, workers }) {
  const csv = input('keys', rows);
  const cases = ['default', '600MB'].flatMap((limit) =>
    [
      ['few', 100],
      ['many', rows],
    ].map(([key, groups]) => ({ limit, key, groups })),
  );
  const results = race(
    cases.map((each) => ({ ...each, args: [here('jobs/keys.js'), csv, each.key, workers, each.limit] })),
    runs,
  );
  for (const { groups, stdout } of results) assert.deepEqual(JSON.parse(stdout), [{ groups, total: rows }]);
  printTable(
    `A sum by key, ${rows.toLocaleString('en')} rows`,
    results.map(({ limit, groups, seconds, peak }) => ({
      memoryLimit: limit,
      keys: groups.toLocaleString('en'),
      time: `${seconds.toFixed(2)} s`,
      'peak memory': mebibytes(peak),
    })),
  );
}

export function memory(options) {
  twoSinks(options);
  keys(options);
  jsonMemory(options);
}
