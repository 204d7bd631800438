// Installs the package elsewhere, from a tarball and from this repository's last commit, and uses it as a user would.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

const PROGRAM = `
  import { readParquet } from 'ddf';
  import { arange } from 'ddf/array';
  import { range } from 'ddf/bag';
  const df = await readParquet('out.parquet');
  await df.visualize();
  const counts = [await range(3).count(), (await arange(4).compute()).data.length];
  console.log(JSON.stringify([await df.toRows({ report: 'report.html' }), counts]));`;

// The timeout is what catches a process that does not exit by itself.
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, encoding: 'utf8', timeout: 600_000, stdio: 'pipe' });

const scratch = mkdtempSync(join(tmpdir(), 'ddf-install-'));
try {
  run('.', 'npm', 'pack', '--pack-destination', scratch);
  const sources = { tarball: join(scratch, readdirSync(scratch)[0]), git: `git+${pathToFileURL('.')}` };
  for (const [name, source] of Object.entries(sources)) {
    const project = join(scratch, name);
    mkdirSync(project);
    writeFileSync(join(project, 'package.json'), '{"private": true}');
    writeFileSync(join(project, 'in.csv'), 'zip,n\n00501,1\n');
    writeFileSync(join(project, 'main.mjs'), PROGRAM);
    run(project, 'npm', 'install', source);
    run(project, 'node_modules/.bin/ddf', 'convert', 'in.csv', 'out.parquet');
    assert.deepEqual(JSON.parse(run(project, 'node', 'main.mjs')), [[{ zip: '00501', n: 1 }], [3, 4]]);
    const native = ['head', 'in.csv', '--kernel', 'native'];
    assert.throws(() => run(project, 'node_modules/.bin/ddf', ...native), /Run: npm install @duckdb\/node-api/);
    console.log(`Installed from ${name}: the CLI and the import work.`);
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
