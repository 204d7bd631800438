// What an unfinished write has safely on disk, so that a later run can go on from there. It is JSON Lines: first what
// the job is, then a line for each finished partition. A crash leaves this in users' folders: keep reading version 1.
import { storeOf } from '../store/folders.js';

export interface StagedFile {
  /** Its name in the staging folder. */
  readonly id: string;
  /** The hive folders that it goes in, or ''. */
  readonly folder: string;
  /** The columns whose key is the empty string, though the folder's name says null. */
  readonly emptyKeys?: readonly string[];
  /** For a file that every partition is added to, how far it reached. */
  readonly size: number;
}

export interface Finished {
  readonly partition: number;
  readonly rows: number;
  readonly files: readonly StagedFile[];
  /** What the format needs to end a joined file. */
  readonly details?: unknown;
}

const headerOf = (job: string): string => `${JSON.stringify({ version: 1, job })}\n`;

function jobIn(text: string): string | undefined {
  try {
    const { job } = JSON.parse(text.slice(0, text.indexOf('\n') + 1));
    return text.startsWith(headerOf(job)) ? String(job) : undefined;
  } catch {
    return undefined;
  }
}

/** Nothing, unless the journal is of the job that is wanted. */
export async function readJournal(path: string, isWanted: (job: string) => boolean): Promise<Finished[]> {
  const text = (await storeOf(path).read(path))?.toString() ?? '';
  const job = jobIn(text);
  if (job === undefined || !isWanted(job)) return [];
  // After a crash the last lines may be torn.
  return text
    .split('\n')
    .slice(1, -1)
    .flatMap((line) => {
      try {
        return [JSON.parse(line) as Finished];
      } catch {
        return [];
      }
    });
}

const linesOf = (entries: readonly Finished[]): string => entries.map((entry) => `${JSON.stringify(entry)}\n`).join('');

export function startJournal(path: string, job: string, entries: readonly Finished[]): Promise<void> {
  return storeOf(path).write(path, headerOf(job) + linesOf(entries));
}

export function addToJournal(path: string, entries: readonly Finished[]): Promise<void> {
  return storeOf(path).append(path, linesOf(entries));
}
