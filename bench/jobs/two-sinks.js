// A function that makes 64 MB for each partition, and two writes of its result.
import { compute, configure, fromColumns } from '../../dist/src/index.js';

const [count, output] = process.argv.slice(2);
configure({ workers: 1 });
const npartitions = Number(count);
const df = fromColumns({ seed: new Int32Array(npartitions) }, { npartitions }).mapPartitions(
  (_, { partition }) => ({
    a: new Float64Array(4e6).fill(partition),
    b: new Float64Array(4e6).map((_, i) => i % 1000),
  }),
  { schema: { a: 'float64', b: 'float64' } },
);
const written = await compute(
  ['a', 'b'].map((name) => df.select([name]).sinkParquet(`${output}/${name}`, { mode: 'overwrite' })),
);
console.log(JSON.stringify(written.map(({ rows }) => rows)));
