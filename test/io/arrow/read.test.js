import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Table, tableFromArrays, tableFromIPC, tableToIPC } from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { decodeLz4Frame } from '../../../io/arrow/lz4.ts';
import { readArrow } from '../../../src/index.ts';
import { file, folder, VEGA } from '../../support/files.js';
import { arrays, failure } from '../../support/frames.js';

describe.each(['file', 'stream'])('the %s format', (format) => {
  const whole = tableFromArrays({
    n: Int32Array.from({ length: 900 }, (_, i) => i),
    s: Array.from({ length: 900 }, (_, i) => `v${i % 5}`),
  });
  const bytes = tableToIPC(new Table([0, 300, 600].flatMap((at) => whole.slice(at, at + 300).batches)), format);

  test('is read batch by batch, with its dictionaries', async () => {
    const df = await readArrow(file(bytes, 'data.arrow'), { blockSize: 100 });
    expect([df.schema, await df.npartitions()]).toEqual([{ n: 'int32', s: 'string' }, 3]);
    expect(await arrays(df)).toEqual(Array.from({ length: 900 }, (_, i) => [i, `v${i % 5}`]));
  });

  test('is an error when cut short', async () => {
    for (const end of [3, 100, bytes.length >> 1, bytes.length - 20])
      await failure(async () => (await readArrow(file(bytes.subarray(0, end), 'data.arrow'))).toRows());
  });
});

test('files are matched by name', async () => {
  const dir = folder({
    'a.arrow': tableToIPC(tableFromArrays({ n: Int8Array.of(1) })),
    'b.feather': tableToIPC(tableFromArrays({ s: ['x'], n: Int32Array.of(70_000) }), 'file'),
  });
  expect(await arrays(await readArrow(dir))).toEqual([
    [1, null],
    [70_000, 'x'],
  ]);
});

test('a public file gives what apache-arrow reads', async () => {
  const path = join(VEGA, 'flights-200k.arrow');
  const [ours, theirs] = [await (await readArrow(path)).compute(), tableFromIPC(readFileSync(path))];
  for (const { name } of theirs.schema.fields)
    expect(
      Buffer.compare(
        ...[ours, theirs].map((table) => Buffer.from(Float64Array.from(table.getChild(name).toArray()).buffer)),
      ),
    ).toBe(0);
});

test('an LZ4 frame from the reference tool decodes, overlapping matches included', () => {
  const frame = Buffer.from('04224d186440a7100000003f61626303002c802074686520656e6400000000e9cb7dce', 'hex');
  expect(Buffer.from(decodeLz4Frame(frame)).toString()).toBe(`${'abc'.repeat(22)} the end`);
});
