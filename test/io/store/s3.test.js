import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { fromColumns, readCsv, readParquet } from '../../../src/index.ts';
import { longTest } from '../../support/effort.js';
import { file, folder, lines } from '../../support/files.js';
import { arrays, failure } from '../../support/frames.js';
import { sql } from '../../support/oracle.js';
import { ddf } from '../../support/process.js';
import { startS3 } from '../../support/servers.js';

let s3;
beforeAll(async () => {
  s3 = await startS3();
  for (const [name, value] of Object.entries(s3.env)) vi.stubEnv(name, value);
});
afterAll(() => {
  vi.unstubAllEnvs();
  return s3.stop();
});

const range = (from, count) => Array.from({ length: count }, (_, i) => from + i);
const frame = (n, npartitions) => fromColumns({ n, k: n.map((i) => ['AC/DC', '..', 'a b+c'][i % 3]) }, { npartitions });
const numbersAt = async (path) => (await (await readParquet(path)).toRows()).map(({ n }) => n).sort((a, b) => a - b);

/** Puts itself before S3 for one test. `meddle` returns true if it has answered the request. */
async function proxy(meddle) {
  const server = createServer((incoming, outgoing) => {
    const { url: path, method, headers } = incoming;
    const forward = (reply) =>
      incoming.pipe(request({ host: '127.0.0.1', port: s3.port, path, method, headers }, reply));
    if (!meddle(incoming, outgoing, forward))
      forward((answer) => answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  vi.stubEnv('AWS_ENDPOINT_URL', `http://127.0.0.1:${server.address().port}`);
  onTestFinished(() => {
    vi.stubEnv('AWS_ENDPOINT_URL', s3.env.AWS_ENDPOINT_URL);
    server.close().closeAllConnections();
  });
}

test('objects are read by key, prefix and glob, in blocks and compressed', async () => {
  const text = `n,note\n${lines(20_000, (i) => `${i},"line\n${i}"`)}`;
  await Promise.all([
    s3.put('in/a 1+ü.csv', text),
    s3.put('in/b.csv.gz', gzipSync(text)),
    s3.put('in/_SUCCESS', ''),
    s3.put('inside.csv', 'x\n1\n'),
  ]);
  const expected = await arrays(await readCsv(file(text)));
  expect(await arrays(await readCsv('s3://data/in/a 1+ü.csv', { blockSize: '90kB' }))).toEqual(expected);
  expect(await arrays(await readCsv('s3://data/in/*.gz', { blockSize: '90kB' }))).toEqual(expected);
  for (const path of ['s3://data/in', 's3://data/in/']) expect(await (await readCsv(path)).count()).toBe(40_000);
});

test('a listing goes through every page', async () => {
  await Promise.all(range(0, 25).map((i) => s3.put(`many/${i}.csv`, `n\n${i}\n`)));
  await proxy((incoming, outgoing) => {
    if (!incoming.url.includes('list-type')) return false;
    const options = { host: '127.0.0.1', port: s3.port, path: `${incoming.url}&max-keys=10` };
    return request(options, (answer) => answer.pipe(outgoing)).end();
  });
  expect((await arrays(await readCsv('s3://data/many'))).flat()).toEqual(range(0, 25));
});

test('a folder is written, appended to and replaced, and keeps nothing but its parts', async () => {
  const path = 's3://data/out';
  expect(await frame(range(0, 9), 3).setIndex('n').toParquet(path)).toEqual({
    rows: 9,
    files: range(0, 3).map((i) => `${path}/part-0000${i}.parquet`),
  });
  expect(await (await readParquet(path)).divisions()).toEqual([0, 3, 6, 8]);
  expect((await failure(frame([1], 1).toParquet(path))).code).toBe('OUTPUT_EXISTS');
  await frame([9], 1).toParquet(`${path}/`, { mode: 'append' });
  expect(await numbersAt(path)).toEqual(range(0, 10));
  await (await readParquet(path)).filter('n < 3').toParquet(path, { mode: 'overwrite', partitionBy: 'k' });
  expect(await (await readParquet(path)).sort('n').toRows()).toEqual(await frame(range(0, 3), 1).toRows());
  expect((await s3.keys('out/')).map((key) => key.replace(/part-\d+/, 'part'))).toEqual(
    ['k=.%2E', 'k=AC%2FDC', 'k=a%20b%2Bc'].map((hive) => `${hive}/part.parquet`),
  );
  expect(await numbersAt('s3://data/out/k=AC*/*.parquet')).toEqual([0]);
});

test('Arrow and JSON go up as the bytes of their streams', async () => {
  const df = frame(range(0, 9), 3);
  await df.toArrow('s3://data/formats/a.arrow');
  await df.toJson('s3://data/formats/a.json');
  for (const format of ['arrow', 'json'])
    expect(Buffer.from(await s3.get(`formats/a.${format}`))).toEqual(
      Buffer.concat(await df.toStream(format).toArray()),
    );
});

longTest('one large file goes up in parts, and can be appended to', async () => {
  const parts = [];
  await proxy(({ url }) => void (url.includes('partNumber') && parts.push(url)));
  const df = fromColumns({ n: range(0, 180), b: range(0, 180).map(() => randomBytes(100_000)) }, { npartitions: 4 });
  await df.toParquet('s3://data/one/big.parquet');
  expect(parts).toHaveLength(3);
  await df.limit(1).toParquet('s3://data/one/big.parquet', { mode: 'append' });
  const copy = file(await s3.get('one/big.parquet'), 'big.parquet');
  expect((await sql(`select count(*), count(distinct b), sum(n) from '${copy}'`))[0].map(Number)).toEqual([
    181, 180, 16110,
  ]);
  expect(await s3.keys('one/')).toEqual(['big.parquet']);
});

longTest.each(['overwrite', 'append'])(
  'a reader sees old or new data wherever %s stops, and the next writer finishes',
  async (mode) => {
    let allowed = Infinity;
    await proxy(
      ({ method }, outgoing) => !['GET', 'HEAD'].includes(method) && allowed-- <= 0 && outgoing.writeHead(403).end(),
    );
    const [old, fresh] = [range(0, 3), range(10, 2)];
    const outcomes = new Set();
    for (let step = 0, failed = true; failed; step++) {
      const path = `s3://data/${mode}${step}`;
      s3.empty();
      await frame(old, 3).toParquet(path);
      allowed = step;
      failed = await frame(fresh, 2)
        .toParquet(path, { mode })
        .then(
          () => false,
          () => true,
        );
      allowed = Infinity;
      const found = await numbersAt(path);
      expect([old, mode === 'append' ? [...old, ...fresh] : fresh]).toContainEqual(found);
      expect(await numbersAt(`${path}/*.parquet`)).toEqual(found);
      outcomes.add(`${failed} ${found}`);
      if (step % 3 > 0) continue;
      // A writer that had died would have lost its lock by itself.
      for (const key of await s3.keys(`${mode}${step}/.ddf/lock-`)) await s3.remove(`${mode}${step}/.ddf/lock-${key}`);
      await frame([99], 1).toParquet(path, { mode: 'append' });
      expect(await numbersAt(path)).toEqual([...found, 99]);
    }
    expect(outcomes.size).toBeGreaterThanOrEqual(3);
  },
);

longTest('a reader sees all the old folders or all the new wherever a replace stops', async () => {
  let allowed = Infinity;
  await proxy(
    ({ method }, outgoing) => !['GET', 'HEAD'].includes(method) && allowed-- <= 0 && outgoing.writeHead(403).end(),
  );
  const [options, path] = [{ mode: 'replace', partitionBy: 'k' }, 's3://data/replace'];
  for (let step = 0, failed = true; failed; step++) {
    s3.empty();
    await frame([0, 1, 2], 1).toParquet(path, options);
    allowed = step;
    failed = await frame([3, 4], 1)
      .toParquet(path, options)
      .then(
        () => false,
        () => true,
      );
    allowed = Infinity;
    const found = await numbersAt(path);
    expect(found).toEqual(failed && found[0] === 0 ? [0, 1, 2] : [2, 3, 4]);
    expect(await numbersAt(`${path}/k=AC%2FDC`)).toEqual(found.filter((n) => n % 3 === 0));
  }
});

test('errors from the server and dropped connections are tried again', async () => {
  await s3.put('flaky.csv', `n\n${lines(50_000, String)}`);
  let count = 0;
  await proxy(({ headers }, outgoing, forward) => {
    if (++count % 5 === 1) return outgoing.writeHead(503).end();
    const cutShort = (answer) =>
      answer.once('data', (bytes) =>
        outgoing.writeHead(206, answer.headers).write(bytes.subarray(0, 9), () => outgoing.destroy()),
      );
    return count % 5 === 3 && headers.range && forward(cutShort);
  });
  await (await readCsv('s3://data/flaky.csv', { blockSize: '100kB' })).toParquet('s3://data/steady');
  expect(await numbersAt('s3://data/steady')).toEqual(range(0, 50_000));
});

test('what is missing, has changed or is locked says so', async () => {
  expect((await failure(readCsv('s3://data/nothing.csv'))).code).toBe('INPUT_NOT_FOUND');
  expect((await failure(readCsv('s3://elsewhere/a.csv'))).message).toContain("Check the bucket's name");
  expect((await failure(readCsv('s3://key:hun/ter2@data/a.csv'))).message).toMatch(
    /^"s3:\/\/data\/a.csv" is not of the form/,
  );
  await s3.put('changing.csv', 'n\n1\n');
  const df = await readCsv('s3://data/changing.csv');
  await s3.put('changing.csv', 'n\n2\n');
  expect((await failure(df.toRows())).code).toBe('INPUT_CHANGED');
  await s3.put('busy/.ddf/lock-otherhost-7-1-ab', '');
  expect((await failure(frame([1], 1).toParquet('s3://data/busy'))).code).toBe('OUTPUT_LOCKED');
});

longTest('the CLI converts within S3, and exits by itself with nothing on stderr', async () => {
  await s3.put('cli.csv', 'n\n1\n2\n');
  expect(await ddf(['convert', 's3://data/cli.csv', 's3://data/cli.parquet'], folder())).toMatchObject({
    code: 0,
    stderr: '',
  });
  expect(await numbersAt('s3://data/cli.parquet')).toEqual([1, 2]);
  const denied = await ddf(['head', 's3://data/cli.csv'], folder(), {
    env: { ...process.env, AWS_ACCESS_KEY_ID: 'other' },
  });
  expect(denied.stderr).toMatch(
    /^error: Cannot read s3:\/\/data\/cli.csv: S3 denied access.*\nCheck the AWS credentials/,
  );
});

test('a copy that the server refuses is an error, and the dataset is still whole', async () => {
  await frame(range(0, 4), 2).toParquet('s3://data/day=1/refused');
  await proxy(({ headers }, outgoing) => headers['x-amz-copy-source'] && outgoing.writeHead(404).end());
  await failure(frame(range(10, 4), 2).toParquet('s3://data/day=1/refused', { mode: 'overwrite' }));
  expect(await numbersAt('s3://data/day=1/refused')).toEqual(range(10, 4));
});
