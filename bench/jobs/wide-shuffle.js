// A shuffle of 1,000 partitions into 1,000, in which nearly every pair has rows.
import assert from 'node:assert/strict';
import { configure, fromColumns } from '../../dist/src/index.js';

configure({ workers: Number(process.argv[2]) });
const [length, npartitions] = [3_000_000, 1000];
const df = fromColumns({ k: Int32Array.from({ length }, (_, i) => (i * 7919) % length) }, { npartitions }).setIndex(
  'k',
  { npartitions },
);
let [next, parts] = [0, 0];
for await (const table of df.stream()) {
  for (const key of table.getChild('k').toArray()) if (key !== next++) assert.fail(`Found ${key} at row ${next - 1}.`);
  parts++;
}
assert.deepEqual([next, parts], [length, npartitions]);
