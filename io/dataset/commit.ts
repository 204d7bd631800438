// Committing a folder takes many renames. The writer first records all that it will do; from that moment the new
// dataset is the true one. Readers follow the record, and whoever writes next finishes it.
import { readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, isAbsolute, join, sep } from 'node:path';
import { DdfError } from '../errors.js';
import { printable } from '../wording.js';
import { flush, ifPresent, makeFolders, removeEmpty, severalAtOnce } from './disk.js';

/** Inside a dataset's folder, or after a single file's name: holds the lock, the staged files and the record. */
export const CONTROL = '.ddf';
/** What other tools leave beside a dataset. They are not data, and would be wrong about a new one. */
export const MARKERS = /^(_SUCCESS|_metadata|_common_metadata|\..*\.crc)$/;
const RECORD = 'commit.json';

/** Paths are relative to the dataset's folder. A crash leaves this in users' folders: keep reading version 1. */
export interface CommitRecord {
  readonly version: 1;
  readonly moves: readonly (readonly [staged: string, final: string])[];
  /** Never the target of a move. */
  readonly removals: readonly string[];
}

function staysInside(path: unknown): boolean {
  return typeof path === 'string' && !isAbsolute(path) && !path.split(/[\\/]/).includes('..');
}

export async function readRecord(folder: string): Promise<CommitRecord | undefined> {
  const path = join(folder, CONTROL, RECORD);
  const text = await ifPresent(readFile(path, 'utf8'));
  if (text === undefined) return undefined;
  let cause: unknown;
  try {
    const record: CommitRecord = JSON.parse(text);
    if (record.version === 1 && [...record.moves.flat(), ...record.removals].every(staysInside)) return record;
  } catch (error) {
    cause = error;
  }
  throw new DdfError('INPUT_INVALID', `${printable(path)} records an unfinished write that this ddf cannot follow.`, {
    file: path,
    cause,
    remedy: 'Use the version of ddf that wrote it.',
  });
}

/** The staged files must have been flushed. */
export async function writeRecord(folder: string, record: CommitRecord): Promise<void> {
  const path = join(folder, CONTROL, RECORD);
  for (const staging of new Set(record.moves.map(([staged]) => dirname(staged)))) await flush(join(folder, staging));
  await writeFile(`${path}.new`, JSON.stringify(record));
  await flush(`${path}.new`);
  await rename(`${path}.new`, path);
  await flush(dirname(path));
}

/** Safe to repeat from any point. */
export async function applyRecord(folder: string, { moves, removals }: CommitRecord): Promise<void> {
  const parents = (paths: readonly string[]): Set<string> => new Set(paths.map((path) => dirname(join(folder, path))));
  const targets = parents(moves.map(([, final]) => final));
  await severalAtOnce(targets, makeFolders);
  await severalAtOnce(removals, (path) => rm(join(folder, path), { force: true }));
  await severalAtOnce(moves, ([staged, final]) => ifPresent(rename(join(folder, staged), join(folder, final))));
  for (const emptied of parents(removals)) await removeEmpty(emptied, folder + sep);
  const changed = new Set([folder, ...targets, ...parents(removals)]);
  for (const path of changed) if (path.length > folder.length) changed.add(dirname(path));
  await severalAtOnce(changed, (path) => ifPresent(flush(path)));
  await rm(join(folder, CONTROL, RECORD));
  // Were the record to come back after a loss of power, it would be applied to a later write's files.
  await flush(join(folder, CONTROL));
}
