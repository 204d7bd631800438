import { configure, readCsv } from '../../dist/src/index.js';

const [input, key, workers, limit] = process.argv.slice(2);
configure({ workers: Number(workers), memoryLimit: limit === 'default' ? undefined : limit });
const sums = (await readCsv(input)).groupBy([key]).agg({ sum: 'sum(one)' });
console.log(JSON.stringify(await sums.agg({ groups: 'count()', total: 'sum(sum)' }).toRows()));
