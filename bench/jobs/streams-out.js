// Takes a frame out to a consumer that is slower than the workers, and prints how much it got.
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { concat, configure, readCsv } from '../../dist/src/index.js';

const STALL_MS = 2000;

const [input, times, way, workers] = process.argv.slice(2);
configure({ workers: Number(workers) });
const df = concat(await Promise.all(Array.from({ length: Number(times) }, () => readCsv(input))));
const [format, isWeb] = way.split('-');
const stream = format === 'rows' ? df.rows() : df.toStream(format);
const pauseEvery = format === 'rows' ? 2000 : 2;

let [items, bytes] = [0, 0];
for await (const item of isWeb ? Readable.toWeb(stream) : stream) {
  if (items === 0) await sleep(STALL_MS);
  if (++items % pauseEvery === 0) await sleep(1);
  if (format !== 'rows') bytes += item.length;
}
console.log(format === 'rows' ? items : bytes);
