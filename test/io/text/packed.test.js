// The files come from fixtures/packed/make.py.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { storeOf } from '../../../io/store/folders.ts';
import { READER } from '../../../io/store/types.ts';
import { textSize } from '../../../io/text/stream.ts';
import { readText } from '../../../src/bag/index.ts';
import { readCsv, readJsonl, readParquet } from '../../../src/index.ts';
import { effort } from '../../support/effort.js';
import { file, folder, ROOT } from '../../support/files.js';
import { arrays, failure } from '../../support/frames.js';

const at = (name) => join(ROOT, 'fixtures/packed', name);
const bytesOf = (name) => readFileSync(at(name));
const ROWS = Array.from({ length: 30_000 }, (_, i) => `${i % 10},a\n${i % 7}`).join();
const values = async (paths, options) => (await arrays((await readCsv(paths, options)).select(['v']))).flat();

describe.each(['rows.csv.bz2', 'rows.csv.xz', 'rows.zip'])('%s', (name) => {
  const bytes = bytesOf(name);

  test('is known by its bytes, and is cut into partitions, two readers at once', async () => {
    const path = file(bytes, 'data.csv');
    const frames = await Promise.all([readCsv(path, { blockSize: '100kB' }), readCsv(path)]);
    expect(await frames[0].npartitions()).toBe(3);
    for (const rows of await Promise.all(frames.map((df) => arrays(df)))) expect(rows.join()).toBe(ROWS);
  });

  test('is cut into the partitions of a bag', async () => {
    const bag = await readText(at(name), { blockSize: 50_003 });
    expect(bag.npartitions).toBe(5);
    expect((await bag.compute()).slice(1).join('\n').replaceAll('"\n', ',').replaceAll('"', '')).toBe(ROWS);
  });

  test('is an error when cut short', async () => {
    for (const size of [12, 60, bytes.length - 30, bytes.length - 5]) {
      const { code, message } = await failure(readCsv(file(bytes.subarray(0, size))));
      expect([code, message]).toEqual(['INPUT_INVALID', expect.stringMatching(/data\.csv: the .* is cut short/)]);
    }
  });

  test('never gives other rows when a bit is wrong', async () => {
    let refused = 0;
    for (let place = 10; place < bytes.length; place += effort(Math.ceil(bytes.length / 8), 1)) {
      const wrong = Buffer.from(bytes);
      wrong[place] ^= 1 << (place % 8);
      const read = readCsv(file(wrong), { onWarning() {} });
      const df = await read.catch(() => undefined);
      if (df) expect((await arrays(df)).join()).toBe(ROWS);
      else refused += Number(Boolean(await failure(read)));
    }
    expect(refused).toBeGreaterThan(3);
  });
});

test.each(['rows.csv.bz2', 'rows.csv.xz'])('other bytes after %s are an error', async (name) => {
  const error = await failure(readCsv(file(Buffer.concat([bytesOf(name), Buffer.from('5,some more rows\n')]))));
  expect(error.message).toMatch(/stream is damaged/);
});

test('a decoder lets timers run, and a signal stops it', async () => {
  // 80 GB of text.
  const path = file(Buffer.concat(Array(100_000).fill(bytesOf('long.csv.bz2'))));
  const source = {
    ...(await storeOf(path).stat(path)),
    path,
    name: path,
    [READER]: { signal: AbortSignal.timeout(50) },
  };
  await expect(textSize(source, { compression: 'bzip2' })).rejects.toThrow(/aborted/);
});

describe('a zip', () => {
  const tree = at('tree.zip');

  test('is a folder, in natural order and with its keys, and its litter gives no warning', async () => {
    const warnings = [];
    const df = await readCsv(tree, { pathColumn: 'from', onWarning: (warning) => warnings.push(warning) });
    expect(await arrays(df.select(['v', 'year', 'from']))).toEqual([
      [1, 2020, `${tree}/data/year=2020/café.csv`],
      [2, 2020, `${tree}/data/year=2020/東京.csv`],
      [3, 2021, `${tree}/data/year=2021/part-2.csv.gz`],
      [4, 2021, `${tree}/data/year=2021/part-10.csv`],
    ]);
    expect([await df.npartitions(), warnings]).toEqual([4, []]);
    expect(await arrays(await readJsonl(tree))).toEqual([[1]]);
  });

  test('may be entered by a path or a pattern', async () => {
    expect(await values(`${tree}/data/year=2021/part-10.csv`)).toEqual([4]);
    expect(await values(`${tree}/data/year=2020/`)).toEqual([1, 2]);
    expect(await values(`${at('tr*.zip')}/**/part-*`)).toEqual([3, 4]);
    expect(await (await readText(`${tree}/**/part-*`)).compute()).toEqual(['v', '3', 'v', '4']);
    expect((await failure(readCsv(`${tree}/b.csv`))).message).toMatch(/tree\.zip: this zip has no b\.csv, only/);
  });

  test('may hold Parquet, and may come as bytes', async () => {
    for (const input of [at('parquet.zip'), bytesOf('parquet.zip')])
      expect(await (await readParquet(input)).toRows()).toEqual([1, 2].map((k) => ({ v: 1, k })));
    expect(await values(bytesOf('tree.zip'))).toEqual([1, 2, 3, 4]);
  });

  test('may be zip64, and its one file may have any name', async () => {
    expect(await values(at('zip64.zip'))).toEqual([1]);
  });

  test('may be padded with zeros', async () => {
    expect(await values(Buffer.concat([bytesOf('zip64.zip'), Buffer.alloc(10_000)]))).toEqual([1]);
  });

  test('may have names that would lead out of a folder', async () => {
    expect(await values(at('escaping.zip'))).toEqual([1, 2]);
  });

  test('is read in a glob, and in a folder that has no other data', async () => {
    const one = bytesOf('zip64.zip');
    const dir = folder({ 'k=1/x=y.zip': one, 'k=2/b.zip': one });
    for (const path of [dir, `${dir}/*/*.zip`])
      expect(await (await readCsv(path)).toRows()).toEqual([1, 2].map((k) => ({ v: 1, k })));
    const warnings = [];
    const onWarning = ({ code }) => warnings.push(code);
    expect(await values(folder({ 'a.csv': 'v\n1\n', 'a.csv.zip': one }), { onWarning })).toEqual([1]);
    expect(warnings).toEqual(['FILES_SKIPPED']);
  });
});

test.each([
  ['secret.zip', /secret\.zip\/a\.csv: it is encrypted/],
  ['lzma.zip', /lzma\.zip\/a\.csv: the zip entry uses LZMA/],
  ['twins.zip', /twins\.zip\/a\.csv: the zip has two files of this name/],
  ['nested.zip', /inner\.zip: it is a zip archive inside a zip/],
  ['empty.zip', /this zip has no CSV files\.$/],
  ['book.xlsx', /it is an Excel workbook.*\nExport the data as CSV/],
  ['a.tar.xz', /it is a tar archive compressed with xz/],
  ['sha256.csv.xz', /the xz stream uses a SHA-256 check/],
])('%s is refused', async (name, message) => {
  expect((await failure(readCsv(at(name)))).message).toMatch(message);
});
