import { expect } from 'vitest';
import { DdfError, readCsv } from '../../src/index.ts';
import { file } from './files.js';

export async function arrays(df, options) {
  const { columns } = df;
  return (await df.toRows(options)).map((row) => columns.map((name) => row[name]));
}

/** What ddf makes of this CSV. */
export async function parse(content, options = {}) {
  const warnings = [];
  const onWarning = (warning) => warnings.push(warning);
  const df = await readCsv(file(content), { ...options, onWarning });
  const rows = await arrays(df, { onWarning, bigint: true });
  return { columns: df.columns, types: df.columns.map((name) => df.schema[name]), rows, warnings };
}

/** The `DdfError` that a promise or a function fails with. */
export async function failure(work) {
  const error = await (async () => (typeof work === 'function' ? work() : work))().then(
    () => 'no error',
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(DdfError);
  return error;
}
