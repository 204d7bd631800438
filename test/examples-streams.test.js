// The examples of streams, on a real server and a real database.
import { once } from 'node:events';
import { connect } from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { expect, onTestFinished, test, vi } from 'vitest';
import { longTest } from './support/effort.js';
import { example } from './support/example.js';
import { file, folder, lines, tree } from './support/files.js';
import { literal, sql } from './support/oracle.js';

/** Sends the first bytes of a body that it says is longer, and gives the status of any answer. */
async function cutOff(port, bytes, isReset) {
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  socket.write(`POST / HTTP/1.1\r\nhost: test\r\ncontent-length: ${bytes.length + 100}\r\n\r\n`);
  await new Promise((resolve) => socket.write(bytes, resolve));
  if (isReset) return void socket.resetAndDestroy();
  return Number((await text(socket.end())).split(' ')[1]);
}

test('uploads', async () => {
  const { uploadServer } = await example('uploads');
  const { createEngine } = await import('ddf');
  const [tempDir, outputs] = [folder(), folder()];
  const engine = createEngine({ tempDir, workers: 2 });
  const server = uploadServer(engine, outputs).listen(0, '127.0.0.1');
  onTestFinished(() => Promise.all([server.close(), engine.close()]));
  await once(server, 'listening');
  const { port } = server.address();
  const post = async (body) => {
    const response = await fetch(`http://127.0.0.1:${port}`, { method: 'POST', body });
    return { status: response.status, ...(await response.json()) };
  };
  // Those with an odd number are too large to stay in memory.
  const csv = (n) => `id,price,note\n${lines(n % 2 ? 5000 : 50, (i) => `${n * i},${i}.25,"${'é,'.repeat(80)}${i}"`)}`;
  const good = Array.from({ length: 11 }, (_, n) => csv(n));
  const bad = [
    `${csv(1)}1,2,3,4\n`,
    `${csv(2)}1,2,"open\n`,
    '',
    gzipSync(csv(3)).subarray(0, 2000),
    Buffer.from('%PDF-1.7\n\0\0'),
  ];
  const [stored, refused, cut] = await Promise.all([
    Promise.all(good.map((body, n) => post(n % 3 ? body : gzipSync(body)))),
    Promise.all(bad.map(post)),
    Promise.all([0, 1, 2, 3].map((n) => cutOff(port, Buffer.from(csv(n)), n > 1))),
  ]);
  for (const [n, { status, name }] of stored.entries()) {
    expect(status).toBe(201);
    const [got, wanted] = [join(outputs, name), file(good[n])].map(
      (path) => `select count(*), list(t) from ${literal(path)} t`,
    );
    expect(await sql(`select (select t from (${got}) t) = (select t from (${wanted}) t)`)).toEqual([[true]]);
  }
  expect(refused).toEqual(bad.map(() => ({ status: 400, error: expect.stringContaining('<stream>') })));
  expect(cut).toEqual([400, 400, undefined, undefined]);
  await vi.waitFor(() => expect(tree(tempDir)).toEqual([]), { timeout: 9000 });
  expect(tree(outputs)).toEqual(stored.map(({ name }) => name).sort());
});

// PGlite takes many seconds to start.
longTest('database', async () => {
  const { db, path } = await example('database');
  onTestFinished(() => db.close());
  const micros = (name) => `(extract(epoch from ${name}) * 1000000)::bigint::text`;
  const query = (table) =>
    `select id::text, amount::text, ${micros('placed')}, ${micros('due')}, note from ${table} order by id`;
  const [original, restored] = await Promise.all(
    ['orders', 'restored'].map(async (table) => (await db.query(query(table), [], { rowMode: 'array' })).rows),
  );
  expect(original).toHaveLength(2500);
  expect(original[998]).toEqual([
    '9007199254740999',
    '617283945061727391.000005',
    '1711857339000999',
    '14400000028',
    '"Zoë",\n😀\\',
  ]);
  expect(restored).toEqual(original);
  expect(
    await sql(`select id::text, amount::text, epoch_us(placed)::text, epoch_us(due)::text, note from ${literal(path)}`),
  ).toEqual(original);
});
