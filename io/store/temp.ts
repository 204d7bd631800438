// Temporary folders. One is removed by its user, or else when the process ends, or after `kill -9` by the next process.
import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { ownedName, ownerOf } from './owner.js';
import { ioError } from './store.js';

const PREFIX = 'ddf_temp';
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const FORCE = { recursive: true, force: true, maxRetries: 3 };

const live = new Set<string>();
const swept = new Set<string>();

function removeAll(): void {
  for (const path of live) rmSync(path, FORCE);
}

/** A signal skips the exit handlers. If the program has no handler of its own, tidy up and then die of it after all. */
function onSignal(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) > 1) return;
  removeAll();
  watch('off');
  process.kill(process.pid, signal);
}

function watch(method: 'prependListener' | 'off'): void {
  process[method]('exit', removeAll);
  for (const signal of SIGNALS) process[method](signal, onSignal);
}

function sweep(parent: string): void {
  swept.add(parent);
  for (const name of readdirSync(parent)) {
    if (name.startsWith(`${PREFIX}-`) && ownerOf(name).running === false) rm(join(parent, name), FORCE).catch(() => {});
  }
}

export class TempFolder {
  #path: string | undefined;
  #files = 0;

  constructor(private readonly parent: string) {}

  /** A path that nothing has yet. The first call makes the folder, for this user alone. */
  newPath(): string {
    if (!this.#path) {
      const path = join(this.parent, ownedName(PREFIX));
      try {
        mkdirSync(this.parent, { recursive: true });
        mkdirSync(path, { mode: 0o700 });
        if (!swept.has(this.parent)) sweep(this.parent);
      } catch (error) {
        throw ioError('make temporary files (tempDir) in', this.parent, error);
      }
      if (live.size === 0) watch('prependListener');
      live.add(path);
      this.#path = path;
    }
    return join(this.#path, String(this.#files++));
  }

  async remove(): Promise<void> {
    const path = this.#path;
    this.#path = undefined;
    if (!path) return;
    await rm(path, FORCE);
    live.delete(path);
    if (live.size === 0) watch('off');
  }
}
