// Seeded random values, and files that last until the program ends, for the examples to make their data with.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

let state = 1;

/** A whole number from 0 up to `n`. */
export function below(n) {
  state = (state * 48_271) % 2_147_483_647;
  return Math.floor((state / 2_147_483_647) * n);
}

export const pick = (items) => items[below(items.length)];
export const times = (length, make) => Array.from({ length }, (_, i) => make(i));

/** An instant within so many seconds after `start`, as ISO 8601 text. */
export const within = (start, seconds) => new Date(Date.parse(start) + below(1000 * seconds)).toISOString();

export const folder = mkdtempSync(join(tmpdir(), 'ddf-example-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

/** Writes the lines to a file, and gives its path. */
export function file(name, lines) {
  writeFileSync(join(folder, name), `${lines.join('\n')}\n`);
  return join(folder, name);
}
