// The few file operations that staging and committing are made of.
import { type FileHandle, mkdir, open, readdir, rmdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf } from '../errors.js';

/** Resolves to undefined if the operation fails because its path is not there. */
export async function ifPresent<T>(operation: Promise<T>): Promise<T | undefined> {
  try {
    return await operation;
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

export async function namesIn(folder: string): Promise<string[]> {
  return (await ifPresent(readdir(folder))) ?? [];
}

/** Makes a file's bytes, or a folder's entries, survive a loss of power. */
export async function flush(path: string): Promise<void> {
  // Windows cannot open a folder, and some file systems cannot sync one.
  const unsupported = (error: unknown): undefined => {
    if (!['EISDIR', 'EPERM', 'EINVAL', 'ENOTSUP'].includes(codeOf(error) ?? '')) throw error;
  };
  const handle = await open(path, process.platform === 'win32' ? 'r+' : 'r').catch(unsupported);
  try {
    await handle?.sync().catch(unsupported);
  } finally {
    await handle?.close();
  }
}

/** Removes `folder` and then its parents, as far as `last`, while they are empty. */
export async function removeEmpty(folder: string, last: string): Promise<void> {
  for (let path = folder; path.length >= last.length; path = dirname(path)) {
    const blocked = await rmdir(path).catch((error) => codeOf(error) !== 'ENOENT');
    if (blocked || path === dirname(path)) return;
  }
}

/** Returns the outermost folder that it had to make. */
export function makeFolders(path: string): Promise<string | undefined> {
  return mkdir(path, { recursive: true });
}

/** Not `writeFile`, which returns to the event loop every 512 kB and so falls behind while every core is busy. */
export async function writeAll(file: FileHandle, bytes: Uint8Array): Promise<void> {
  for (let done = 0; done < bytes.length; ) done += (await file.write(bytes, done)).bytesWritten;
}

/** Waiting on the disk for one file at a time would take minutes for a dataset of many. */
export async function severalAtOnce<T>(items: Iterable<T>, work: (item: T) => Promise<unknown>): Promise<void> {
  const queue = [...items].values();
  const lane = async (): Promise<void> => {
    for (const item of queue) await work(item);
  };
  // All are waited for, so that nothing is still being changed when a failure is reported.
  const failed = (await Promise.allSettled(Array.from({ length: 4 }, lane))).find(
    (result) => result.status === 'rejected',
  );
  if (failed) throw failed.reason;
}
