// An HTTP server that turns uploaded CSV into Parquet. All uploads share one engine, and so one memory limit.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { createEngine, readCsv } from 'ddf';
import { folder } from './support/made-up.js';

/** The errors that are the upload's fault. */
const BAD_UPLOAD = /^(CSV_|INPUT_INVALID|INPUT_FAILED|BAD_VALUE|LIMIT_EXCEEDED|ABORTED)/;

export function uploadServer(engine, outputs) {
  return createServer(async (request, response) => {
    const answer = (status, body) =>
      response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
    // The response closes when it has been sent, or when the client goes. That stops the job and frees the upload's copy.
    const over = new AbortController();
    response.on('close', () => over.abort());
    const options = { engine, signal: over.signal };
    try {
      const name = `${randomUUID()}.parquet`;
      const upload = await readCsv(request, { ...options, infer: 'all' });
      const { rows } = await upload.toParquet(join(outputs, name), options);
      answer(201, { name, rows });
    } catch (error) {
      if (BAD_UPLOAD.test(error.code)) return answer(400, { error: error.message });
      console.error(error);
      answer(500, { error: 'The upload could not be stored.' });
    }
  });
}

// Try it with a good upload and a bad one.
const server = uploadServer(createEngine(), folder).listen(0, '127.0.0.1');
await once(server, 'listening');
const post = async (body) =>
  (await fetch(`http://127.0.0.1:${server.address().port}`, { method: 'POST', body })).json();
console.table([await post(readFileSync(new URL('trips.csv', import.meta.url))), await post('a,b\n1,2\n3,4,5\n')]);
server.close();
