// Standard input and pipes, which are read as any other stream is.
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { invalid } from '../../io/errors.js';
import type { InputFile } from '../../io/store/types.js';
import { Given, NamedStream } from '../frame/inputs.js';
import type { Session } from './session.js';

/** The path itself, unless it is - or a pipe. */
async function inputOf(path: string): Promise<string | NamedStream> {
  const stats = path === '-' ? undefined : await stat(path).catch(() => undefined);
  if (path !== '-' && !stats?.isFIFO() && !stats?.isSocket()) return path;
  if (path !== '-' && path !== '/dev/stdin') return new NamedStream(path, createReadStream(path));
  if (process.stdin.isTTY) throw invalid('- reads standard input, and nothing is piped into it.');
  return new NamedStream('stdin', process.stdin);
}

/** The copies last until the command ends. */
export async function spooled(paths: readonly string[], session: Session): Promise<(string | InputFile)[]> {
  const given = new Given(await Promise.all(paths.map(inputOf)));
  session.given.push(given);
  return (await given.paths({ engine: session.engine, signal: session.run.signal })) as (string | InputFile)[];
}
