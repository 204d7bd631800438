// In a cluster, what a task prints belongs on its client's terminal.
import type { MessagePort } from 'node:worker_threads';
import type { Output } from '../runtime/protocol.js';

export async function printingTo<T>(port: MessagePort, work: () => Promise<T>): Promise<T> {
  const streams = ['stdout', 'stderr'] as const;
  for (const stream of streams) {
    process[stream].write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      const encoding = typeof rest[0] === 'string' ? (rest[0] as BufferEncoding) : undefined;
      const bytes = new Uint8Array(typeof chunk === 'string' ? Buffer.from(chunk, encoding) : chunk);
      port.postMessage({ stream, bytes } satisfies Output, [bytes.buffer]);
      const done = rest.at(-1);
      if (typeof done === 'function') process.nextTick(done);
      return true;
    };
  }
  try {
    return await work();
  } finally {
    for (const stream of streams) Reflect.deleteProperty(process[stream], 'write');
  }
}
