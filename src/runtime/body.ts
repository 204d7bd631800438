import { closeSync, fstatSync, openSync } from 'node:fs';
import { DdfError } from '../../io/errors.js';
import { readAt } from '../../io/store/buckets.js';
import { storeOf } from '../../io/store/folders.js';
import { isS3 } from '../../io/store/paths.js';
import { ioError } from '../../io/store/store.js';
import type { Allocate } from '../../io/table/column.js';
import type { Parcel } from '../graph/task.js';

/** A result's body, from memory or from its file. */
export async function bodyOf({ body, file }: Parcel): Promise<Uint8Array> {
  try {
    return body ?? (await storeOf(file!).read(file!)) ?? (await Promise.reject(new Error('it is not there')));
  } catch (error) {
    throw ioError('read', file!, error);
  }
}

/** A body that is in a local file, read into memory that is used again. A fresh buffer would wait for the collector. */
export function readInto({ body, file }: Parcel, allocate: Allocate): Uint8Array | undefined {
  if (body || !file || isS3(file)) return undefined;
  let fd: number | undefined;
  try {
    fd = openSync(file, 'r');
    const bytes = allocate(fstatSync(fd).size);
    readAt(fd, bytes, 0);
    return bytes;
  } catch (error) {
    // `bodyOf` waits for a free descriptor, or says what is wrong.
    if (fd === undefined) return undefined;
    throw error instanceof DdfError ? error : ioError('read', file, error);
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}

export function writeBody(path: string, body: Uint8Array): Promise<void> {
  return storeOf(path)
    .write(path, body)
    .catch((error) => Promise.reject(ioError('spill (tempDir) to', path, error)));
}
