import { createReadStream } from 'node:fs';
import type { IncomingMessage } from 'node:http';
import { Readable } from 'node:stream';
import { createEngine, type DataFrame, fromIterable, readCsv, readParquet } from '../../dist/src/index.js';

declare const request: IncomingMessage;
declare const response: Response;

await readCsv(request, { engine: createEngine(), signal: AbortSignal.timeout(1) });
await readParquet(['a', Buffer.alloc(1), new Blob([]), createReadStream('b'), response.body!]);
await readCsv(Readable.toWeb(request));
// @ts-expect-error
await readCsv(response);

async function* pages() {
  yield [{ id: 1n, name: 'a' }];
}
export const paged: DataFrame<{ id: number; name: string }> = await fromIterable(pages());
export const single: DataFrame<{ id: number }> = await fromIterable([{ id: 1 }]);
// @ts-expect-error
paged.select('nothing');
(await fromIterable(Readable.from([]))).select('anything');
