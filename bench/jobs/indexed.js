// node indexed.js <left> <right, or -> <from> <to> <output> <workers>: prints how many partitions the range has.
import { configure, readParquet } from '../../dist/src/index.js';

const [left, right, from, to, output, workers] = process.argv.slice(2);
configure({ workers: Number(workers) });
const range = async (path) => (await readParquet(path)).loc(Number(from), Number(to));
const own = await range(left);
await (right === '-' ? own : own.merge(await range(right), { on: 'order_id' })).toParquet(output, {
  mode: 'overwrite',
});
console.log(await own.npartitions());
