// Text that is far larger than its columns is made a piece at a time, by workers and by the calling thread.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { fromColumns } from '../../../src/index.ts';
import { effort } from '../../support/effort.js';
import { folder } from '../../support/files.js';

const KEY = 'k'.repeat(2000);

function table(rowsEach, npartitions) {
  const ids = Array.from({ length: rowsEach * npartitions }, (_, i) => i);
  const tags = ids.map((i) => (i % 7 ? [`t${i}`, null] : null));
  const objects = ids.map((i) => `{"${KEY}":${i},"tags":${JSON.stringify(tags[i])}}`);
  return { df: fromColumns({ [KEY]: ids, tags }, { npartitions }), objects };
}

const { df, objects } = table(17_500, effort(1, 9));
const lines = Buffer.from(`${objects.join('\n')}\n`);

test('a file has every row once', async () => {
  const { files, rows } = await df.toJsonl(join(folder(), 'out.jsonl'));
  expect([rows, readFileSync(files[0]).equals(lines)]).toEqual([objects.length, true]);
});

test('so has a folder', async () => {
  const { files } = await df.toJsonl(join(folder(), 'out'));
  expect(Buffer.concat(files.map((file) => readFileSync(file))).equals(lines)).toBe(true);
});

test('a compressed array has a comma between its pieces', async () => {
  const { files } = await df.toJson(join(folder(), 'out.json.gz'));
  expect(gunzipSync(readFileSync(files[0])).equals(Buffer.from(`[\n${objects.join(',\n')}\n]\n`))).toBe(true);
});

test('streams that are read in turn keep their own bytes, though buffers are used again', async () => {
  const many = table(600, 12);
  const read = (frame) => frame.toStream('jsonl').toArray();
  const [long, short] = await Promise.all([read(df), read(many.df)]);
  expect(Buffer.concat(long).equals(lines)).toBe(true);
  expect(Buffer.concat(short).equals(Buffer.from(`${many.objects.join('\n')}\n`))).toBe(true);
});
