// ddf's own reader of flat columns works in WebAssembly with no bounds checks of the compiler's.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { DdfError, readParquet } from '../../../src/index.ts';
import { folder } from '../../support/files.js';
import { arrays } from '../../support/frames.js';
import { literal, parquetScan, sql } from '../../support/oracle.js';
import { generator } from '../../support/random.js';

const QUERY = `select i, (i * i % 1000 - 500)::smallint as small, nullif(hash(i) % 50, 7)::int as code, hash(i) as bits,
  nullif(i % 3, 0) = 1 as flag, sqrt(i) as real, (i % 9)::float as single, nullif('é' || i % 13, 'é1') as word,
  repeat('x', (i % 40)::int) || i as text, date '2000-01-01' + i::int as day, null::int as none from range(3000) t(i)`;

test.each([
  'parquet_version v1, compression snappy',
  'parquet_version v2, compression snappy',
  'compression uncompressed',
])('a file with %s reads, and once damaged gives an error or as many rows', async (options) => {
  const path = join(folder(), 'in.parquet');
  await sql(`copy (${QUERY}) to ${literal(path)} (row_group_size 2048, ${options})`);
  const [whole, r] = [readFileSync(path), generator(1)];
  const read = async () => arrays(await readParquet(path), { bigint: true });
  const texts = (rows) => rows.map((row) => row.map(String).join());
  const expected = texts(await sql(`from ${parquetScan(path)}`));
  const starts = await sql(
    `select coalesce(dictionary_page_offset, data_page_offset) from parquet_metadata(${literal(path)})`,
  );
  let refused = 0;
  for (let round = 0; round < 60; round++) {
    const bytes = Buffer.from(whole);
    bytes[Number(r.pick(starts)[0]) + r.below(r.pick([30, 300]))] = r.pick([0, 127, 255, r.below(256)]);
    writeFileSync(path, bytes);
    const result = await readParquet(path)
      .then((df) => df.compute())
      .catch((error) => error);
    if (result instanceof DdfError) expect(result.message).toContain('in.parquet');
    else expect(result.numRows).toBe(3000);
    refused += result instanceof DdfError;
  }
  expect(refused).toBeGreaterThan(0);
  writeFileSync(path, whole);
  expect(texts(await read())).toEqual(expected);
});
