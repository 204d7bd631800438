import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT } from './files.js';

export const CLI = join(ROOT, 'dist/src/cli/main.js');
export const PACKAGE = pathToFileURL(join(ROOT, 'dist/src/index.js')).href;

/** Starts a program. The promise has the `child`, and resolves when that ends. */
export function start(command, args, { input, ...options } = {}) {
  const child = spawn(command, args, options);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  child.stdin.on('error', () => {}).end(input);
  return Object.assign(
    once(child, 'close').then(([code, signal]) => ({ code, signal, ...output })),
    { child },
  );
}

export const node = (args, options) => start(process.execPath, args, options);
export const ddf = (args, cwd, options) => node([CLI, ...args], { cwd, ...options });
/** Runs a module in which `ddf` is the built package. */
export const script = (source, options) =>
  node(['--input-type=module', '-e', `import * as ddf from '${PACKAGE}';\n${source}`], options);
