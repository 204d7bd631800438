// node rows.js <eachRow|allRows|someColumns> <input> <output> <workers>
import { configure, fromModule, readCsv } from '../../dist/src/index.js';

const [name, input, output, workers] = process.argv.slice(2);
configure({ workers: Number(workers) });
const df = await readCsv(input);
const fn = fromModule(new URL('../row-function.js', import.meta.url), name);
await df[name === 'eachRow' ? 'mapRows' : 'mapPartitions'](fn, {
  schema: { ...df.schema, label: 'string', score: 'float64' },
}).toParquet(output, { mode: 'overwrite' });
