import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { fromColumns, readCsv, readParquet } from '../../../src/index.ts';
import { folder, lines } from '../../support/files.js';
import { arrays, failure } from '../../support/frames.js';
import { ddf } from '../../support/process.js';
import { certificate } from '../../support/tls.js';

const CSV = `n,note\n${lines(30_000, (i) => `${i},"a\n${i}"`)}`;
const ROWS = Array.from({ length: 30_000 }, (_, i) => [i, `a\n${i}`]);

/** Serves `site.body` at any path. `site.meddle` returns true if it has answered. */
async function serve(site, tls) {
  site.sent = 0;
  const respond = (request, response) => {
    if (site.meddle?.(request, response)) return;
    const body = Buffer.from(site.body);
    const [first, last] = request.headers.range.match(/\d+/g).map(Number);
    const piece = site.whole ? body : body.subarray(first, last + 1);
    const range = { 'Content-Range': `bytes ${first}-${first + piece.length - 1}/${body.length}` };
    site.sent += piece.length;
    response.writeHead(site.whole ? 200 : 206, { ETag: site.tag ?? '"1"', ...(!site.whole && range) }).end(piece);
  };
  const server = (tls ? createTlsServer(tls, respond) : createServer(respond)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}`;
}

test.each([
  ['gives ranges', {}],
  ['gives none', { whole: true }],
  [
    'fails now and then',
    {
      count: 0,
      meddle(request, response) {
        return ++this.count % 4 === 1 && (this.count % 8 === 1 ? response.writeHead(503).end() : request.destroy());
      },
    },
  ],
  [
    'redirects',
    { meddle: ({ url }, response) => url !== '/moved' && response.writeHead(302, { Location: '/moved' }).end() },
  ],
])('a file is read in blocks from a server that %s', async (_, site) => {
  const url = await serve({ body: CSV, ...site });
  expect(await arrays(await readCsv(new URL(`${url}/a.csv`), { blockSize: '100kB' }))).toEqual(ROWS);
});

test('of a Parquet file, only the columns that are used are fetched', async () => {
  const path = join(folder(), 'a.parquet');
  await fromColumns({ n: ROWS.map(([n]) => n), noise: ROWS.map(() => `${Math.random()}`.repeat(9)) }).toParquet(path, {
    compression: 'none',
  });
  const site = { body: readFileSync(path) };
  expect(await (await readParquet(`${await serve(site)}/a.parquet`)).select('n').toRows()).toHaveLength(30_000);
  expect(site.sent).toBeLessThan(site.body.length / 10);
});

test('a file that changes or is missing is an error, which shows no credential', async () => {
  const site = { body: CSV };
  const url = await serve(site);
  const df = await readCsv(`${url.replace('//', '//me:hunter2@')}/a.csv?sig=hunter2`, { pathColumn: 'path' });
  expect((await df.head(1))[0].path).toBe(`${url}/a.csv`);
  site.tag = '"2"';
  expect((await failure(df.toRows())).message).toContain(`${url}/a.csv has changed`);
  site.meddle = (_, response) => response.writeHead(404).end();
  const error = await failure(readCsv(`${url}/b.csv?token=hunter2`));
  expect([error.code, error.message]).toEqual([
    'INPUT_NOT_FOUND',
    `${url}/b.csv: the server answered 404 Not Found.\nCheck the URL.`,
  ]);
});

test('the CLI reads https with a login, and keeps that out of its report', async () => {
  const dir = folder();
  const { cert, key } = certificate(dir);
  const meddle = ({ headers }, response) =>
    headers.authorization !== `Basic ${btoa('me:hunter2')}` && response.writeHead(401).end();
  const url = await serve({ body: CSV, meddle }, { cert: readFileSync(cert), key: readFileSync(key) });
  const args = ['convert', `${url.replace('//', '//me:hunter2@')}/a.csv`, 'out', '--report', 'r.html'];
  expect((await ddf(args, dir, { env: { ...process.env, NODE_EXTRA_CA_CERTS: cert } })).code).toBe(0);
  expect(await arrays(await readParquet(join(dir, 'out')))).toEqual(ROWS);
  expect(readFileSync(join(dir, 'r.html'), 'utf8')).not.toContain('hunter2');
});
