// One writer at a time. Each claimant makes a file of its own and then looks for others, so two can never both win,
// and a dead writer's claim can be cleared without a race.
import { rm, stat, utimes, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, DdfError } from '../errors.js';
import { ownedName, ownerOf } from '../store/owner.js';
import { printable } from '../wording.js';
import { ifPresent, makeFolders, namesIn } from './disk.js';

const HEARTBEAT_MS = 5_000;
/** A process on another machine cannot be asked after, so its claim lapses when its heartbeat stops. */
const LAPSE_MS = 60_000;
const ATTEMPTS = 5;

export interface Lock {
  /** Fails if another writer took the claim for lapsed. */
  confirm(): Promise<void>;
  release(): Promise<void>;
}

/** The process id of a live claim other than `own`. Clears dead ones. */
async function rival(folder: string, own: string): Promise<string | undefined> {
  for (const name of await namesIn(folder)) {
    if (!name.startsWith('lock-') || name === own) continue;
    const { pid, running } = ownerOf(name);
    if (running ?? Date.now() - ((await ifPresent(stat(join(folder, name))))?.mtimeMs ?? 0) < LAPSE_MS) return pid;
    await rm(join(folder, name), { force: true });
  }
  return undefined;
}

/** Claims `folder`, which it makes if need be, on behalf of the output `name`. */
export async function acquireLock(folder: string, name: string): Promise<Lock> {
  const own = ownedName('lock');
  const path = join(folder, own);
  const locked = (by: string): DdfError =>
    new DdfError('OUTPUT_LOCKED', `${printable(name)} is being written by ${by}.`, {
      file: name,
      remedy: 'Wait for it to finish, or write somewhere else.',
    });
  for (let attempt = 1; ; attempt++) {
    let other: string | undefined;
    try {
      await makeFolders(folder);
      await writeFile(path, '');
      other = await rival(folder, own);
      if (!other) break;
    } catch (error) {
      await rm(path, { force: true }).catch(() => {});
      // A writer that is leaving may remove the folder just after it is made.
      if (codeOf(error) !== 'ENOENT' || attempt >= ATTEMPTS) throw error;
    }
    await rm(path, { force: true });
    if (attempt >= ATTEMPTS) throw locked(`another job (process ${printable(other ?? '')})`);
    await sleep(Math.random() * 20 * attempt);
  }
  const beat = (): Promise<void> => utimes(path, new Date(), new Date());
  const heartbeat = setInterval(() => beat().catch(() => {}), HEARTBEAT_MS).unref();
  return {
    async confirm() {
      if (!(await ifPresent(beat().then(() => true))))
        throw locked('another job, which took over while this one was stalled');
    },
    async release() {
      clearInterval(heartbeat);
      await rm(path, { force: true });
    },
  };
}
