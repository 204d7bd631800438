#!/usr/bin/env node
import { configure } from '../delayed/engine.js';
import { dispatch, EXIT } from './dispatch.js';
import { processStdout } from './stdout.js';

const interrupt = new AbortController();
for (const signal of ['SIGINT', 'SIGTERM'] as const) {
  // A second one ends the process without tidying up, which loses nothing either.
  process.on(signal, () => (interrupt.signal.aborted ? process.exit(EXIT.interrupted) : interrupt.abort()));
}

process.exitCode = await dispatch(process.argv.slice(2), {
  stdout: processStdout(),
  signal: interrupt.signal,
  configure,
});
if (process.exitCode === EXIT.interrupted) process.exit();
