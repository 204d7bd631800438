import { readFile } from 'node:fs/promises';
import { ioError } from '../../io/store/store.js';
import type { Parcel } from '../graph/task.js';

/** A result's body, from memory or from where it was spilled. */
export async function bodyOf({ body, file }: Parcel): Promise<Uint8Array> {
  return body ?? readFile(file!).catch((error) => Promise.reject(ioError('read', file!, error)));
}
