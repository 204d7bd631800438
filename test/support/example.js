import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, vi } from 'vitest';
import { ROOT } from './files.js';

/** Runs an example, which must print a table, and gives its exports. */
export async function example(name) {
  const table = vi.spyOn(console, 'table').mockImplementation(() => {});
  onTestFinished(() => table.mockRestore());
  const exported = await import(pathToFileURL(`${ROOT}/examples/${name}.js`).href);
  expect(table.mock.calls[0][0].length).toBeGreaterThan(0);
  return exported;
}
