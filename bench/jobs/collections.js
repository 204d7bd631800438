// node collections.js <job> <runs> <workers> [lines.txt orders.jsonl]: the jobs of dask-arrays.py and dask-bags.py.
import { arange, fromTypedArray, random, where } from '../../dist/src/array/index.js';
import { fromSequence, range, readText } from '../../dist/src/bag/index.js';
import { configure } from '../../dist/src/index.js';

const [job, runs, workers, lines, orders] = process.argv.slice(2);
configure({ workers: Number(workers) });

const uniform = () => random([10_000, 10_000], { chunks: 1000, seed: 1 });
const only = async (array) => (await array.compute()).data[0];

function table(Kind) {
  const data = new Kind(25e6);
  for (let i = 0; i < data.length; i++) data[i] = i % 1009;
  return fromTypedArray(data, { shape: [5000, 5000], chunks: 1000 });
}

const add = (a, b) => a + b;
const greatest = async (pairs) => (await pairs.topK(10, { key: ([, n]) => n }).compute()).map(([, n]) => n);

/** Each is given what its `INPUTS` entry made before the clock started. */
const JOBS = {
  transpose: (x) => only(x.add(x.transpose()).mean({ axis: 0 }).sum()),
  chain: (x) => only(x.mul(2).add(1).mul(x).sub(x.div(3)).sub(1).sum()),
  center: (x) => only(x.sub(x.mean({ axis: 0 })).std()),
  mask: (x) => only(where(x.gt(0.5), x, 0).sum({ axis: 1 }).sum()),
  exp: (x) => only(x.exp().mean()),
  integers: () => only(arange(1e8, { chunks: 1e6 }).mul(3).add(1).mod(7).sum()),
  stored: (x) => only(x.mul(x.transpose()).max({ axis: 0 }).sum()),
  rechunk: (x) => only(x.rechunk([200, 5000]).slice(null, [0, null, 2]).sum({ axis: 1 }).max()),

  words: async () => greatest((await readText(lines)).flatMap((line) => line.split(' ')).frequencies()),
  json: async () =>
    greatest(
      (await readText(orders))
        .map((line) => JSON.parse(line))
        .filter((order) => order.paid)
        .foldBy(
          (order) => order.user,
          (sum, order) => sum + order.amount,
          0,
          { combine: add },
        ),
    ),
  numbers: () =>
    range(2e6, { npartitions: 8 })
      .map((n) => n * 3)
      .filter((n) => n % 2 === 0)
      .fold(add, 0),
  distinct: async () =>
    (await readText(lines))
      .map((line) => line.slice(0, 6))
      .distinct()
      .count(),
  longest: async () =>
    (await (await readText(lines)).topK(10, { key: (line) => line.length }).compute()).map(({ length }) => length),
  records: (bag) =>
    greatest(
      bag.foldBy(
        (row) => row.group,
        (sum, row) => sum + row.amount,
        0,
        { combine: add },
      ),
    ),
};
const INPUTS = {
  stored: () => table(Float64Array),
  rechunk: () => table(Int32Array),
  records: () =>
    fromSequence(
      Array.from({ length: 250_000 }, (_, id) => ({ id, group: `g${id % 997}`, amount: id % 1009 })),
      { npartitions: 8 },
    ),
};

const input = (INPUTS[job] ?? uniform)();
const [answer, seconds] = [await JOBS[job](input), []];
for (let run = 0; run < runs; run++) {
  const start = performance.now();
  await JOBS[job](input);
  seconds.push((performance.now() - start) / 1000);
}
console.log(JSON.stringify({ seconds, answer }));
