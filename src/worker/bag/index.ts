// What the tasks of a bag do. Each takes the user's functions, the user's `args`, and then its own arguments.
import { DdfError } from '../../../io/errors.js';
import { batchesOf, type Items, itemsOf, joined, type Part } from '../item-flow.js';
import type { Users } from './steps.js';

export * from './groups.js';
export { readLines } from './lines.js';
export { filter, flatMap, map, mapPartitions, range } from './steps.js';
export { topK } from './top.js';

export const same = (_: Users, __: unknown, part: Part): Part => part;
export const concat = (_: Users, __: unknown, parts: readonly Items[]): Items => joined(parts);
export const total = (_: Users, __: unknown, counts: readonly number[]): number => counts.reduce((a, b) => a + b, 0);

export async function count(_: Users, __: unknown, part: Part): Promise<number> {
  let sum = 0;
  for await (const { length } of batchesOf(part)) sum += length;
  return sum;
}

export const first = async (_: Users, __: unknown, part: Part, most: number): Promise<Items> =>
  (await itemsOf(part)).slice(0, most);

/** Each side is partitions, and where in them the first item is. With no `length`, they must be equally long. */
export async function zip(
  _: Users,
  __: unknown,
  sides: readonly (readonly [readonly Part[], number])[],
  length?: number,
): Promise<Items> {
  const lists: Items[] = [];
  for (const [parts, start] of sides) {
    const made: Items[] = [];
    for (const part of parts) made.push(await itemsOf(part));
    lists.push(joined(made).slice(start, start + (length ?? Infinity)));
  }
  if (lists.every((list) => list.length === lists[0]!.length))
    return lists[0]!.map((_, i) => lists.map((list) => list[i]));
  throw new DdfError(
    'SCHEMA_MISMATCH',
    `zip: partitions of ${lists.map((list) => list.length).join(' and ')} items do not pair up.`,
    {
      remedy: 'Zip first, and filter afterwards.',
    },
  );
}
