// node tasks.js <empty|chain|array> <count> <workers>
import assert from 'node:assert/strict';
import { random } from '../../dist/src/array/index.js';
import { compute, configure, delayed } from '../../dist/src/index.js';

const [job, count, workers] = [process.argv[2], Number(process.argv[3]), Number(process.argv[4])];
configure({ workers });

const JOBS = {
  async empty() {
    const nothing = delayed((i) => i);
    assert.equal((await compute(Array.from({ length: count }, (_, i) => nothing(i)))).at(-1), count - 1);
  },
  async chain() {
    const next = delayed((n) => n + 1);
    let chain = 0;
    for (let i = 0; i < count; i++) chain = next(chain);
    assert.equal(await chain.compute(), count);
  },
  async array() {
    const [sum] = (await random([count], { seed: 1 }).sum().compute()).data;
    // Six standard deviations of a sum of uniform values.
    assert.ok(Math.abs(sum - count / 2) < 6 * Math.sqrt(count / 12));
  },
};
await JOBS[job]();
