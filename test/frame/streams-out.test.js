// rows() and toStream(): what they give, and how they wait, fail and stop.
import { getEventListeners, once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { finished, pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { crc32, gunzipSync, inflateRawSync } from 'node:zlib';
import { tableFromIPC } from 'apache-arrow';
import { describe, expect, onTestFinished, test } from 'vitest';
import { checksumOf, joinChecksums } from '../../io/checksum.ts';
import { fromColumns, readArrow, readParquet } from '../../src/index.ts';
import { engineFor } from '../../src/runtime/engine.ts';
import { effort, longTest } from '../support/effort.js';
import { file, folder, tree } from '../support/files.js';
import { failure, watchEvents, watchedEngine } from '../support/frames.js';
import { script } from '../support/process.js';

const WRITERS = { parquet: 'toParquet', csv: 'toCsv', jsonl: 'toJsonl', json: 'toJson', arrow: 'toArrow' };
const FORMATS = Object.keys(WRITERS);

const numbers = (length, npartitions) =>
  fromColumns({ n: Int32Array.from({ length }, (_, i) => i) }, { npartitions }).assign({ next: 'n + 1' });
const mixed = () =>
  fromColumns(
    { n: [1, 2, 3, 4, 5, 6], s: ['a', null, 'é,"', '', 'x\ny', 'z'], b: [true, null, false, true, true, false] },
    { npartitions: 6 },
  );
/** Its last partition fails. */
const failing = () => fromColumns({ s: [...Array(19).fill('1'), 'x'] }, { npartitions: 20 }).cast({ s: 'int32' });

async function all(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

describe('the bytes of a stream', () => {
  test.each(FORMATS)('are those of the file, for %s, with empty partitions anywhere', async (format) => {
    const dir = folder();
    const frames = [
      mixed(),
      mixed().filter('n in (3, 5)'),
      mixed().filter('n > 9'),
      numbers(effort(300, 30_000), 3).setIndex('n'),
    ];
    for (const [i, df] of frames.entries()) {
      const path = join(dir, `${i}.${format}`);
      await df[WRITERS[format]](path);
      const bytes = await buffer(df.toStream(format));
      expect(bytes.equals(readFileSync(path))).toBe(true);
      const rows = await df.toRows();
      if (format === 'json') expect(JSON.parse(bytes)).toEqual(rows);
      if (format === 'parquet') expect(await (await readParquet(path)).toRows()).toEqual(rows);
      if (format === 'arrow') expect(await (await readArrow(path)).toRows()).toEqual(rows);
      if (format === 'arrow') expect(tableFromIPC(bytes).numRows).toBe(rows.length);
    }
  });

  test("follow the format's options", async () => {
    const df = mixed().select('n', 'b').limit(2);
    expect(await text(df.toStream('csv', { delimiter: ';', header: false }))).toBe('1;true\n2;\n');
    expect(await text(df.filter('n > 9').toStream('csv'))).toBe('n,b\n');
    const [path, options] = [join(folder(), 'a.parquet'), { compression: 'gzip', rowGroupSize: 1 }];
    await df.toParquet(path, options);
    expect(await buffer(df.toStream('parquet', options))).toEqual(readFileSync(path));
    expect(await buffer(df.toStream('parquet'))).not.toEqual(readFileSync(path));
  });

  test.each(['csv', 'jsonl', 'json'])('are one gzip member for %s, as a browser needs', async (format) => {
    for (const df of [mixed().filter('n in (3, 5)'), mixed().filter('n > 9')]) {
      const path = join(folder(), `a.${format}.gz`);
      await df[WRITERS[format]](path);
      const [packed, plain] = await Promise.all([true, false].map((gzip) => buffer(df.toStream(format, { gzip }))));
      expect(packed).toEqual(readFileSync(path));
      expect(gunzipSync(packed)).toEqual(plain);
      expect(inflateRawSync(packed.subarray(10))).toEqual(plain);
    }
  });

  test.runIf(crc32)('have a checksum that is joined from those of the pieces', () => {
    const bytes = Buffer.from(Array.from({ length: 70_000 }, (_, i) => (i * i) % 251));
    for (const cut of [0, 1, 4464, 69_999, 70_000]) {
      const [a, b] = [bytes.subarray(0, cut), bytes.subarray(cut)];
      expect(joinChecksums(checksumOf(a), checksumOf(b), b.length) >>> 0).toBe(crc32(bytes));
    }
  });

  test.each(['parquet', 'arrow', 'json'])("are the reader's to change or give away, for %s", async (format) => {
    const df = numbers(30_000, 1);
    const expected = await buffer(df.toStream(format));
    const copies = [];
    for await (const chunk of df.toStream(format)) {
      copies.push(Buffer.from(chunk));
      structuredClone(chunk.fill(0).buffer, { transfer: [chunk.buffer] });
    }
    expect(Buffer.concat(copies).equals(expected)).toBe(true);
    expect(Buffer.concat(await all(df.toStream(format))).equals(expected)).toBe(true);
  });

  test('reach an HTTP client, and a web stream', async () => {
    const server = createServer((_, response) => {
      void pipeline(mixed().toStream('json', { gzip: true }), response.setHeader('content-encoding', 'gzip'));
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => server.close().closeAllConnections());
    const rows = await mixed().toRows();
    expect(await (await fetch(`http://127.0.0.1:${server.address().port}`)).json()).toEqual(rows);
    expect(await new Response(Readable.toWeb(mixed().toStream('json'))).json()).toEqual(rows);
  });

  test('warn once of a formula', async () => {
    const warnings = [];
    const df = fromColumns({ s: ['=a', '=b'] }, { npartitions: 2 });
    await buffer(df.toStream('csv', { onWarning: ({ code }) => warnings.push(code) }));
    expect(warnings).toEqual(['SPREADSHEET_FORMULA']);
  });
});

test('rows are those of toRows, however they are asked for', async () => {
  for (const df of [mixed(), mixed().filter('n > 9'), mixed().drop('n', 's', 'b'), numbers(5000, 2)])
    for (const options of [{}, { bigint: true }]) expect(await all(df.rows(options))).toEqual(await df.toRows(options));
  const rows = numbers(5, 3).rows();
  const results = await Promise.all(Array.from({ length: 7 }, () => rows.next()));
  expect(results.map(({ value }) => value?.n)).toEqual([0, 1, 2, 3, 4, undefined, undefined]);
});

test('a row that cannot be given fails the loop, which then is over', async () => {
  const df = fromColumns({ n: [1n, 2n ** 60n, 3n, 4n] }, { npartitions: 2 });
  const rows = df.rows();
  expect((await failure(all(rows))).code).toBe('VALUE_OUT_OF_RANGE');
  expect(await rows.next()).toEqual({ done: true });
});

test.each([
  [(df) => df.toStream('xml'), /one of parquet, csv, jsonl, json, arrow/],
  [(df) => df.toStream(), /the format must be/],
  [(df) => df.toStream('csv', { mode: 'overwrite' }), /no option "mode"/],
  [(df) => df.toStream('csv', { compression: 'gzip' }), /gzip: true/],
  [(df) => df.toStream('csv', { delimiter: '"' }), /must differ/],
  [(df) => df.toStream('json', { gzip: 'yes' }), /gzip must be/],
  [(df) => df.toStream('parquet', { gzip: true }), /no option "gzip"/],
  [(df) => df.toStream('parquet', { compression: 'rar' }), /compression must be/],
  [(df) => df.toStream('arrow', { engine: {} }), /engine must be/],
  [(df) => df.drop('n', 's', 'b').toStream('arrow'), /no columns/],
  [() => fromColumns({ l: [[1]] }).toStream('csv'), /list<.*'jsonl'/s],
  [(df) => df.rows({ signal: 1 }), /AbortSignal/],
  [(df) => df.rows({ engine: {} }), /engine must be/],
  [(df) => df.rows(5), /rows/],
])('%s is refused at the call', (call, message) => {
  expect(() => call(mixed())).toThrow(message);
});

test.each([...FORMATS.map((format) => [format, {}]), ['csv', { gzip: true }]])(
  'a failure destroys a stream of %s %j, which does not look whole',
  async (format, options) => {
    const chunks = [];
    const stream = failing()
      .toStream(format, options)
      .on('data', (chunk) => chunks.push(chunk));
    expect((await failure(finished(stream))).message).toContain('"x"');
    const bytes = Buffer.concat(chunks);
    expect(bytes.length).toBeGreaterThan(0);
    if (format === 'json') expect(() => JSON.parse(bytes)).toThrow();
    if (format === 'parquet') await failure(readParquet(file(bytes, 'a.parquet')));
    if (format === 'arrow') await failure(readArrow(file(bytes, 'a.arrow')));
    if (options.gzip) expect(() => gunzipSync(bytes)).toThrow();
  },
);

const WAYS = {
  rows: (df, options) => df.rows(options),
  toStream: (df, options) => df.toStream('csv', options)[Symbol.asyncIterator](),
};

describe.each(Object.entries(WAYS))('%s', (_, open) => {
  /** The default engine, whose computations are counted. */
  function watch() {
    const events = [];
    onTestFinished(engineFor().listen((event) => events.push(event)));
    const count = (type) => events.filter((event) => event.type === type).length;
    const ended = () => expect.poll(() => count('end'), { interval: 5 }).toBe(count('begin'));
    return {
      count,
      ended,
      made: () => events.filter(({ type, step }) => type === 'start' && step === 'stream').length,
    };
  }

  test('starts at the first read, keeps only a little ahead, and lets other jobs run', async () => {
    const { count, ended, made } = watch();
    const { signal } = new AbortController();
    const items = open(numbers(2000, 200), { signal });
    await sleep(10);
    expect(count('begin')).toBe(0);
    await items.next();
    expect(await numbers(100, 10).count()).toBe(100);
    await sleep(30);
    expect(made()).toBeLessThanOrEqual(engineFor().workers + 3);
    await items.return();
    await ended();
    expect(made()).toBeLessThanOrEqual(engineFor().workers + 3);
    expect(getEventListeners(signal, 'abort')).toEqual([]);
  });

  test.each(['before', 'during', 'after'])('fails if its signal is aborted %s the first read', async (when) => {
    const { ended } = watch();
    const controller = new AbortController();
    const items = open(numbers(4, 1), { signal: controller.signal });
    if (when === 'after') await items.next();
    if (when !== 'during') controller.abort('enough');
    if (when === 'after') await ended();
    const next = failure(when === 'after' ? all(items) : items.next());
    controller.abort('enough');
    expect(await next).toMatchObject({ code: 'ABORTED', cause: 'enough' });
    await ended();
    expect(getEventListeners(controller.signal, 'abort')).toEqual([]);
  });
});

test('a stream that is destroyed or aborted unread starts nothing, and keeps its error for a later reader', async () => {
  const of = watchEvents();
  const controller = new AbortController();
  const [destroyed, aborted] = [0, 1].map(() => numbers(4, 2).toStream('csv', { signal: controller.signal }));
  await once(destroyed.destroy(), 'close');
  expect(getEventListeners(controller.signal, 'abort')).toHaveLength(1);
  controller.abort();
  await sleep(5);
  expect((await failure(buffer(aborted))).code).toBe('ABORTED');
  expect(of('start')).toEqual([]);
});

test('leaving stops a task that would never end, and leaves no file', async () => {
  const tempDir = folder();
  const { engine, of } = watchedEngine({ workers: 1, tempDir });
  const spin = () => {
    for (;;);
  };
  const df = numbers(4, 2).mapPartitions(spin, { schema: { n: 'int32' } });
  // A sort runs its input before the frame has any partitions.
  const stream = df.sort('n').toStream('csv', { engine }).resume();
  await expect.poll(() => of('start', 'mapPartitions').length, { interval: 5 }).toBe(1);
  await once(stream.destroy(), 'close');
  const rows = df.rows({ engine });
  const next = rows.next();
  await expect.poll(() => of('start', 'mapPartitions').length, { interval: 5 }).toBe(2);
  await rows.return();
  expect(await next).toEqual({ done: true });
  expect(tree(tempDir)).toEqual([]);
});

test('closing the engine destroys a stream that waits for its reader', async () => {
  const { engine } = watchedEngine({ workers: 1 });
  const stream = numbers(100, 20).toStream('csv', { engine });
  await once(stream, 'readable');
  const error = failure(finished(stream));
  await engine.close();
  expect((await error).code).toBe('ENGINE_CLOSED');
});

longTest('streams that are never read, or left half read, let the process end and leave no file', async () => {
  const tempDir = folder();
  const result = await script(`
    import { once } from 'node:events';
    ddf.configure({ tempDir: ${JSON.stringify(tempDir)}, memoryLimit: '250MB' });
    const n = Float64Array.from({ length: 6e6 }, (_, i) => Math.sin(i));
    const df = ddf.fromColumns({ n }, { npartitions: 60 }).sort('n');
    df.toStream('csv');
    await df.rows().next();
    await once(df.toStream('arrow'), 'readable');
    console.log('end');
  `);
  expect(result).toMatchObject({ code: 0, stdout: 'end\n', stderr: '' });
  expect(tree(tempDir)).toEqual([]);
});
