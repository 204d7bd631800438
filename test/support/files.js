import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const VEGA = join(ROOT, 'node_modules/vega-datasets/data');

/** A folder with these files in it, which lasts until the test ends. */
export function folder(files = {}) {
  const path = mkdtempSync(join(tmpdir(), 'ddf-test-'));
  onTestFinished(() => rmSync(path, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(path, name)), { recursive: true });
    writeFileSync(join(path, name), content);
  }
  return path;
}

export function file(content, name = 'data.csv') {
  return join(folder({ [name]: content }), name);
}

/** Everything under a folder, hidden files too. */
export function tree(path) {
  return readdirSync(path, { recursive: true }).sort();
}

export const lines = (count, line) => Array.from({ length: count }, (_, i) => `${line(i)}\n`).join('');
