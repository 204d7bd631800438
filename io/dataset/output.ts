// A place being written to. Files are staged out of sight under a lock, then committed or thrown away.
import { readdir, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join, relative, resolve } from 'node:path';
import { DdfError, type Remedy } from '../errors.js';
import { ioError } from '../store/store.js';
import { printable, quoted } from '../wording.js';
import { applyRecord, CONTROL, MARKERS, readRecord, writeRecord } from './commit.js';
import { flush, ifPresent, makeFolders, namesIn, removeEmpty } from './disk.js';
import { acquireLock, type Lock } from './lock.js';

export const WRITE_MODES = ['error', 'overwrite'] as const;
export type WriteMode = (typeof WRITE_MODES)[number];

export interface Destination {
  /** As the user wrote it. */
  readonly name: string;
  readonly path: string;
  /** Of the data files, with its dot. */
  readonly extension: string;
  readonly single: boolean;
  readonly mode: WriteMode;
}

export function destination(name: string, extension: string, mode: WriteMode): Destination {
  return { name, path: resolve(name), extension, single: name.toLowerCase().endsWith(extension), mode };
}

const OVERWRITE: Remedy = {
  library: "Pass mode: 'overwrite' to replace it, or choose another path.",
  cli: 'Pass --overwrite to replace it, or choose another path.',
};

export class Output {
  readonly #to: Destination;
  readonly #control: string;
  readonly #staging: string;
  /** The outermost folder that this write made. */
  #made: string | undefined;
  #lock: Lock | undefined;
  readonly #unflushed = new Set<number>();
  #flushes = Promise.resolve();
  #flushFailure: unknown;

  private constructor(to: Destination) {
    this.#to = to;
    this.#control = to.single
      ? join(dirname(to.path), `.${basename(to.path).slice(-200)}${CONTROL}`)
      : join(to.path, CONTROL);
    this.#staging = join(this.#control, 'staged');
  }

  /** Checks the destination and locks it. `close` must follow. */
  static async open(to: Destination): Promise<Output> {
    const output = new Output({ ...to, path: await realpath(to.path).catch(() => to.path) });
    try {
      await output.#begin();
      return output;
    } catch (error) {
      await output.close();
      throw ioError('write', to.name, error);
    }
  }

  async #begin(): Promise<void> {
    const { path, name, single } = this.#to;
    await this.#checkKind();
    this.#made = await makeFolders(dirname(this.#control));
    this.#lock = await acquireLock(this.#control, name);
    const unfinished = single ? undefined : await readRecord(path);
    if (unfinished) await applyRecord(path, unfinished);
    await this.#replaced();
    await rm(this.#staging, { recursive: true, force: true });
    await makeFolders(this.#staging);
  }

  #refuse(problem: string, remedy: Remedy): DdfError {
    return new DdfError('OUTPUT_EXISTS', `${printable(this.#to.name)} ${problem}.`, { file: this.#to.name, remedy });
  }

  async #checkKind(): Promise<void> {
    const { path, single, extension } = this.#to;
    const found = await ifPresent(stat(path));
    if (!found || (single ? found.isFile() : found.isDirectory())) return;
    throw this.#refuse(
      `already exists, and is not a ${single ? 'file' : 'folder'}`,
      `A path that ends in ${extension} is written as one file, and any other as a folder of parts. Choose another path.`,
    );
  }

  /** The files of a folder that this write replaces. Fails if it may not. */
  async #replaced(): Promise<string[]> {
    const { path, single, mode, extension } = this.#to;
    if (single) {
      if (mode === 'error' && (await ifPresent(stat(path)))?.size) throw this.#refuse('already exists', OVERWRITE);
      return [];
    }
    const files: string[] = [];
    const folders = [''];
    for (const folder of folders) {
      for (const entry of await readdir(join(path, folder), { withFileTypes: true })) {
        const name = join(folder, entry.name);
        if (entry.isDirectory() && entry.name.includes('=')) folders.push(name);
        else if (!entry.isDirectory() && MARKERS.test(entry.name)) files.push(name);
        else if (name === CONTROL || (!entry.isDirectory() && entry.name.startsWith('.'))) continue;
        else if (entry.isDirectory() || !entry.name.toLowerCase().endsWith(extension)) {
          throw this.#refuse(
            `already exists and holds ${quoted(name)}, which is not part of a dataset`,
            'ddf overwrites only a folder that holds nothing but data files. Choose another path, or move that away.',
          );
        } else if (mode === 'error') throw this.#refuse('already exists and holds data', OVERWRITE);
        else files.push(name);
      }
    }
    return files;
  }

  /** Where to write a file for now. It has no extension, so that no other reader's glob takes it for data. */
  staged(id: number): string {
    return join(this.#staging, String(id));
  }

  /** Starts putting a staged file on disk, so that the commit does not have to wait for all of it. */
  flushSoon(id: number): void {
    if (this.#unflushed.has(id)) return;
    this.#unflushed.add(id);
    this.#flushes = this.#flushes
      .then(async () => {
        this.#unflushed.delete(id);
        if (this.#lock) await flush(this.staged(id));
      })
      .catch((error) => {
        // The system reports a failed write only once, so the commit's own flush would succeed.
        this.#flushFailure ??= error;
      });
  }

  /** Makes these staged files the output, in this order, and returns their paths. */
  async commit(ids: readonly number[]): Promise<string[]> {
    const { path, name, single, extension } = this.#to;
    try {
      for (const id of ids) this.flushSoon(id);
      await this.#flushes;
      if (this.#flushFailure) throw this.#flushFailure;
      await this.#lock!.confirm();
      // Looked at again, since a program that knows nothing of the lock may have written here meanwhile.
      const old = await this.#replaced();
      if (single) {
        await rename(this.staged(ids[0]!), path);
        await flush(dirname(path));
        return [name];
      }
      const moves = ids.map(
        (id, i) => [relative(path, this.staged(id)), `part-${String(i).padStart(5, '0')}${extension}`] as const,
      );
      const finals = new Set<string>(moves.map(([, final]) => final));
      const record = { version: 1, moves, removals: old.filter((file) => !finals.has(file)) } as const;
      await writeRecord(path, record);
      await applyRecord(path, record);
      return moves.map(([, final]) => join(name, final));
    } catch (error) {
      throw ioError('write', name, error);
    }
  }

  /** Removes what was staged and not committed, and unlocks. What it cannot remove, the next writer does. */
  async close(): Promise<void> {
    const lock = this.#lock;
    this.#lock = undefined;
    await this.#flushes;
    try {
      await lock?.confirm();
      // With a record in place the staged files are the dataset.
      if (lock && !(await readRecord(this.#to.path))) {
        const leftovers = (await namesIn(this.#control)).filter((name) => !name.startsWith('lock-'));
        for (const name of leftovers) await rm(join(this.#control, name), { recursive: true, force: true });
      }
    } catch {
      // The outcome of the write is already settled, and this must not hide it.
    }
    await lock?.release().catch(() => {});
    await removeEmpty(this.#control, this.#made ?? this.#control);
  }
}
