// What the tasks of a bag do. Each takes the user's functions, the user's `args`, and then its own arguments.
import { DdfError } from '../../../io/errors.js';
import { shown } from '../../../io/wording.js';
import { identityOf } from '../identity.js';
import type { AnyFunction } from '../ops.js';

export { readLines } from './lines.js';

type Users = readonly AnyFunction[];
type Items = readonly unknown[];
type Pairs = readonly (readonly [unknown, unknown])[];

interface Place {
  readonly partition: number;
  readonly npartitions: number;
}

/** One at a time, and with no pause for a function that is not async. */
async function each(
  items: Items,
  fn: (item: unknown) => unknown,
  use: (result: unknown, item: unknown) => void,
): Promise<void> {
  for (const item of items) {
    const result = fn(item);
    use(result instanceof Promise ? await result : result, item);
  }
}

function iterable(result: unknown): Iterable<unknown> {
  if (typeof result === 'object' && result !== null && Symbol.iterator in result) return result as Iterable<unknown>;
  throw new TypeError(`the function must return an array or other iterable, not ${shown(result)}.`);
}

export const range = (_: Users, __: unknown, start: number, count: number): Items =>
  Array.from({ length: count }, (_, i) => start + i);
export const same = (_: Users, __: unknown, items: Items): Items => items;
export const concat = (_: Users, __: unknown, parts: readonly Items[]): Items => parts.flat();
export const count = (_: Users, __: unknown, items: Items): number => items.length;
export const total = (_: Users, __: unknown, counts: readonly number[]): number => counts.reduce((a, b) => a + b, 0);
export const first = (_: Users, __: unknown, items: Items, most: number): Items => items.slice(0, most);

export async function map([fn]: Users, args: unknown, items: Items, place: Place): Promise<Items> {
  const [out, context]: [unknown[], object] = [[], { args, ...place }];
  await each(
    items,
    (item) => fn!(item, context),
    (result) => out.push(result),
  );
  return out;
}

export async function filter(users: Users, args: unknown, items: Items, place: Place): Promise<Items> {
  const keep = await map(users, args, items, place);
  return items.filter((_, i) => keep[i]);
}

export async function flatMap(users: Users, args: unknown, items: Items, place: Place): Promise<Items> {
  return (await map(users, args, items, place)).flatMap((result) => [...iterable(result)]);
}

export async function mapPartitions([fn]: Users, args: unknown, items: Items, place: Place): Promise<Items> {
  return [...iterable(await fn!([...items], { args, ...place }))];
}

/** Each side is partitions, and where in them the first item is. With no `length`, they must be equally long. */
export function zip(
  _: Users,
  __: unknown,
  sides: readonly (readonly [readonly Items[], number])[],
  length?: number,
): Items {
  const lists = sides.map(([parts, start]) => parts.flat().slice(start, start + (length ?? Infinity)));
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

/** Entries by key, in the order in which the keys first came. */
class Groups<T> {
  readonly #entries = new Map<unknown, [unknown, T]>();

  entry(key: unknown, initial: () => T): [unknown, T] {
    const id = typeof key === 'number' ? key : identityOf(key);
    return this.#entries.get(id) ?? this.#entries.set(id, [key, initial()]).get(id)!;
  }

  get pairs(): [unknown, T][] {
    return [...this.#entries.values()];
  }
}

export function distinct(_: Users, __: unknown, parts: readonly Items[]): Items {
  const groups = new Groups();
  for (const item of parts.flat()) groups.entry(item, () => null);
  return groups.pairs.map(([item]) => item);
}

export function frequencies(_: Users, __: unknown, parts: readonly Items[], counted: boolean): Pairs {
  const groups = new Groups<number>();
  for (const item of parts.flat()) {
    const [key, times] = counted ? (item as [unknown, number]) : [item, 1];
    groups.entry(key, () => 0)[1] += times;
  }
  return groups.pairs;
}

/** Math.max and its like would take a third argument for one more value. */
const contextFor = (fn: AnyFunction, args: unknown): object[] =>
  args !== undefined || fn.length > 2 ? [{ args }] : [];

/** `initial` is copied for each key, so a function may change its total in place. With no `key`, all are one group. */
export async function fold([fn, key]: Users, args: unknown, items: Items, initial: unknown): Promise<Pairs> {
  const [groups, context] = [new Groups(), contextFor(fn!, args)];
  const keys = key && (await map([key], args, items, {} as Place));
  for (const [i, item] of items.entries()) {
    const entry = groups.entry(keys ? keys[i] : 0, () =>
      typeof initial === 'object' ? structuredClone(initial) : initial,
    );
    entry[1] = fn!(entry[1], item, ...context);
    if (entry[1] instanceof Promise) entry[1] = await entry[1];
  }
  return groups.pairs;
}

export async function combine([fn]: Users, args: unknown, parts: readonly Pairs[]): Promise<Pairs> {
  const [groups, none] = [new Groups(), Symbol('none')];
  for (const [key, value] of parts.flat()) {
    const entry = groups.entry(key, () => none);
    entry[1] = entry[1] === none ? value : await fn!(entry[1], value, ...contextFor(fn!, args));
  }
  return groups.pairs;
}

export const only = (_: Users, __: unknown, pairs: Pairs, initial: unknown): unknown =>
  pairs[0] ? pairs[0][1] : initial;

const isNumber = (key: unknown): boolean => key instanceof Date || ['number', 'bigint', 'boolean'].includes(typeof key);

/** As in a frame, NaN is above all numbers and a missing key comes last. Arrays go by their first difference. */
function compareKeys(a: unknown, b: unknown): number {
  if (a == null || b == null) return Number(a != null) - Number(b != null);
  if (Array.isArray(a) && Array.isArray(b))
    return a.reduce((sign, item, i) => sign || compareKeys(item, b[i]), 0) || a.length - b.length;
  if (!(isNumber(a) && isNumber(b)) && !(typeof a === 'string' && typeof b === 'string'))
    throw new TypeError(`${shown(a)} and ${shown(b)} have no order. Give a key that is a number, a text or an array.`);
  return Number(a > b) - Number(a < b) || Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

/** Greatest first and stable. */
export async function topK([key]: Users, args: unknown, parts: readonly Items[], k: number): Promise<Items> {
  const items = parts.flat();
  const keys = key ? await map([key], args, items, {} as Place) : items;
  const order = [...items.keys()].sort((a, b) => compareKeys(keys[b], keys[a]));
  return order.slice(0, k).map((i) => items[i]);
}
