// Checks that Polars reads what ddf writes. It is here, not in test/, because only the benchmark installs Polars.
import assert from 'node:assert/strict';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pl from 'nodejs-polars';
import { readCsv } from '../dist/src/index.js';
import { here } from './measure.js';

const data = here('../node_modules/vega-datasets/data');
const names = readdirSync(data).filter((name) => /\.[ct]sv$/.test(name));
const scratch = mkdtempSync(join(tmpdir(), 'ddf-polars-'));
try {
  for (const name of names) {
    const df = await readCsv(join(data, name), { blockSize: '100kB' });
    const { files } = await df.toParquet(join(scratch, `${name}.parquet`));
    assert.deepEqual(pl.readParquet(files[0]).toRecords(), await df.toRows(), name);
  }
  console.log(`Polars reads the same values from ${names.length} converted files.`);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
