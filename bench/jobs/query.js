import { configure, readCsv } from '../../dist/src/index.js';
import { QUERIES, queryFrame } from '../queries.js';

const [number, input, output, workers] = process.argv.slice(2);
const redis = process.env.DDF_BENCH_REDIS;
if (redis) await (await import('../../dist/src/cluster/index.js')).connect({ redis });
else configure({ workers: Number(workers) });
const df = await readCsv(input);
await queryFrame(QUERIES[number - 1], df).toParquet(output, { mode: 'overwrite' });
