// What staging, committing and temporary files need of a place that holds files.
import { localStore } from './local.js';
import { isS3 } from './paths.js';
import { s3Store } from './s3-store.js';
import type { InputFile } from './store.js';

export interface Found {
  readonly kind: 'file' | 'folder' | 'other';
  readonly size: number;
  readonly modified: number;
  readonly stamp: string;
}

/** A file that is written in order and appears all at once. `close` must follow. */
export interface GrowingFile {
  write(bytes: Uint8Array): Promise<void>;
  publish(): Promise<void>;
  close(): Promise<void>;
}

export interface Growth {
  readonly path: string;
  /** Where to keep it meanwhile, for a store that needs that. */
  readonly staged: string;
  /** It starts with so many bytes of `base`, or else of what is at `staged` already. */
  readonly size: number;
  readonly base?: InputFile;
}

/** What is not there is undefined or empty, and can be removed or renamed without an error. */
export interface Store {
  stat(path: string): Promise<Found | undefined>;
  entries(folder: string): Promise<{ name: string; isFolder: boolean }[]>;
  read(path: string): Promise<Buffer | undefined>;
  write(path: string, data: Uint8Array | string): Promise<void>;
  /** Leaves all of the text or none, even through a loss of power. */
  writeWhole(path: string, text: string): Promise<void>;
  append(path: string, text: string): Promise<void>;
  grow(growth: Growth): Promise<GrowingFile>;
  /** Renews a file's time. False if it is gone. */
  touch(path: string): Promise<boolean>;
  /** May be interrupted with the file in both places, and is then repeated. */
  rename(from: string, to: string): Promise<void>;
  remove(path: string): Promise<void>;
  removeFolder(path: string): Promise<void>;
  /** Returns the outermost folder that it had to make. */
  makeFolders(path: string): Promise<string | undefined>;
  /** Removes `folder` and then its parents, as far as `last`, while they are empty. */
  removeEmpty(folder: string, last: string): Promise<void>;
  /** Makes a file's bytes, or a folder's entries, survive a loss of power. */
  flush(path: string): Promise<void>;
}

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
