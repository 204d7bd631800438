import { closeSync, openSync, readFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MAGIC, moveChunks, parseFooter, writeFooter } from '../../../io/parquet/footer.ts';
import { readParquet } from '../../../src/index.ts';
import { file, folder } from '../../support/files.js';
import { arrays, failure } from '../../support/frames.js';
import { literal, parquetScan, sql } from '../../support/oracle.js';

async function written(query, options = '', path = join(folder(), 'in.parquet')) {
  await sql(`copy (${query}) to ${literal(path)} (format parquet ${options})`);
  return path;
}

test.each(['uncompressed', 'snappy', 'gzip', 'zstd', 'brotli', 'lz4'])('%s is read', async (codec) => {
  const path = await written(`select i::int, 'v' || i % 3 from range(5000) t(i)`, `, compression ${codec}`);
  expect(await arrays(await readParquet(path))).toEqual(await sql(`from ${parquetScan(path)}`));
});

test('UUIDs and intervals pass through a filter, a sort and a write', async () => {
  const path =
    await written(`select i, case when i != 1 then md5(i::text)::uuid end as id, to_months(i::int) + interval 90 seconds as span,
    [{'id': md5('x')::uuid, 'b': 'b'::blob}, null] as nested from range(4) t(i)`);
  const df = await readParquet(path);
  expect([df.schema.id, df.schema.span]).toEqual(['binary(uuid)', 'binary(interval)']);
  const { files } = await df.filter('i > 0').sort('i', { descending: true }).toParquet(folder());
  const text = (from, rest = '') => sql(`select t::text from ${parquetScan(from)} t ${rest}`);
  expect(await text(files)).toEqual(await text(path, 'where i > 0 order by i desc'));
  const id = 'cfcd2084-95d5-65ef-66e7-dff9f98764da';
  const found = df
    .filter(`id = '${id}'`)
    .assign({ s: 'cast(id as string)', same: 'cast(cast(id as string) as binary(uuid)) = id' });
  expect(await arrays(found.select(['s', 'same']))).toEqual([[id, true]]);
});

test('files with differing schemas are merged, and markers and hidden files are passed over', async () => {
  const dir = folder({ _SUCCESS: '', '.a.parquet.crc': 'x', '._a.parquet': 'x', '_temporary/0.parquet': 'x' });
  await written(`select 1::tinyint as n, 1.5::decimal(3,1) as m`, '', join(dir, 'a.parquet'));
  await written(`select 'x' as s, 70000 as n, 0.25::decimal(4,2) as m`, '', join(dir, 'b.parquet'));
  expect(await arrays(await readParquet(dir))).toEqual([
    [1, '1.50', null],
    [70_000, '0.25', 'x'],
  ]);
});

test('long text in a dictionary counts at its decoded size', async () => {
  const path = await written(`select repeat('x', 2000) || i % 9 as s from range(20480) t(i)`, ', row_group_size 2048');
  expect(await (await readParquet(path, { blockSize: '5MB' })).npartitions()).toBeGreaterThanOrEqual(5);
});

test('pages that lie beyond 4 GB are read', async () => {
  const path = await written(`select i::int, 'v' || i % 3 from range(5000) t(i)`);
  const [bytes, expected] = [readFileSync(path), await sql(`from ${parquetScan(path)}`)];
  const footer = parseFooter(bytes);
  const gap = 5e9;
  const moved = writeFooter({
    ...footer,
    rowGroups: footer.rowGroups.map((group) => moveChunks(group, ({ start }) => start + gap)),
  });
  // The gap is a hole, which takes no room on disk.
  const fd = openSync(path, 'w');
  for (const [part, at] of [
    [MAGIC, 0],
    [bytes, gap],
    [moved, gap + bytes.length],
  ])
    writeSync(fd, part, 0, part.length, at);
  closeSync(fd);
  expect(await arrays(await readParquet(path))).toEqual(expected);
});

test('INT96 is read exactly, and never wraps around', async () => {
  /** A file of one INT96 column, made by relabelling DuckDB's intervals, which are also 12 bytes. */
  async function int96(julianDay) {
    const bytes = readFileSync(await written(`select to_months(1000000) + to_milliseconds(${julianDay}) as t`));
    const footer = parseFooter(bytes);
    const columns = [{ name: 't', elements: [{ field_1: 3, field_3: 1, field_4: 't' }] }];
    const rowGroups = footer.rowGroups.map(({ rows, chunks }) => ({
      rows,
      chunks: [[{ ...chunks[0][0], physicalType: 3, statistics: undefined }]],
    }));
    return file(Buffer.concat([bytes, writeFooter({ ...footer, columns, rowGroups })]), 'in.parquet');
  }
  expect(await arrays(await readParquet(await int96(2_440_589)))).toEqual([[new Date('1970-01-02T00:00:00.001Z')]]);
  const far = await int96(5_373_484);
  expect((await failure((await readParquet(far)).toRows())).message).toContain("int96: 'us'");
  expect(await arrays(await readParquet(far, { int96: 'us' }))).toEqual([[new Date('9999-12-31T00:00:00.001Z')]]);
});
