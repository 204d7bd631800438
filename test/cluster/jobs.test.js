// What works on one machine works on two worker processes.
import { appendFileSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { arange } from '../../src/array/index.ts';
import { range } from '../../src/bag/index.ts';
import { connect } from '../../src/cluster/index.ts';
import { compute, delayed, fromColumns, fromIterable, readCsv, readParquet } from '../../src/index.ts';
import { replayFixture } from '../../src/job/replay.ts';
import { effort, longTest } from '../support/effort.js';
import { file, folder, lines, ROOT, tree, VEGA } from '../support/files.js';
import { failure } from '../support/frames.js';
import { ddf, PACKAGE, script } from '../support/process.js';
import { program } from '../support/programs.js';
import { startRedis, startRelay, startS3, startWorker } from '../support/servers.js';

const CONNECT = `import { connect } from '${PACKAGE.replace('index.js', 'cluster/index.js')}';`;

describe.skipIf(!program('Redis'))('on a cluster', () => {
  let [redis, s3, workers, engine, sharedDir] = [];
  beforeAll(async () => {
    sharedDir = mkdtempSync(join(tmpdir(), 'ddf-test-'));
    [redis, s3] = await Promise.all([startRedis(), startS3()]);
    workers = await Promise.all(
      [[], ['--resources', 'gpu=1']].map((args) =>
        startWorker(redis.url, ['--shared-dir', sharedDir, ...args], { env: s3.env }),
      ),
    );
    engine = await connect({ redis: redis.url, default: false });
  });
  afterAll(async () => {
    await engine?.close();
    await Promise.all([...workers, s3, redis].map((server) => server.stop()));
    rmSync(sharedDir, { recursive: true });
  });

  const client = (source, options) =>
    script(`${CONNECT} const engine = await connect({ redis: '${redis.url}' });\n${source}`, options);

  test('a stream is copied to sharedDir, and one that is on this machine is refused', async () => {
    const csv = Buffer.from(`n,text\n${lines(2000, (i) => `${i},${'x'.repeat(600)}`)}`);
    const rows = Array.from({ length: 9000 }, (_, n) => ({ n }));
    const frames = [
      await readCsv(csv, { engine, blockSize: '500kB' }),
      await readCsv(Buffer.from('n\n1\n2\n')),
      await fromIterable(rows, { engine, blockSize: 1000 }),
      await fromIterable(rows),
    ];
    const sums = await Promise.all(frames.map((df) => df.value('sum(n)').compute({ engine })));
    expect(sums).toEqual([1_999_000, 3, 40_495_500, 40_495_500]);
    const own = await readCsv(csv);
    expect((await failure(own.count({ engine }))).message).toContain('{ engine: cluster }');
    await Promise.all([own, ...frames].map((df) => df.unpersist()));
  });

  test('a chain of merges passes its keys on, marks the side that it builds on, and can be analyzed', async () => {
    const numbers = (name, length, step) =>
      fromColumns({ [name]: Int32Array.from({ length }, (_, i) => i * step) }, { npartitions: 3 });
    const df = numbers('a', 10, 3)
      .merge(numbers('b', 5000, 2), { leftOn: 'a', rightOn: 'b', how: 'left' })
      .merge(numbers('c', 900, 1), { leftOn: 'a', rightOn: 'c' })
      .merge(numbers('d', 2000, 9), { leftOn: 'c', rightOn: 'd', how: 'anti' })
      .sort('a');
    expect((await df.toRows({ engine })).map(({ a, b }) => [a, b])).toEqual(
      [3, 6, 12, 15, 21, 24].map((a) => [a, a % 2 ? null : a]),
    );
    expect(await df.explain({ engine, analyze: true })).toMatch(/key filter on b: a bitmap of 10 keys.*\n +5 rows/);
  });

  test('rows and bytes stream out, and a reader may leave early', async () => {
    const df = fromColumns({ n: [3, 1, 4, 1, 5, 9, 2, 6] }, { npartitions: 4 }).filter('n != 4 and n != 1');
    for (const [format, options] of [['parquet'], ['arrow'], ['jsonl'], ['json', { gzip: true }]])
      expect(await buffer(df.toStream(format, { ...options, engine }))).toEqual(
        await buffer(df.toStream(format, options)),
      );
    const rows = df.rows({ engine });
    expect([(await rows.next()).value, (await rows.next()).value]).toEqual([{ n: 3 }, { n: 5 }]);
    await rows.return();
    expect(await df.count({ engine })).toBe(5);
  });

  test('folders are replaced, and aggregates with states of their own kinds are merged', async () => {
    const [path, options] = [join(folder(), 'out'), { mode: 'replace', partitionBy: 'k', engine, onWarning() {} }];
    await fromColumns({ k: ['', null, null], v: [9, 1, 4] }, { npartitions: 2 }).toParquet(path, options);
    await fromColumns({ k: ['', ''], v: [4, 2] }, { npartitions: 2 }).toParquet(path, options);
    const all = { a: 'argMin(k, v)', m: 'mode(v)', p: 'product(v)', c: 'cov(v, v)', q: 'approxQuantile(v, 0.5)' };
    expect(await (await readParquet(path)).agg(all).toRows({ engine })).toEqual([
      { a: null, m: 4, p: 32, c: 2.25, q: 3 },
    ]);
  });

  test.each(readdirSync(join(ROOT, 'fixtures')))('the fixtures in %s replay', async (kind) => {
    const names = readdirSync(join(ROOT, 'fixtures', kind)).filter(
      (name, i) => name.endsWith('.json') && i % effort(8, 1) === 0,
    );
    const problems = await Promise.all(
      names.map((name) =>
        replayFixture(
          join(ROOT, 'fixtures', kind, name),
          ['csv', 'silent', 'forms'].includes(kind) ? undefined : VEGA,
          {
            engine,
          },
        ),
      ),
    );
    expect(Object.fromEntries(names.map((name, i) => [name, problems[i]]))).toEqual(
      Object.fromEntries(names.map((name) => [name, []])),
    );
    expect(tree(sharedDir)).toEqual([]);
  });

  test('calls, futures, bags, arrays and persisted frames work, whatever their size', async () => {
    const big = delayed(() => Float64Array.from({ length: 50_000 }, (_, i) => i))();
    const kept = await fromColumns({ a: [1, 2, 3] }, { npartitions: 2 }).persist({ engine });
    const lazy = {
      last: delayed((values, text) => values.at(-1) + text.length)(big, 'x'.repeat(100_000)),
      bag: range(1000, { npartitions: 50 })
        .map((x) => 2 * x)
        .fold((a, b) => a + b, 0),
      array: arange(1000, { chunks: 300 }).add(1).sum(),
      frame: kept.value('sum(a)'),
    };
    const { array, ...rest } = await compute(lazy, { engine });
    expect([array.data[0], rest]).toEqual([500_500, { last: 149_999, bag: 999_000, frame: 6 }]);
    const pids = await Promise.all(
      engine.map(() => new Promise((resolve) => setTimeout(resolve, 100, process.pid)), Array(6)),
    );
    expect(new Set(pids)).toEqual(new Set(workers.map(({ child }) => child.pid)));
    expect(engine.workers).toBe(2);
  });

  test('rows go through sharedDir and never through Redis, and reads are held back', async () => {
    const relay = await startRelay(redis.port);
    onTestFinished(relay.stop);
    const watched = await connect({ redis: `redis://127.0.0.1:${relay.port}`, default: false });
    let [inHand, most] = [0, 0];
    watched.listen(({ type, step }) => {
      if (type === 'finish') inHand += step === 'append' ? -1 : Number(step.endsWith('toParquet'));
      most = Math.max(most, inHand);
    });
    const text = Array.from({ length: 40_000 }, (_, i) => `${i}`.padEnd(100, 'x'));
    const firstIsSlow = (table, { partition }) =>
      new Promise((resolve) => setTimeout(resolve, partition ? 0 : 700, table));
    const path = join(folder(), 'out.parquet');
    await fromColumns({ text }, { npartitions: 40 }).mapPartitions(firstIsSlow).toParquet(path, { engine: watched });
    await watched.close();
    expect((await (await readParquet(path)).toRows()).map((row) => row.text)).toEqual(text);
    expect(Buffer.concat(relay.seen).length).toBeLessThan(200_000);
    expect(most).toBeLessThan(10);
  });

  test('resources steer a task to the worker that has them, one at a time', async () => {
    const timed = async () => {
      const start = Date.now();
      await new Promise((resolve) => setTimeout(resolve, 20));
      return [process.pid, start, Date.now()];
    };
    const runs = await Promise.all(engine.map(timed, Array(6), { resources: { gpu: 1 } }));
    expect(runs.map(([pid]) => pid)).toEqual(Array(6).fill(workers[1].child.pid));
    expect((await failure(engine.submit(timed, [], { resources: { tpu: 1 } }))).message).toContain('--resources');
  });

  longTest('a lock holds across clients, for tasks and for withLock', async () => {
    const log = file('', 'log');
    const source = (tag) => `
      const step = async (path, tag) => {
        const { appendFileSync } = await import('node:fs');
        appendFileSync(path, tag);
        await new Promise((resolve) => setTimeout(resolve, 40));
        appendFileSync(path, tag);
      };
      const run = () => engine.submit(step, [${JSON.stringify(log)}, '${tag}'], { locks: ['tool'] });
      await Promise.all([run(), run(), run(), engine.withLock('tool', run)]);`;
    const clients = await engine.withLock('tool', async () => {
      const started = ['a', 'b'].map((tag) => client(source(tag)));
      appendFileSync(log, 'c');
      await new Promise((resolve) => setTimeout(resolve, 2000));
      appendFileSync(log, 'c');
      return started;
    });
    expect(await Promise.all(clients)).toMatchObject(Array(2).fill({ code: 0, stderr: '' }));
    expect(readFileSync(log, 'utf8')).toMatch(/^cc(aa|bb){8}$/);
  });

  test('console output and stacks arrive, connect sets the default engine, and the program exits by itself', async () => {
    const { code, stdout, stderr } = await client(`
      const df = ddf.fromColumns({ a: [1] }).mapPartitions(() => {
        console.log('out', process.pid);
        console.error('é');
        throw new RangeError('no good');
      });
      console.log((await df.toRows().catch((error) => error)).stack);`);
    expect([code, stderr]).toEqual([0, 'é\n']);
    const [, pid] = /^out (\d+)\nDdfError: mapPartitions, partition 0: no good\n.*\[eval1\]:7:15/.exec(stdout);
    expect(workers.map(({ child }) => child.pid)).toContain(Number(pid));
  });

  test('cancelling stops a task that never yields, and a thread that exits is replaced', async () => {
    const started = join(folder(), 'started');
    const spin = async (path) => {
      (await import('node:fs')).appendFileSync(path, 'x');
      for (;;);
    };
    const stop = new AbortController();
    const spinning = compute(
      Array.from({ length: 5 }, () => delayed(spin)(started)),
      { engine, signal: stop.signal },
    );
    await expect.poll(() => existsSync(started) && readFileSync(started, 'utf8'), { timeout: 20_000 }).toBe('xx');
    stop.abort();
    expect((await failure(spinning)).code).toBe('ABORTED');
    expect((await failure(engine.submit(() => process.exit(3)))).code).toBe('WORKER_DIED');
    expect(await Promise.all(engine.map((x) => x + 1, [1, 2]))).toEqual([2, 3]);
    expect(readFileSync(started, 'utf8')).toBe('xx');
  });

  test('a function or an input that cannot be sent says so', async () => {
    const [warnings, outer] = [[], 5];
    expect(await engine.submit(() => outer, [], { onWarning: ({ message }) => warnings.push(message) })).toBe(5);
    expect(warnings).toEqual([
      expect.stringContaining('runs on the calling thread, because its function uses "outer"'),
    ]);
    expect((await failure(engine.submit((x) => x, [new SharedArrayBuffer(8)]))).message).toContain(
      'cannot be sent to the cluster',
    );
    const path = file('a\n1\n');
    const df = await readCsv(path);
    rmSync(path);
    expect((await failure(df.toRows({ engine }))).message).toMatch(
      /on the worker ".+", which must have the same files/,
    );
  });

  longTest('the CLI converts from standard input, and its report has a lane for each worker', async () => {
    const dir = folder();
    const args = [
      'convert',
      '-',
      'out',
      '--index',
      'k',
      '--block-size',
      '9kB',
      '--cluster',
      redis.url,
      '--report',
      'r.html',
    ];
    const input = `k\n${lines(20_000, (i) => (i * 7919) % 20_000)}`;
    expect(await ddf(args, dir, { input })).toMatchObject({ code: 0, stderr: '' });
    expect((await (await readParquet(join(dir, 'out'))).toRows()).map(({ k }) => k)).toEqual([...Array(20_000).keys()]);
    for (const { child } of workers) expect(readFileSync(join(dir, 'r.html'), 'utf8')).toContain(`:${child.pid}"`);
  });

  longTest('with input, sharedDir and output in S3, a sort gives its rows and leaves nothing else', async () => {
    await s3.put('in.csv', `k\n${lines(20_000, (i) => (i * 7919) % 20_000)}`);
    const env = { ...process.env, ...s3.env };
    const on = ['--cluster', redis.url, '--shared-dir', 's3://data/shared'];
    const args = [
      'convert',
      's3://data/in.csv',
      's3://data/out.parquet',
      '--index',
      'k',
      '--block-size',
      '30kB',
      ...on,
    ];
    expect(await ddf(args, folder(), { env })).toMatchObject({ code: 0, stderr: '' });
    expect(await s3.keys('')).toEqual(['in.csv', 'out.parquet']);
    const rows = await (await readParquet(file(await s3.get('out.parquet'), 'out.parquet'))).toRows();
    expect(rows.map(({ k }) => k)).toEqual([...Array(20_000).keys()]);
  });
});
