import { configure, readCsv } from '../../dist/src/index.js';
import { QUERIES, queryFrame } from '../queries.js';

const [job, input, output, workers, memoryLimit] = process.argv.slice(2);
configure({ workers: Number(workers), memoryLimit });
const df = await readCsv(input);
const jobs = {
  setIndex: () => df.setIndex('id6'),
  merge: async () => df.merge(await readCsv(input), { on: ['id3', 'v3'] }),
  'query 10': () => queryFrame(QUERIES[9], df),
};
await (await jobs[job]()).toParquet(output, { mode: 'overwrite' });
