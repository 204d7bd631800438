// Each test has a cluster of its own, and most of their time is spent waiting for a lease, so they run side by side.
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { inspect } from 'node:util';
import { describe, test } from 'vitest';
import { connect } from '../../src/cluster/index.ts';
import { fromColumns, readCsv, readParquet } from '../../src/index.ts';
import { longTest } from '../support/effort.js';
import { ROOT, tree } from '../support/files.js';
import { failure } from '../support/frames.js';
import { ddf, node, PACKAGE, script } from '../support/process.js';
import { program } from '../support/programs.js';
import { freePort, startRedis, startRelay, startS3, startWorker } from '../support/servers.js';
import { certificate } from '../support/tls.js';

const KEYS = Array.from({ length: 6000 }, (_, i) => (i * 7919) % 6000);
const SORTED = KEYS.toSorted((a, b) => a - b);

/** Logs "pid partition", takes a while, and gives each row a value that differs from run to run. */
async function slowly(_, { rows, partition, args }) {
  (await import('node:fs')).appendFileSync(args, `${process.pid} ${partition}\n`);
  await new Promise((resolve) => setTimeout(resolve, 150));
  const run = Math.random();
  return rows().map(({ k }) => ({ k, run }));
}

async function cluster({ onTestFinished, expect }, count, options = {}) {
  const stops = [];
  onTestFinished(async () => {
    for (const stop of stops.reverse()) await stop();
  });
  const own = async (starting) => {
    const server = await starting;
    stops.push(server.stop);
    return server;
  };
  const dir = mkdtempSync(join(tmpdir(), 'ddf-test-'));
  stops.push(() => rmSync(dir, { recursive: true, force: true }));
  const redis = await own(startRedis());
  const relay = await own(startRelay(redis.port));
  const url = `redis://127.0.0.1:${relay.port}`;
  const addWorker = (...rest) => own(startWorker(url, ...rest));
  const workers = await Promise.all(Array.from({ length: count }, () => addWorker()));
  const warnings = [];
  const onWarning = ({ message }) => warnings.push(message);
  const engine = await connect({ redis: url, sharedDir: join(dir, 'shared'), default: false, onWarning, ...options });
  stops.push(() => engine.close());
  const log = join(dir, 'log');
  writeFileSync(log, '');
  const runs = () =>
    readFileSync(log, 'utf8')
      .split('\n')
      .slice(0, -1)
      .map((line) => line.split(' ').map(Number));
  const mapped = fromColumns({ k: KEYS }, { npartitions: 12 }).mapPartitions(slowly, {
    args: log,
    schema: { k: 'int64', run: 'float64' },
  });
  /** Resolves just after this worker has begun a task, and has done one before. */
  const midway = async ({ child }) => {
    const own = () => runs().filter(([pid]) => pid === child.pid).length;
    const before = own();
    await expect.poll(own, { interval: 5, timeout: 30_000 }).toBeGreaterThan(Math.max(1, before));
  };
  async function shuffle() {
    await mapped.setIndex('k', { divisions: [0, 2000, 4000, 6000] }).toParquet(join(dir, 'out'), { engine });
    expect((await (await readParquet(join(dir, 'out'))).toRows()).map(({ k }) => k)).toEqual(SORTED);
    expect(tree(join(dir, 'shared'))).toEqual([]);
  }
  return { dir, redis, relay, url, workers, engine, warnings, own, addWorker, runs, mapped, midway, shuffle };
}

describe.skipIf(!program('Redis')).concurrent('a cluster', () => {
  test('finishes a shuffle when a worker is killed, and redoes only the task that it had', async (context) => {
    const { workers, runs, midway, shuffle } = await cluster(context, 2);
    await Promise.all([shuffle(), midway(workers[0]).then(() => workers[0].stop())]);
    context.expect(runs().length).toBeOneOf([12, 13]);
  });

  longTest('writes its rows once when a frozen worker wakes after its task was given to another', async (context) => {
    const { dir, engine, workers, runs, mapped, midway } = await cluster(context, 2);
    const writing = mapped.toParquet(join(dir, 'out'), { engine });
    await midway(workers[0]);
    workers[0].child.kill('SIGSTOP');
    // It wakes while the second run of its task is under way, so that both write.
    await context.expect.poll(() => runs().length, { interval: 5, timeout: 60_000 }).toBeGreaterThan(12);
    workers[0].child.kill('SIGCONT');
    await writing;
    const rows = await (await readParquet(join(dir, 'out'))).toRows();
    context.expect(rows.map(({ k }) => k)).toEqual(KEYS);
    context.expect(new Set(rows.map(({ run }) => run)).size).toBe(12);
  });

  longTest('finishes a shuffle when every connection to Redis drops and returns', async (context) => {
    const { relay, workers, midway, shuffle, runs } = await cluster(context, 2);
    await Promise.all([
      shuffle(),
      midway(workers[0])
        .then(relay.cut)
        .then(() => setTimeout(relay.mend, 2000)),
    ]);
    context.expect(workers[0].log).toMatch(/Lost the connection.*\n.*again/);
    context.expect(runs().length).toBeLessThanOrEqual(14);
  });

  longTest('finishes a shuffle when Redis restarts with nothing in it', async (context) => {
    const { redis, own, workers, midway, shuffle } = await cluster(context, 2);
    const restart = () => redis.stop().then(() => own(startRedis([], redis.port)));
    await Promise.all([shuffle(), midway(workers[0]).then(restart)]);
  });

  longTest('waits for a worker to join, and loses nothing when that drains and another comes', async (context) => {
    const { addWorker, midway, shuffle, runs, warnings } = await cluster(context, 0);
    const shuffling = shuffle();
    await context.expect
      .poll(() => warnings, { timeout: 10_000 })
      .toEqual([context.expect.stringMatching(/^No workers .* Waiting up to 20 s/)]);
    const first = await addWorker();
    await midway(first);
    first.child.kill('SIGTERM');
    context.expect(await first.exited).toEqual([0, null]);
    await Promise.all([addWorker(), shuffling]);
    context.expect(runs()).toHaveLength(12);
  });

  longTest("stops a dead client's task, and then frees its lock", async (context) => {
    const { dir, url, engine } = await cluster(context, 1);
    const holder = script(`
      import { connect } from '${PACKAGE.replace('index.js', 'cluster/index.js')}';
      const engine = await connect({ redis: '${url}', sharedDir: ${JSON.stringify(dir)} });
      await engine.submit(() => new Promise(() => console.log('holding')), [], { locks: ['tool'] });`);
    await new Promise((resolve) => holder.child.stdout.once('data', resolve));
    holder.child.kill('SIGKILL');
    context.expect(await engine.submit(() => 'next', [], { locks: ['tool'] })).toBe('next');
  });

  test('refuses a database that Redis does not have', async (context) => {
    const { url } = await cluster(context, 0);
    for (const [database, words] of [
      ['99', 'out of range'],
      ['abc', 'must be a URL'],
    ])
      context
        .expect((await failure(connect({ redis: new URL(`/${database}`, url), default: false }))).message)
        .toContain(words);
  });

  longTest('with no workers, or with Redis gone, says so after its timeout, and works again later', async (context) => {
    const { engine, relay, addWorker, url } = await cluster(context, 0, { timeout: 2000 });
    const fails = async () => (await failure(engine.submit(() => new Promise(() => {})))).message;
    context
      .expect(await fails())
      .toBe(`No workers are connected to Redis at ${url}.\nStart one with: ddf worker --redis URL`);
    await addWorker();
    setTimeout(relay.cut, 500);
    context.expect(await fails()).toContain(`Cannot reach Redis at ${url}: the connection was lost`);
    relay.mend();
    await addWorker();
    context.expect(await engine.submit(() => 1)).toBe(1);
  });

  longTest('names a worker on another version, and a peer that is not installed', async (context) => {
    const { dir, engine, addWorker, url, warnings } = await cluster(context, 0);
    const cli = join(dir, 'dist/src/cli/main.js');
    cpSync(join(ROOT, 'dist'), join(dir, 'dist'), { recursive: true, filter: (path) => !path.endsWith('.d.ts') });
    const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json')));
    writeFileSync(join(dir, 'package.json'), JSON.stringify({ ...manifest, version: '0.0.1' }));
    const link = (name) => {
      mkdirSync(dirname(join(dir, 'node_modules', name)), { recursive: true });
      symlinkSync(join(ROOT, 'node_modules', name), join(dir, 'node_modules', name));
    };
    Object.keys(manifest.dependencies).forEach(link);
    context.expect((await node([cli, 'worker', '--redis', url])).stderr).toContain('npm install bullmq ioredis');
    context.expect((await node([cli, 'head', 's3://data/a.csv'])).stderr).toContain('npm install @aws-sdk/client-s3');
    ['bullmq', 'ioredis'].forEach(link);
    await addWorker([], { cli });
    context
      .expect((await failure(engine.submit(() => 1))).message)
      .toMatch(/on ddf version 0.0.1 .*\nInstall the same version/);
    await addWorker();
    context.expect(await engine.submit(() => 1)).toBe(1);
    context.expect(warnings).toEqual([context.expect.stringContaining('on ddf version 0.0.1')]);
  });

  longTest('names a worker that cannot see sharedDir, and sends no signed URL', async (context) => {
    const { own, addWorker, url, dir, engine } = await cluster(context, 0);
    const [ours, theirs] = await Promise.all([own(startS3()), own(startS3())]);
    await addWorker([], { env: theirs.env });
    writeFileSync(join(dir, 'in.csv'), 'a\n1\n');
    const args = ['head', 'in.csv', '--cluster', url, '--shared-dir', 's3://data/shared'];
    const { code, stderr } = await ddf(args, dir, { env: { ...process.env, ...ours.env } });
    context
      .expect([code, stderr])
      .toEqual([1, context.expect.stringMatching(/The worker ".+" cannot see sharedDir s3:\/\/data\/shared/)]);
    const site = createServer(({ headers }, response) => {
      const [first, last] = headers.range.match(/\d+/g).map(Number);
      response.writeHead(206, { 'Content-Range': `bytes ${first}-${last}/4` }).end('a\n1\n'.slice(first, last + 1));
    }).listen(await freePort(), '127.0.0.1');
    await own({ stop: () => site.close().closeAllConnections() });
    await once(site, 'listening');
    const df = await readCsv(`http://127.0.0.1:${site.address().port}/a.csv?X-Amz-Signature=hunter2`);
    context.expect((await failure(df.toRows({ engine }))).message).toContain('a password or a signature');
  });

  longTest('works with a password and TLS, and shows the password nowhere', async (context) => {
    const { own, dir } = await cluster(context, 0);
    const [{ cert, key }, port] = [certificate(dir), await freePort()];
    const tls = ['--tls-port', port, '--tls-cert-file', cert, '--tls-key-file', key, '--tls-auth-clients', 'no'];
    const redis = await own(startRedis([...tls, '--requirepass', 'hunter2/@']));
    const env = { ...process.env, NODE_EXTRA_CA_CERTS: cert };
    const worker = await own(
      startWorker(`rediss://127.0.0.1:${port}`, [], { env: { ...env, DDF_REDIS_PASSWORD: 'hunter2/@' } }),
    );
    writeFileSync(join(dir, 'in.csv'), 'a\n1\n');
    const run = (url, options = { env }) =>
      ddf(['head', 'in.csv', '--cluster', url, '--temp-dir', dir, '--report', 'r.html'], dir, options);
    const url = `rediss://:hunter2%2F%40@127.0.0.1:${port}`;
    const outcomes = [await run(url), await run(url, {}), await run(`redis://:hunter2/@@127.0.0.1:${port}`)];
    context.expect(outcomes.slice(0, 2)).toMatchObject([
      { code: 0, stderr: '' },
      { code: 1, stderr: context.expect.stringContaining('NODE_EXTRA_CA_CERTS') },
    ]);
    const errors = await Promise.all(
      [redis.port, await freePort()].map((at) => failure(connect({ redis: `redis://:hunter2@127.0.0.1:${at}` }))),
    );
    context
      .expect(errors.map(({ message }) => message))
      .toEqual([context.expect.stringContaining('WRONGPASS'), context.expect.stringContaining('ECONNREFUSED')]);
    context
      .expect(inspect([outcomes, errors, worker.log], { depth: 9 }) + readFileSync(join(dir, 'r.html')))
      .not.toContain('hunter2');
  });
});
