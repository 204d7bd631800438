// Memory stays flat while a slow consumer takes bytes or rows.
import assert from 'node:assert/strict';
import { input } from '../generate.js';
import { here, mebibytes, printTable, race } from '../measure.js';
import { chosen } from '../options.js';

const WAYS = {
  csv: "toStream('csv')",
  parquet: "toStream('parquet')",
  'arrow-web': "Readable.toWeb(toStream('arrow'))",
  rows: 'rows()',
};

export function streamsOut(options) {
  const { rows, runs, workers } = options;
  const csv = input('groupby', rows);
  const table = chosen(WAYS, options).map(([way, name]) => {
    const [once, tenfold] = race(
      [1, 10].map((times) => ({ args: [here('jobs/streams-out.js'), csv, times, way, workers] })),
      runs,
    );
    if (way === 'rows') assert.deepEqual([+once.stdout, +tenfold.stdout], [rows, 10 * rows]);
    else assert.ok(Math.abs(tenfold.stdout / once.stdout - 10) < 0.1, `${name} gave the wrong number of bytes`);
    return {
      output: name,
      'time, 1×': `${once.seconds.toFixed(1)} s`,
      'time, 10×': `${tenfold.seconds.toFixed(1)} s`,
      'peak memory, 1×': mebibytes(once.peak),
      'peak memory, 10×': mebibytes(tenfold.peak),
    };
  });
  printTable(`${rows.toLocaleString('en')} rows to a consumer that stalls and then reads slowly`, table);
}
