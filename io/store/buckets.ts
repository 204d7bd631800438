// A shuffle's file: one partition's rows in buckets. It starts with the position of each bucket and of its own end.
import { closeSync, openSync, readSync } from 'node:fs';
import { bytesOf } from '../table/column.js';
import { ioError, writeAt } from './store.js';

const WHAT = 'the temporary file (tempDir)';

/** Asks for the buckets one at a time, each of which it writes before `fill` returns. Returns their sizes. */
export function writeBuckets(
  path: string,
  count: number,
  fill: (bucket: number, write: (bytes: Uint8Array) => void) => void,
): Float64Array {
  const positions = new Float64Array(count + 1);
  let end = positions.byteLength;
  writeAt(path, `${WHAT} ${path}`, (write) => {
    for (let bucket = 0; bucket < count; bucket++) {
      positions[bucket] = end;
      fill(bucket, (bytes) => {
        end = write(bytes, end);
      });
    }
    positions[count] = end;
    write(bytesOf(positions), 0);
  });
  return positions.subarray(1).map((next, i) => next - positions[i]!);
}

function readAt(fd: number, into: Uint8Array, position: number): void {
  for (let done = 0; done < into.length; ) {
    const count = readSync(fd, into, done, Math.min(into.length - done, 2 ** 30), position + done);
    if (count === 0) throw new Error('it has been cut short');
    done += count;
  }
}

/** Buckets [first, end) that are not empty. The file is open only during the call, so a shuffle needs one handle. */
export function readBuckets(
  path: string,
  first: number,
  end: number,
  allocate: (size: number) => Uint8Array,
): Uint8Array[] {
  let fd: number | undefined;
  try {
    fd = openSync(path, 'r');
    const positions = new Float64Array(end - first + 1);
    readAt(fd, bytesOf(positions), first * 8);
    const start = positions[0]!;
    const bytes = allocate(positions.at(-1)! - start);
    readAt(fd, bytes, start);
    const buckets = Array.from({ length: end - first }, (_, i) =>
      bytes.subarray(positions[i]! - start, positions[i + 1]! - start),
    );
    return buckets.filter((bucket) => bucket.length > 0);
  } catch (error) {
    throw ioError('read', `${WHAT} ${path}`, error);
  } finally {
    if (fd !== undefined) closeSync(fd);
  }
}
