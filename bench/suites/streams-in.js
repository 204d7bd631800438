// Memory does not follow the length of a stream that comes in.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { DATA, input } from '../generate.js';
import { here, mebibytes, printTable, race, remove } from '../measure.js';

const FORMS = { csv: 'A CSV stream', rows: 'fromIterable, row by row', pages: 'fromIterable, 1,000 rows at a time' };

export function streamsIn({ rows, runs, workers }) {
  const [csv, output] = [input('groupby', rows), join(DATA, 'out-stream.parquet')];
  const cases = Object.keys(FORMS).flatMap((form) =>
    [1, 10].map((times) => ({
      form,
      times,
      args: [here('jobs/stream-in.js'), form, csv, rows, times, output, workers],
      before: () => remove(output),
    })),
  );
  const results = race(cases, runs);
  remove(output);
  for (const { times, stdout } of results) assert.equal(JSON.parse(stdout).rows, rows * times);
  printTable(
    'From a stream to Parquet',
    results.map(({ form, times, seconds, stdout, peak }) => ({
      source: FORMS[form],
      rows: (rows * times).toLocaleString('en'),
      time: `${seconds.toFixed(2)} s`,
      'reading, in the last run': `${JSON.parse(stdout).reading.toFixed(2)} s`,
      'peak memory': mebibytes(peak),
    })),
  );
}
