// Search on every core, and stop at the first hit.
import { asCompleted, createEngine } from 'ddf';

const isHit = async (n) =>
  (await import('node:crypto')).createHash('md5').update(`${n}`).digest('hex').startsWith('00');

const stop = new AbortController();
for await (const future of asCompleted(createEngine().map(isHit, Array(10_000).keys(), { signal: stop.signal }))) {
  if (!(await future)) continue;
  console.log(future.args[0]);
  break;
}
stop.abort();
