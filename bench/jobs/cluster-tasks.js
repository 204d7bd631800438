// node cluster-tasks.js <redis> <count>: prints the processor seconds that so many empty tasks cost this client.
import assert from 'node:assert/strict';
import { connect } from '../../dist/src/cluster/index.js';
import { compute, delayed } from '../../dist/src/index.js';

const count = Number(process.argv[3]);
await connect({ redis: process.argv[2], resources: { turn: count } });
// A task that holds something always travels alone, as one with a partition does.
const nothing = delayed((i) => i, { resources: { turn: 1 } });
const before = process.cpuUsage();
assert.equal((await compute(Array.from({ length: count }, (_, i) => nothing(i)))).at(-1), count - 1);
const { user, system } = process.cpuUsage(before);
console.log((user + system) / 1e6);
