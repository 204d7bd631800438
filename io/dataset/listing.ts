// What a listing of a folder has, and in which order, wherever the folder is.
import { DdfError } from '../errors.js';
import type { InputFile } from '../store/types.js';
import { printable } from '../wording.js';

/** part-2 before part-10, whatever the locale. */
export function naturalOrder(a: string, b: string): number {
  const [x, y] = [a.split(/(\d+)/), b.split(/(\d+)/)];
  for (let i = 0; i < Math.min(x.length, y.length); i++) {
    const [p, q] = i % 2 === 1 ? [BigInt(x[i]!), BigInt(y[i]!)] : [x[i]!, y[i]!];
    if (p !== q) return p < q ? -1 : 1;
  }
  return a < b ? -1 : Number(a > b);
}

/** Hidden files and markers such as _SUCCESS. A hive folder may be named for a column such as _id. */
export const isHidden = (name: string): boolean => /^[._][^=]*$/.test(name);

/** Lists until two listings agree, so that a commit running meanwhile cannot give a mixture of old and new. */
export async function stableListing(folder: string, list: () => Promise<InputFile[]>): Promise<InputFile[]> {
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
