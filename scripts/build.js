// Builds dist/: the TypeScript with tsc and, beside it, the CSV decoder and the Parquet encoder with AssemblyScript.
import { execFile } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';

const { resolve } = createRequire(import.meta.url);
const node = (script, args) => promisify(execFile)(process.execPath, [resolve(script), ...args]);
const wasmFlags = '-O3 --enable simd --runtime stub --noAssert --use abort='.split(' ');

rmSync('dist', { recursive: true, force: true });
const results = await Promise.allSettled([
  node('typescript/bin/tsc', []),
  ...['csv', 'parquet'].map((name) =>
    node('assemblyscript/bin/asc.js', [
      `io/${name}/assembly/index.ts`,
      '-o',
      `dist/io/${name}/${name}.wasm`,
      ...wasmFlags,
    ]),
  ),
]);
for (const { reason } of results.filter((result) => result.status === 'rejected')) {
  console.error(reason.stdout || reason.stderr || reason.message);
  process.exitCode = 1;
}
if (!process.exitCode) chmodSync('dist/src/cli/main.js', 0o755);
