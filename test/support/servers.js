// Real servers and worker processes, on loopback. Each function gives something with `stop`.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { program } from './programs.js';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Resolves once the program has printed something that matches `ready`. */
async function startServer(command, args, ready, options = {}) {
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const server = { child, log: '', exited: once(child, 'close') };
  server.stop = () => {
    child.kill('SIGKILL');
    return server.exited;
  };
  await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (text) => {
        server.log += text;
        if (ready.test(server.log)) resolve();
      });
    server.exited.then(() => reject(new Error(`${command} ended: ${server.log}`)));
  });
  return server;
}

export async function startRedis(args = [], port = undefined) {
  port ??= await freePort();
  const all = ['--bind', '127.0.0.1', '--port', port, '--save', '', ...args];
  const server = await startServer(program('Redis'), all, /Ready to accept/, { cwd: tmpdir() });
  return Object.assign(server, { port, url: `redis://127.0.0.1:${port}` });
}

export async function startWorker(url, args = [], { cli = here('../../dist/src/cli/main.js'), env } = {}) {
  const all = [cli, 'worker', '--redis', url, '--workers', '1', ...args];
  return startServer(process.execPath, all, /is ready/, { env: { ...process.env, ...env } });
}

/** With a bucket called "data". `env` points the AWS SDK at it, and at nothing else. */
export async function startS3() {
  const directory = mkdtempSync(join(tmpdir(), 'ddf-test-'));
  // Its paged listings use a cipher that OpenSSL 3 has retired.
  const server = await startServer(
    process.execPath,
    ['--openssl-legacy-provider', here('s3-server.js'), directory],
    /port \d+\n/,
  );
  const port = Number(/port (\d+)/.exec(server.log)[1]);
  const env = {
    AWS_ENDPOINT_URL: `http://127.0.0.1:${port}`,
    AWS_ENDPOINT_URL_S3: '',
    AWS_ACCESS_KEY_ID: 'S3RVER',
    AWS_SECRET_ACCESS_KEY: 'S3RVER',
    AWS_PROFILE: '',
    AWS_SESSION_TOKEN: '',
    AWS_REGION: 'us-east-1',
    AWS_EC2_METADATA_DISABLED: 'true',
  };
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
  const { S3, paginateListObjectsV2 } = await import('@aws-sdk/client-s3');
  const client = new S3({
    endpoint: env.AWS_ENDPOINT_URL,
    region: env.AWS_REGION,
    credentials: { accessKeyId: 'S3RVER', secretAccessKey: 'S3RVER' },
    forcePathStyle: true,
    requestChecksumCalculation: 'WHEN_REQUIRED',
  });
  return {
    port,
    env,
    put: (Key, Body) => client.putObject({ Bucket: 'data', Key, Body, ContentLength: Buffer.byteLength(Body) }),
    remove: (Key) => client.deleteObject({ Bucket: 'data', Key }),
    get: async (Key) => (await client.getObject({ Bucket: 'data', Key })).Body.transformToByteArray(),
    async keys(Prefix) {
      const keys = [];
      for await (const { Contents = [] } of paginateListObjectsV2({ client }, { Bucket: 'data', Prefix }))
        keys.push(...Contents.map(({ Key }) => Key.slice(Prefix.length)));
      return keys;
    },
    /** Each of its listings walks the whole bucket. */
    empty() {
      for (const name of readdirSync(join(directory, 'data')))
        rmSync(join(directory, 'data', name), { recursive: true });
    },
    stop: () => server.stop().then(() => rmSync(directory, { recursive: true, force: true })),
  };
}

/** Passes connections on to a port, except between `cut` and `mend`. `seen` is all that was sent to it. */
export async function startRelay(target) {
  const sockets = new Set();
  const relay = { seen: [], isCut: false };
  const server = createServer({ noDelay: true }, (near) => {
    if (relay.isCut) return near.destroy();
    const far = connect({ port: target, host: '127.0.0.1', noDelay: true });
    near.on('data', (bytes) => relay.seen.push(bytes));
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from
        .on('error', () => {})
        .on('close', () => to.destroy())
        .pipe(to);
    }
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  relay.port = server.address().port;
  relay.cut = () => {
    relay.isCut = true;
    for (const socket of sockets) socket.destroy();
  };
  relay.mend = () => Object.assign(relay, { isCut: false });
  relay.stop = () => {
    relay.cut();
    server.close();
  };
  return relay;
}
