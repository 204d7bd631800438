// npm run bench -- [suite…] [--rows N] [--runs N] [--workers N]
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { cluster } from './suites/cluster.js';
import { convert, scale, small } from './suites/convert.js';
import { groupby } from './suites/groupby.js';
import { index } from './suites/indexed.js';
import { large } from './suites/large.js';
import { memory } from './suites/memory.js';
import { kernels, parquet } from './suites/parquet.js';
import { report } from './suites/report.js';
import { rows } from './suites/rows.js';
import { tasks } from './suites/tasks.js';

const SUITES = { convert, small, scale, groupby, parquet, kernels, rows, index, memory, large, tasks, report, cluster };
const DEFAULT_SUITES = ['convert', 'small', 'groupby', 'parquet', 'rows', 'index'];

const text = (value) => ({ type: 'string', default: value });
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rows: text('1e7'), runs: text('5'), workers: text('2') },
});
const unknown = positionals.find((name) => !Object.hasOwn(SUITES, name));
if (unknown) throw new Error(`There is no suite "${unknown}". The suites are ${Object.keys(SUITES).join(', ')}.`);

console.log(
  `${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}, ${values.workers} workers, median of ${values.runs}`,
);
for (const name of positionals.length > 0 ? positionals : DEFAULT_SUITES) {
  await SUITES[name]({ rows: Number(values.rows), runs: Number(values.runs), workers: values.workers });
}
