// From the paths that a user gives to the files to read, in order.
import type { Stats } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DdfError } from '../errors.js';
import { type InputFile, ioError, stampOf } from '../store/store.js';
import { printable } from '../wording.js';
import { MARKERS, readRecord } from './commit.js';
import { ifPresent } from './disk.js';

/** Which of a folder's files to read. */
export interface FileKind {
  readonly label: string;
  /** The first that matches any file decides, so that a README.txt beside .csv files is not data. */
  readonly patterns: readonly RegExp[];
}

/** part-2 before part-10, whatever the locale. */
export function naturalOrder(a: string, b: string): number {
  const [x, y] = [a.split(/(\d+)/), b.split(/(\d+)/)];
  for (let i = 0; i < Math.min(x.length, y.length); i++) {
    const [p, q] = i % 2 === 1 ? [BigInt(x[i]!), BigInt(y[i]!)] : [x[i]!, y[i]!];
    if (p !== q) return p < q ? -1 : 1;
  }
  return a < b ? -1 : Number(a > b);
}

export function inputFile(name: string, stats: Stats): InputFile {
  return { path: resolve(name), name, size: stats.size, stamp: stampOf(stats) };
}

/** Hidden files and markers such as _SUCCESS. A hive folder may be named for a column such as _id. */
const isHidden = (name: string): boolean => /^[._][^=]*$/.test(name);

async function walk(folder: string, visited: Set<string>): Promise<InputFile[]> {
  const record = await readRecord(folder);
  const files = new Map<string, InputFile>();
  const names = ((await ifPresent(readdir(folder))) ?? []).filter((name) => !isHidden(name));
  const found = await Promise.all(names.map((name) => ifPresent(stat(join(folder, name)))));
  for (const [i, stats] of found.entries()) {
    const name = join(folder, names[i]!);
    if (stats?.isFile()) files.set(name, inputFile(name, stats));
    // A link may lead back to a folder above it.
    if (!stats?.isDirectory() || visited.has(`${stats.dev}:${stats.ino}`)) continue;
    visited.add(`${stats.dev}:${stats.ino}`);
    for (const file of await walk(name, visited)) files.set(file.name, file);
  }
  for (const removed of record?.removals ?? []) files.delete(join(folder, removed));
  for (const [staged, final] of record?.moves ?? []) {
    const name = join(folder, final);
    const stats = await ifPresent(stat(join(folder, staged)));
    if (stats) files.set(name, { ...inputFile(name, stats), stagedPath: resolve(folder, staged) });
  }
  return [...files.values()];
}

/** Lists until two listings agree, so that a commit running meanwhile cannot give a mixture of old and new. */
async function stableListing(folder: string, list: () => Promise<InputFile[]>): Promise<InputFile[]> {
  let previous: string | undefined;
  for (let attempt = 0; attempt < 50; attempt++) {
    const files = (await list()).sort((a, b) => naturalOrder(a.name, b.name));
    const summary = files.map((file) => `${file.name}\0${file.stamp}`).join('\0');
    if (summary === previous) return files;
    previous = summary;
  }
  throw new DdfError('INPUT_CHANGED', `${printable(folder)} keeps changing.`, {
    file: folder,
    remedy: 'Read it again once nothing is writing to it.',
  });
}

function listFolder(folder: string, { dev, ino }: Stats): Promise<InputFile[]> {
  return stableListing(folder, () => walk(folder, new Set([`${dev}:${ino}`])));
}

async function expandGlob(pattern: string): Promise<InputFile[]> {
  const { glob, isDynamicPattern } = await import('tinyglobby');
  const slashed = pattern.replaceAll(sep, '/');
  if (!isDynamicPattern(slashed)) return [];
  const { default: picomatch } = await import('picomatch');
  const { base, glob: rest } = picomatch.scan(slashed);
  let dataset = base || '.';
  while (basename(dataset).includes('=')) dataset = dirname(dataset);
  const matched = async (): Promise<InputFile[]> => {
    if (await readRecord(dataset)) {
      const matches = picomatch(rest);
      return (await listFolder(dataset, await stat(dataset))).filter((file) =>
        matches(relative(base, file.name).replaceAll(sep, '/')),
      );
    }
    const names = await glob(slashed, { absolute: isAbsolute(pattern), expandDirectories: false });
    const found = await Promise.all(
      names
        .filter((name) => !MARKERS.test(basename(name)))
        .map(async (name) => [name, await ifPresent(stat(name))] as const),
    );
    return found.flatMap(([name, stats]) => (stats ? [inputFile(name, stats)] : []));
  };
  return (await stableListing(pattern, matched)).map((file) => ({ ...file, depth: Infinity }));
}

async function expand(name: string, kind: FileKind, alone: boolean): Promise<InputFile[]> {
  const missing = (problem: string, remedy: string): DdfError =>
    new DdfError('INPUT_NOT_FOUND', `${printable(name)}: ${problem}.`, { file: name, remedy });
  const stats = await ifPresent(stat(name));
  if (stats?.isFile()) return [{ ...inputFile(name, stats), depth: alone ? 0 : Infinity }];
  if (stats?.isDirectory()) {
    const all = await listFolder(name, stats);
    const pattern = kind.patterns.find((pattern) => all.some((file) => pattern.test(file.name)));
    if (pattern)
      return all
        .filter((file) => pattern.test(file.name))
        .map((file) => ({ ...file, depth: relative(name, file.name).split(sep).length - 1 }));
    throw missing(`this folder has no ${kind.label} files`, 'Name the files, or use a pattern that matches them.');
  }
  if (stats) throw missing('not a regular file', 'Save the data to a file first.');
  const files = await expandGlob(name);
  if (files.length > 0) return files;
  throw missing(
    /[*?]/.test(name) ? 'no file matches' : 'no such file or folder',
    `Check the path. It was looked for from ${printable(process.cwd())}.`,
  );
}

/** Each path is a file, a folder or a glob. A name that exists is never taken for a glob. */
export async function listInputs(paths: readonly (string | URL | InputFile)[], kind: FileKind): Promise<InputFile[]> {
  const lists: InputFile[][] = [];
  for (const path of paths) {
    if (typeof path === 'object' && 'stamp' in path) {
      lists.push([path]);
      continue;
    }
    const name = String(path).startsWith('file://') ? fileURLToPath(path) : String(path);
    if (/^[a-z][a-z\d+]+:\/\//i.test(name)) {
      throw new DdfError('UNSUPPORTED', 'ddf reads local files only, and an input is a remote URL.', {
        remedy: 'Download it first.',
      });
    }
    lists.push(
      await expand(name, kind, paths.length === 1).catch((error) => Promise.reject(ioError('read', name, error))),
    );
  }
  return lists.flat();
}
