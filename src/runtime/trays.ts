// Shared buffers in which a worker hands bytes to the calling thread, and which it fills again once they have been
// used. With fresh ones, page faults and collections took half the time of writing text.
import { reclaim } from '../../io/reclaim.js';

/** It starts with a flag, which is set while the tray is out. */
const HEAD = 16;
const MAX_TRAYS = 3;
const SIZE_STEP = 2 ** 24;
const IDLE_MS = 1000;

/** The one that was taken longest ago is first. */
const trays: SharedArrayBuffer[] = [];
let idle: NodeJS.Timeout | undefined;

const flagOf = (tray: ArrayBufferLike): Int32Array => new Int32Array(tray, 0, 1);

function forget(index: number, count: number): void {
  for (const { byteLength } of trays.splice(index, count)) setImmediate(reclaim, byteLength);
}

/** `size` bytes with any contents. A tray that is never returned is forgotten in time. */
export function takeTray(size: number): Uint8Array {
  const free = trays.findLastIndex((tray) => Atomics.load(flagOf(tray), 0) === 0);
  const fits = free >= 0 && trays[free]!.byteLength >= HEAD + size;
  if (!fits && (free >= 0 || trays.length === MAX_TRAYS)) forget(Math.max(free, 0), 1);
  // Pages that are never written cost nothing.
  const tray = fits ? trays.splice(free, 1)[0]! : new SharedArrayBuffer(Math.ceil(size / SIZE_STEP + 1) * SIZE_STEP);
  trays.push(tray);
  Atomics.store(flagOf(tray), 0, 1);
  idle = idle?.refresh() ?? setTimeout(() => forget(0, MAX_TRAYS), IDLE_MS).unref();
  return new Uint8Array(tray, HEAD, size);
}

/** For any part of what `takeTray` gave, on any thread, once. A copy of it is left alone. */
export function returnTray({ buffer }: Uint8Array): void {
  if (buffer instanceof SharedArrayBuffer) Atomics.store(flagOf(buffer), 0, 0);
}
