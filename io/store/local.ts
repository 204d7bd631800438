// The file system as a store.
import type { Stats } from 'node:fs';
import {
  appendFile,
  copyFile,
  type FileHandle,
  mkdir,
  open,
  readdir,
  rename,
  rm,
  rmdir,
  stat,
  utimes,
  writeFile,
} from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf } from '../errors.js';
import type { GrowingFile, Growth, Store } from './types.js';

export function stampOf(stats: Stats): string {
  return `${stats.size}:${stats.mtimeMs}:${stats.ino}`;
}

/** Resolves to undefined if the operation fails because its path is not there. */
export async function ifPresent<T>(operation: Promise<T>): Promise<T | undefined> {
  try {
    return await operation;
  } catch (error) {
    if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

async function flush(path: string): Promise<void> {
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

/** Not `writeFile` and `readFile`, which return to the event loop every 512 kB and so fall behind while every core is busy. */
async function writeAll(file: FileHandle, bytes: Uint8Array): Promise<void> {
  for (let done = 0; done < bytes.length; ) done += (await file.write(bytes, done)).bytesWritten;
}

async function readAll(path: string): Promise<Buffer> {
  const file = await open(path);
  try {
    const bytes = Buffer.allocUnsafeSlow((await file.stat()).size);
    for (let done = 0, count = 1; done < bytes.length; done += count) {
      count = (await file.read(bytes, done, Math.min(bytes.length - done, 2 ** 30))).bytesRead;
      if (count === 0) return bytes.subarray(0, done);
    }
    return bytes;
  } finally {
    await file.close();
  }
}

async function replace(staged: string, path: string): Promise<void> {
  await flush(staged);
  await rename(staged, path);
  await flush(dirname(path));
}

async function grow({ path, staged, size, base }: Growth): Promise<GrowingFile> {
  if (base) await copyFile(base.path, staged);
  const file = await open(staged, 'a');
  await file.truncate(size).catch((error) => file.close().then(() => Promise.reject(error)));
  return {
    write: (bytes) => writeAll(file, bytes),
    publish: () => file.close().then(() => replace(staged, path)),
    close: () => file.close(),
  };
}

export const localStore: Store = {
  async stat(path) {
    const stats = await ifPresent(stat(path));
    const kind = stats?.isFile() ? 'file' : stats?.isDirectory() ? 'folder' : 'other';
    return stats && { kind, size: stats.size, modified: stats.mtimeMs, stamp: stampOf(stats) };
  },
  async entries(folder) {
    const entries = (await ifPresent(readdir(folder, { withFileTypes: true }))) ?? [];
    return entries.map((entry) => ({ name: entry.name, isFolder: entry.isDirectory() }));
  },
  read: (path) => ifPresent(readAll(path)),
  async write(path, data) {
    const file = await open(path, 'w');
    await writeAll(file, typeof data === 'string' ? Buffer.from(data) : data).finally(() => file.close());
  },
  async writeWhole(path, text) {
    await writeFile(`${path}.new`, text);
    await replace(`${path}.new`, path);
  },
  append: (path, text) => appendFile(path, text),
  grow,
  touch: async (path) => (await ifPresent(utimes(path, new Date(), new Date()).then(() => true))) ?? false,
  rename: (from, to) => ifPresent(rename(from, to)),
  remove: (path) => rm(path, { force: true }),
  removeFolder: (path) => rm(path, { recursive: true, force: true, maxRetries: 3 }),
  makeFolders: (path) => mkdir(path, { recursive: true }),
  async removeEmpty(folder, last) {
    for (let path = folder; path.length >= last.length; path = dirname(path)) {
      const blocked = await rmdir(path).catch((error) => codeOf(error) !== 'ENOENT');
      if (blocked || path === dirname(path)) return;
    }
  },
  flush,
};
