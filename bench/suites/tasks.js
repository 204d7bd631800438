// The cost of a task beside Dask's, a long chain, and an array larger than memory.
import { hasDask, here, mebibytes, median, PYTHON, printTable, race, runNode, runProgram } from '../measure.js';

const runDask = (count, workers) => runProgram(PYTHON, [here('peers/dask-tasks.py'), count, workers]).seconds;

export function tasks({ runs, workers }) {
  if (!hasDask()) throw new Error(`${PYTHON} cannot run Dask. Install it, or set DDF_BENCH_PYTHON.`);
  const args = (job, count) => [here('jobs/tasks.js'), job, count, workers];
  const both = (count) => [runDask(count, workers), runNode(args('empty', count)).seconds];
  const rows = [20_000, 200_000].map((count) => {
    // A run of one task is taken off, so that starting the process does not count.
    const rounds = Array.from({ length: runs }, () => {
      const idle = both(1);
      return both(count).map((seconds, i) => ((seconds - idle[i]) / count) * 1e6);
    });
    return {
      tasks: count.toLocaleString('en'),
      Dask: `${median(rounds.map(([dask]) => dask)).toFixed(0)} µs`,
      ddf: `${median(rounds.map(([, ddf]) => ddf)).toFixed(0)} µs`,
      '÷ Dask': median(rounds.map(([dask, ddf]) => ddf / dask)).toFixed(2),
    };
  });
  printTable('An empty task', rows);
  const jobs = [
    { name: 'A chain of 100,000 tasks', args: args('chain', 100_000) },
    { name: 'The sum of a random array of 8 GB', args: args('array', 1e9) },
  ];
  printTable(
    'Deep and large',
    race(jobs, 1).map(({ name, seconds, peak }) => ({
      job: name,
      time: `${seconds.toFixed(1)} s`,
      'peak memory': mebibytes(peak),
    })),
  );
}
