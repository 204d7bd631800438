import { storeOf } from '../../io/store/folders.js';
import { ioError } from '../../io/store/store.js';
import type { Parcel } from '../graph/task.js';

/** A result's body, from memory or from its file. */
export async function bodyOf({ body, file }: Parcel): Promise<Uint8Array> {
  try {
    return body ?? (await storeOf(file!).read(file!)) ?? (await Promise.reject(new Error('it is not there')));
  } catch (error) {
    throw ioError('read', file!, error);
  }
}

export function writeBody(path: string, body: Uint8Array): Promise<void> {
  return storeOf(path)
    .write(path, body)
    .catch((error) => Promise.reject(ioError('spill (tempDir) to', path, error)));
}
