// Which store holds a path, and work on many files.
import { localStore } from './local.js';
import { isS3 } from './paths.js';
import { s3Store } from './s3-store.js';
import type { Store } from './types.js';

export const storeOf = (path: string): Store => (isS3(path) ? s3Store : localStore);

export async function namesIn(folder: string): Promise<string[]> {
  return (await storeOf(folder).entries(folder)).map(({ name }) => name);
}

/** Waiting for one file at a time would take minutes for a dataset of many. */
export async function severalAtOnce<T>(items: Iterable<T>, work: (item: T) => Promise<unknown>): Promise<void> {
  const queue = [...items].values();
  const lane = async (): Promise<void> => {
    for (const item of queue) await work(item);
  };
  // All are waited for, so that nothing is still being changed when a failure is reported.
  const failed = (await Promise.allSettled(Array.from({ length: 8 }, lane))).find(
    (result) => result.status === 'rejected',
  );
  if (failed) throw failed.reason;
}
