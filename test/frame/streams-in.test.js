import { getEventListeners } from 'node:events';
import { createReadStream, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { gzipSync } from 'node:zlib';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import { afterAll, afterEach, expect, test, vi } from 'vitest';
import { createEngine, fromIterable, readArrow, readCsv, readJson, readJsonl, readParquet } from '../../src/index.ts';
import { effort, longTest } from '../support/effort.js';
import { file, folder, lines } from '../support/files.js';
import { failure } from '../support/frames.js';
import { script } from '../support/process.js';

const tempDir = mkdtempSync(join(tmpdir(), 'ddf-test-'));
const engine = createEngine({ workers: 1, tempDir });
const run = { engine };
afterAll(() => engine.close().then(() => rmSync(tempDir, { recursive: true })));
afterEach(() => expect(readdirSync(tempDir)).toEqual([]));

const COUNT = 1200;
const PAD = 'é'.repeat(600);
/** Too large to stay in memory. */
const LARGE = Buffer.from(`n,text\n${lines(COUNT, (i) => `${i},${PAD}`)}`);
const SMALL = 'n,text\n1,a\n2,😀\n';
const ROWS = [
  { n: 1, text: 'a' },
  { n: 2, text: '😀' },
];

/** Every chunk is the same buffer. */
async function* inChunks(bytes, size) {
  const chunk = Buffer.alloc(size);
  for (let at = 0; at < bytes.length; at += size) yield chunk.subarray(0, bytes.copy(chunk, 0, at));
}

const FORMS = {
  Uint8Array: (bytes) => Buffer.concat([Buffer.from('xyz'), bytes]).subarray(3),
  ArrayBuffer: (bytes) => new Uint8Array(bytes).buffer,
  Blob: (bytes) => new Blob([bytes]),
  Readable: (bytes) => createReadStream(file(bytes)),
  ReadableStream: (bytes) => new Blob([bytes]).stream(),
  generator: (bytes) => inChunks(bytes, bytes.length > 1e4 ? 70_001 : 7),
};

async function expectTotal(df, count = COUNT) {
  const totals = df.agg({ rows: 'count()', sum: 'sum(n)', text: 'max(text)' });
  expect(await totals.toRows(run)).toEqual([{ rows: count, sum: (count * (count - 1)) / 2, text: PAD }]);
}

test.each(Object.entries(FORMS))('a large %s is copied to a file, and can be computed many times', async (_, form) => {
  const large = await readCsv(form(LARGE), { engine, blockSize: '500kB' });
  expect(readdirSync(tempDir)).toHaveLength(1);
  await expectTotal(large);
  await expectTotal(large);
  await large.unpersist();
});

test.each(effort(['Uint8Array', 'generator'], Object.keys(FORMS)))('every reader takes a %s', async (name) => {
  const [form, path] = [FORMS[name], join(folder(), 'a.parquet')];
  const small = await readCsv(form(Buffer.from(SMALL)), run);
  await small.toParquet(path, run);
  const frames = [
    small,
    await readCsv(form(gzipSync(SMALL)), run),
    await readJsonl(form(Buffer.from(lines(2, (i) => JSON.stringify(ROWS[i])))), run),
    await readJson(form(Buffer.from(JSON.stringify(ROWS))), run),
    await readParquet(form(readFileSync(path)), run),
    await readArrow(form(Buffer.from(tableToIPC(tableFromArrays({ n: [1, 2], text: ['a', '😀'] })))), run),
  ];
  for (const df of frames) expect(await df.toRows(run)).toEqual(ROWS);
});

test('a list may mix paths and streams, and each has a name', async () => {
  const path = file(SMALL);
  const inputs = [path, Buffer.from(SMALL), new File([SMALL], 'k=1/mine.csv'), Readable.from([SMALL])];
  const df = await readCsv(inputs, { engine, pathColumn: 'from' });
  const names = [path, '<buffer 2>', 'k=1/mine.csv', '<stream 4>'];
  expect(await df.toRows(run)).toEqual(names.flatMap((from) => ROWS.map((row) => ({ ...row, from }))));
});

test('a chunk of text may end within a character', async () => {
  expect(await (await readCsv(Readable.from(SMALL.split('')), run)).toRows(run)).toEqual(ROWS);
});

test('a buffer may be changed as soon as the reader has been called', async () => {
  const bytes = Buffer.from(LARGE);
  const reading = readCsv(bytes, run);
  bytes.fill(0);
  const df = await reading;
  await expectTotal(df);
  await df[Symbol.asyncDispose]();
});

test('an error names the input, and not its copy', async () => {
  const df = await readCsv(inChunks(Buffer.concat([LARGE, Buffer.from('1,2,3\n')]), 9999), run);
  const error = await failure(df.count(run));
  expect(error).toMatchObject({ code: 'CSV_RAGGED_ROW', file: '<stream>', line: COUNT + 2 });
  expect(error.message).not.toContain(tempDir);
  await df.unpersist();
  expect((await failure(readParquet(LARGE, run))).message).toMatch(/^<buffer>/);
});

test.each([
  [() => readCsv(Readable.from([{ a: 1 }]), run), 'use fromIterable'],
  [() => readCsv(new Response(SMALL), run), 'Pass its body'],
  [() => readCsv(Promise.resolve(LARGE), run), 'Await it'],
  [() => readCsv(Readable.from(['a\n\ud83d']), run), 'surrogate'],
  [() => readCsv(Readable.from([SMALL]), { engine, encoding: 'latin1' }), 'decoded already'],
  [() => readCsv(Buffer.alloc(0), run), '<buffer> is empty'],
  [() => readCsv(createReadStream(join(tempDir, 'absent')), run), 'ENOENT'],
  [() => readCsv(LARGE, { engine: 2 }), 'engine must be'],
])('a reader says what is wrong with an input (%#)', async (read, text) => {
  expect((await failure(read())).message).toContain(text);
});

test.each(['Readable', 'ReadableStream', 'generator'])('a %s is not read twice', async (name) => {
  const source = FORMS[name](Buffer.from(SMALL));
  await readCsv(source, run);
  expect((await failure(readJsonl(source, run))).message).toContain('has been read already');
});

/** Each gives its items and then waits for ever, or goes on for ever, and says whether it was let go of. */
const ENDLESS = {
  Readable(item) {
    const source = new PassThrough({ objectMode: true });
    source.write(item);
    return [source, () => source.destroyed];
  },
  ReadableStream(item) {
    const cancel = vi.fn();
    const source = new ReadableStream({ start: (out) => out.enqueue(item), cancel });
    return [source, () => cancel.mock.calls.length === 1 && !source.locked];
  },
  generator(item) {
    let isClosed = false;
    async function* source() {
      try {
        for (;;) yield item;
      } finally {
        isClosed = true;
      }
    }
    return [source(), () => isClosed];
  },
};

const SOME_ROWS = Array.from({ length: 2000 }, (_, n) => ({ n, text: PAD }));
const TAKERS = [
  [readCsv, LARGE],
  [(source, options) => fromIterable(source, { ...options, blockSize: '100kB' }), SOME_ROWS],
];
const onDisk = (path = tempDir) =>
  vi.waitFor(() => expect(readdirSync(path)).toHaveLength(1), { interval: 2, timeout: 9000 });

test.each(Object.entries(ENDLESS))('a signal, or closing the engine, lets go of a %s', async (_, make) => {
  for (const [read, item] of TAKERS) {
    for (const code of ['ABORTED', 'ENGINE_CLOSED']) {
      const [[source, isClosed], control, own] = [make(item), new AbortController(), createEngine({ tempDir })];
      const listeners = process.listenerCount('SIGTERM');
      const reading = failure(read(source, { engine: own, signal: control.signal }));
      await onDisk();
      await (code === 'ABORTED' ? control.abort() : own.close());
      expect(await reading).toMatchObject({ code });
      expect([isClosed(), readdirSync(tempDir), getEventListeners(control.signal, 'abort')]).toEqual([true, [], []]);
      expect(process.listenerCount('SIGTERM')).toBeLessThanOrEqual(listeners);
    }
  }
});

test('a stream that fails or closes early rejects, and stops the others', async () => {
  for (const [read, item] of TAKERS) {
    for (const cause of [new Error('the line dropped'), undefined]) {
      const [source] = ENDLESS.Readable(item);
      const reading = failure(read(source, run));
      await onDisk();
      source.destroy(cause);
      expect(await reading).toMatchObject({ code: 'INPUT_FAILED', cause: cause ?? { message: 'Premature close' } });
      expect(readdirSync(tempDir)).toEqual([]);
    }
  }
  const others = Array.from({ length: 10 }, () => ENDLESS.ReadableStream(LARGE));
  const bad = new PassThrough().destroy(new Error('refused'));
  const error = await failure(readCsv([bad, ...others.map(([source]) => source)], run));
  expect(error.message).toBe('Cannot read <stream 1> to its end: refused.');
  expect(others.filter(([, isClosed]) => !isClosed())).toEqual([]);
});

test('a call that is refused, or aborted already, lets go of its stream', async () => {
  for (const [read, item] of TAKERS) {
    for (const options of [
      { nonsense: 1 },
      { signal: AbortSignal.abort() },
      { engine: createEngine({ tempDir: file('') }) },
    ]) {
      const [source, isClosed] = ENDLESS.Readable(item);
      await failure(read(source, { engine, ...options }));
      expect(isClosed()).toBe(true);
    }
  }
});

test('a signal stops the reading of a path, and means nothing afterwards', async () => {
  const [path, early, late] = [file(LARGE), new AbortController(), new AbortController()];
  const reading = failure(readCsv(path, { signal: early.signal }));
  early.abort('enough');
  expect(await reading).toMatchObject({ code: 'ABORTED', cause: 'enough' });
  const df = await readCsv(file(gzipSync(LARGE)), { signal: late.signal, blockSize: '500kB' });
  late.abort();
  await expectTotal(df);
});

test('a frame whose copy was freed says so, and one that was persisted from it lives on', async () => {
  for (const [read, input] of [[readCsv, LARGE], [readCsv, Buffer.from(SMALL)], TAKERS[1]]) {
    for (const code of ['INPUT_FREED', 'ABORTED', 'ENGINE_CLOSED']) {
      const [control, own] = [new AbortController(), createEngine({ tempDir })];
      const df = await read(input, { engine: own, signal: control.signal });
      const derived = df.filter('n = 1').select('n');
      const kept = await derived.persist(run);
      await { INPUT_FREED: () => df.unpersist(), ABORTED: () => control.abort(), ENGINE_CLOSED: () => own.close() }[
        code
      ]();
      expect(await failure(derived.count(run))).toMatchObject({ code, message: expect.stringContaining('was freed') });
      expect(await kept.toRows(run)).toEqual([{ n: 1 }]);
      await vi.waitFor(() => expect(readdirSync(tempDir)).toEqual([]), { interval: 2 });
    }
  }
});

test('freeing a copy fails the job that reads it, which commits nothing', async () => {
  const [df, out] = [await readCsv(LARGE, { engine, blockSize: '100kB' }), join(folder(), 'out')];
  let freeing;
  const free = (table) => {
    freeing ??= df.unpersist();
    return table;
  };
  const job = df.mapPartitions(free, { local: true, schema: df.schema }).toParquet(out, run);
  expect(await failure(job)).toMatchObject({ code: 'INPUT_FREED' });
  await freeing;
  expect(existsSync(out)).toBe(false);
});

longTest('a copy lasts as long as a frame that needs it, under a signal that lasts longer', async () => {
  setFlagsFromString('--expose-gc');
  const [collect, { signal }] = [runInNewContext('gc'), new AbortController()];
  for (const [read, input] of TAKERS) {
    const frames = [(await read(input, { engine, signal })).filter('n < 5')];
    await sleep(1).then(collect);
    expect(await frames.pop().count(run)).toBe(5);
    await vi.waitFor(() => expect(collect() ?? readdirSync(tempDir)).toEqual([]), { timeout: 9000 });
  }
});

test('a checkpoint of a stream is reused for the same content, and only then', async () => {
  for (const [read, same, other] of [
    [readCsv, LARGE, Buffer.from(LARGE).fill('7', 7, 8)],
    [readCsv, Buffer.from(SMALL), Buffer.from(SMALL).fill('7', 7, 8)],
    [TAKERS[1][0], SOME_ROWS, SOME_ROWS.with(0, { n: 7, text: PAD })],
  ]) {
    const [path, seen] = [join(folder(), 'kept.parquet'), []];
    for (const input of [same, same, other]) {
      const df = await read(input, run);
      const [{ n }] = await (await df.checkpoint(path, run)).head(1, run);
      seen.push([n, statSync(path).mtimeMs]);
      await df.unpersist();
    }
    expect(seen[1]).toEqual(seen[0]);
    expect(seen[2][0]).toBe(7);
  }
});

longTest('a copy goes when its process ends, or after kill -9 when the next makes one', async () => {
  const own = folder();
  const program = (end) =>
    script(
      `ddf.configure({ tempDir: ${JSON.stringify(own)} });
      globalThis.df = await ddf.readCsv(process.stdin);
      ${end}`,
      { input: LARGE },
    );
  expect(await program("process.kill(process.pid, 'SIGKILL')")).toMatchObject({ signal: 'SIGKILL' });
  expect(readdirSync(own)).toHaveLength(1);
  expect(await program('console.log(await df.count())')).toMatchObject({ code: 0, stdout: `${COUNT}\n` });
  expect(readdirSync(own)).toEqual([]);
});

longTest('copies that are never freed do not pile up', async () => {
  let most = 0;
  for (let i = 0; i < 150; i++) {
    await readCsv(LARGE, run);
    most = Math.max(most, readdirSync(tempDir).length);
  }
  expect(most).toBeLessThan(75);
  await vi.waitFor(() => expect(runInNewContext('gc')() ?? readdirSync(tempDir)).toEqual([]), { timeout: 9000 });
});
