// Whole processes, timed in turn so that a drift in the machine's speed falls on all of them alike.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));
export const CLI = here('../dist/src/cli/main.js');

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function runNode(args, env = {}) {
  const start = performance.now();
  const { status, output } = spawnSync(process.execPath, ['--require', here('peak.cjs'), ...args], {
    stdio: ['ignore', 'pipe', 'inherit', 'pipe'],
    env: { ...process.env, ...env },
    encoding: 'utf8',
    maxBuffer: 2 ** 30,
  });
  if (status !== 0) throw new Error(`Failed: node ${args.join(' ')}`);
  return { seconds: (performance.now() - start) / 1000, peak: Number(output[3]), stdout: output[1] };
}

/** Each contender is `{ args, env, before }`. A ratio is to the first contender's time in the same round. */
export function race(contenders, runs) {
  const rounds = Array.from({ length: runs }, () =>
    contenders.map(({ args, env, before }) => {
      before?.();
      return runNode(args, env);
    }),
  );
  return contenders.map((contender, i) => ({
    ...contender,
    seconds: median(rounds.map((round) => round[i].seconds)),
    ratio: median(rounds.map((round) => round[i].seconds / round[0].seconds)),
    peak: Math.max(...rounds.map((round) => round[i].peak)),
    stdout: rounds.at(-1)[i].stdout,
  }));
}

export const mebibytes = (bytes) => `${Math.round(bytes / 2 ** 20)} MiB`;

/** Prints objects as a Markdown table. */
export function printTable(title, rows) {
  const line = (cells) => `| ${cells.join(' | ')} |`;
  const names = Object.keys(rows[0]);
  console.log(
    [
      '',
      `### ${title}`,
      '',
      line(names),
      line(names.map(() => '---')),
      ...rows.map((row) => line(Object.values(row))),
    ].join('\n'),
  );
}
