// The options with which one result asks to be watched.
import { basename } from 'node:path';
import { checkFlag } from '../runtime/arguments.js';
import type { Computation } from '../runtime/computation.js';
import { engineFor, type RunOptions } from '../runtime/engine.js';
import { canDraw, ProgressBar } from './progress.js';

export const programName = (): string => (process.argv[1] ? basename(process.argv[1]) : 'node');

export async function runWatched<T>(options: RunOptions, work: (computation: Computation) => Promise<T>): Promise<T> {
  const engine = engineFor(options);
  const hasBar = checkFlag('progress', options.progress ?? false) && canDraw(process.stderr);
  const listeners = hasBar ? [new ProgressBar(process.stderr).listener] : [];
  if (options.report === undefined) return engine.run(options, work, listeners);
  const { withReport } = await import('./report.js');
  return withReport(options.report, programName(), engine, (record) =>
    engine.run(options, work, [...listeners, record]),
  );
}
