// node stream-in.js csv|rows|pages CSV ROWS TIMES OUTPUT WORKERS: a producer that never waits, to Parquet.
import { createReadStream } from 'node:fs';
import { configure, fromIterable, readCsv } from '../../dist/src/index.js';

const [form, csv, rows, times, output, workers] = process.argv.slice(2);
configure({ workers: Number(workers) });

/** The file, and then its rows again and again. */
async function* bytes() {
  let start = 0;
  for (let i = 0; i < times; i++) {
    for await (const chunk of createReadStream(csv, { start })) {
      start ||= chunk.indexOf('\n') + 1;
      yield chunk;
    }
  }
}

const rowOf = (i) => ({ id: i, city: `city ${i % 400}`, amount: i / 8, at: new Date(i * 1000), gift: i % 10 === 0 });

async function* each() {
  for (let i = 0; i < rows * times; i++) yield rowOf(i);
}

async function* pages() {
  for (let first = 0, end = rows * times; first < end; first += 1000) {
    const page = [];
    for (let i = first; i < Math.min(first + 1000, end); i++) page.push(rowOf(i));
    yield page;
  }
}

const start = performance.now();
const df = await (form === 'csv' ? readCsv(bytes()) : fromIterable(form === 'rows' ? each() : pages()));
const reading = (performance.now() - start) / 1000;
console.log(JSON.stringify({ reading, rows: (await df.toParquet(output)).rows }));
