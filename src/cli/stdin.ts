// Standard input and pipes can be read only once, and inference and widening need more, so they go to a temporary file.
import { createReadStream, createWriteStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { inputFile } from '../../io/dataset/inputs.js';
import { invalid } from '../../io/errors.js';
import { type InputFile, ioError } from '../../io/store/store.js';
import { TempFolder } from '../../io/store/temp.js';

/** The path itself, unless it is - or a pipe. The file is removed when the process ends. */
export async function spooled(path: string, tempDir: string): Promise<string | InputFile> {
  const stats = path === '-' ? undefined : await stat(path).catch(() => undefined);
  if (path !== '-' && !stats?.isFIFO() && !stats?.isSocket()) return path;
  const isStdin = path === '-' || path === '/dev/stdin';
  if (isStdin && process.stdin.isTTY) throw invalid('- reads standard input, and nothing is piped into it.');
  const [copy, name] = [new TempFolder(tempDir).newPath(), isStdin ? 'stdin' : path];
  await pipeline(isStdin ? process.stdin : createReadStream(path), createWriteStream(copy)).catch((error) =>
    Promise.reject(ioError('copy to --temp-dir', name, error)),
  );
  return { ...inputFile(copy, await stat(copy)), name };
}
