// Standard input and pipes can be read only once, and inference and widening need more, so they go to a temporary file.
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { invalid } from '../../io/errors.js';
import { storeOf } from '../../io/store/folders.js';
import { isS3 } from '../../io/store/paths.js';
import { ioError } from '../../io/store/store.js';
import type { TempFolder } from '../../io/store/temp.js';
import type { InputFile } from '../../io/store/types.js';

async function copyTo(path: string, source: AsyncIterable<Uint8Array>): Promise<void> {
  const file = await storeOf(path).grow({ path, staged: path, size: 0 });
  try {
    for await (const chunk of source) await file.write(chunk);
    // Flushing a local copy to disk would only take time.
    if (isS3(path)) await file.publish();
  } finally {
    await file.close();
  }
}

/** The path itself, unless it is - or a pipe. */
export async function spooled(path: string, temp: TempFolder): Promise<string | InputFile> {
  const stats = path === '-' ? undefined : await stat(path).catch(() => undefined);
  if (path !== '-' && !stats?.isFIFO() && !stats?.isSocket()) return path;
  const isStdin = path === '-' || path === '/dev/stdin';
  if (isStdin && process.stdin.isTTY) throw invalid('- reads standard input, and nothing is piped into it.');
  const [copy, name] = [temp.newPath(), isStdin ? 'stdin' : path];
  await copyTo(copy, isStdin ? process.stdin : createReadStream(path)).catch((error) =>
    Promise.reject(ioError('copy to --temp-dir', name, error)),
  );
  const { size, stamp } = (await storeOf(copy).stat(copy))!;
  return { path: copy, name, size, stamp };
}
