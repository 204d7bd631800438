// Temporary folders. One is removed by its user, or else when the process ends, or after `kill -9` by the next process.
import { mkdirSync, rmSync } from 'node:fs';
import { constants } from 'node:os';
import { dirname } from 'node:path';
import { namesIn, storeOf } from './folders.js';
import { ownedName, ownerOf } from './owner.js';
import { isS3, join } from './paths.js';
import { ioError } from './store.js';
import { isWindows } from './windows.js';

export const TEMP_PREFIX = 'ddf_temp';
/** SIGBREAK is Ctrl-Break on Windows, and is never sent elsewhere. */
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGBREAK'] as const;
const FORCE = { recursive: true, force: true, maxRetries: 3 };

const live = new Set<string>();
const swept = new Set<string>();

function removeAll(): void {
  for (const path of live) {
    try {
      rmSync(path, FORCE);
    } catch {
      // Windows may keep a folder in which a worker has a file open. The next process removes it.
    }
  }
}

/** A signal skips the exit handlers. If the program has no handler of its own, tidy up and then die of it after all. */
function onSignal(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 1) return;
  removeAll();
  watch('off');
  // Windows cannot send every signal that it can receive.
  if (isWindows()) process.exit(128 + constants.signals[signal]);
  process.kill(process.pid, signal);
}

function watch(method: 'prependListener' | 'off'): void {
  process[method]('exit', removeAll);
  for (const signal of SIGNALS) process[method](signal, onSignal);
}

async function sweep(parent: string): Promise<void> {
  swept.add(parent);
  for (const name of await namesIn(parent))
    if (name.startsWith(`${TEMP_PREFIX}-`) && ownerOf(name).running === false)
      await storeOf(parent)
        .removeFolder(join(parent, name))
        .catch(() => {});
}

function makeTemporary(path: string, parent: string, shared: boolean): void {
  if (isS3(path)) return;
  try {
    mkdirSync(parent, { recursive: true });
    mkdirSync(path, { recursive: true, mode: shared ? 0o770 : 0o700 });
  } catch (error) {
    throw ioError(`make temporary files (${shared ? 'sharedDir' : 'tempDir'}) in`, parent, error);
  }
}

let lastMade = '';

/** For the folder of this file. It is made only once, so that it does not come back after a signal has removed it. */
export function makeLaterFolder(file: string): void {
  const folder = dirname(file);
  if (folder !== lastMade && !isS3(file)) makeTemporary(folder, dirname(dirname(folder)), false);
  lastMade = folder;
}

export class TempFolder {
  #path: string | undefined;
  #made: string | undefined;
  #files = 0;

  /** One that is not `shared` is for this user alone. */
  constructor(
    private readonly parent: string,
    readonly shared = false,
  ) {}

  #next(): string {
    if (!this.#path) {
      this.#path = join(this.parent, ownedName(TEMP_PREFIX));
      if (!swept.has(this.parent)) sweep(this.parent).catch(() => {});
      if (!isS3(this.#path) && live.add(this.#path).size === 1) watch('prependListener');
    }
    return join(this.#path, String(this.#files++));
  }

  /** A path that nothing has yet. The first call makes the folder. */
  newPath(): string {
    const path = this.#next();
    if (this.#made !== this.#path) makeTemporary(this.#path!, this.parent, this.shared);
    this.#made = this.#path;
    return path;
  }

  newFolder(): string {
    const path = this.newPath();
    makeTemporary(path, this.parent, this.shared);
    return path;
  }

  /** One that may never be needed. Whoever first writes to it calls `makeLaterFolder`. */
  laterFolder(): string {
    return this.shared ? this.newFolder() : this.#next();
  }

  /** What cannot be removed now is left to the end of the process, or to the next one. */
  async remove(): Promise<void> {
    const path = this.#path;
    this.#path = undefined;
    if (!path) return;
    const isGone = await storeOf(path)
      .removeFolder(path)
      .then(
        () => true,
        () => false,
      );
    if (isGone && live.delete(path) && live.size === 0) watch('off');
  }
}
