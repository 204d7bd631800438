// On Node 20, npm passes over Polars' optional binary because of its `engines` field. It works, if installed by name.
import { execSync } from 'node:child_process';

try {
  await import('nodejs-polars');
} catch {
  const abi = { linux: '-gnu', win32: '-msvc' }[process.platform] ?? '';
  const name = `nodejs-polars-${process.platform}-${process.arch}${abi}`;
  execSync(`npm install --no-save --loglevel=error ${name}@0.25.2`, { stdio: 'inherit' });
}
