import type { Runtime } from '../runtime/engine.js';
import type { Listener } from '../runtime/events.js';
import { pageHtml } from './html.js';
import { Recording } from './recording.js';
import { checkReplaceable, pathFor, save } from './saved-file.js';

/** Records what `work` passes to its listener, and writes the page whether that succeeds or not. */
export async function withReport<T>(
  target: unknown,
  title: string,
  { budget }: Runtime,
  work: (listener: Listener) => Promise<T>,
): Promise<T> {
  const path = pathFor('report', target);
  await checkReplaceable('The report', path, /\.html?$/i);
  // A path that cannot be written should fail now, not after hours of work.
  await save(path, '<!doctype html><title>ddf report</title>The job has not ended.\n');
  const recording = new Recording(title, budget);
  const write = async (state: 'finished' | 'failed'): Promise<void> => {
    await recording.stop();
    await save(path, await pageHtml(recording.snapshot(state)));
  };
  const result = await work(recording.listener).catch(async (error) => {
    recording.failed(error);
    // The job's own error is the one to tell.
    await write('failed').catch(() => {});
    throw error;
  });
  await write('finished');
  return result;
}
