// The steps that bring equal items, or items with equal keys, together.
import { identityOf } from '../identity.js';
import { batchesOf, type Items, type Part } from '../item-flow.js';
import type { AnyFunction } from '../ops.js';
import { resultsOf, type Users } from './steps.js';
import { MAX_LENGTH, Words } from './words.js';

/** Two lists go between threads much faster than a pair for each key. */
interface Totals<T = unknown> {
  readonly keys: Items;
  readonly totals: readonly T[];
}

/** Keys from 0 up to this index an array. */
const SMALL = 2 ** 16;

/** Numbers keys in the order in which they first come. */
class Groups {
  readonly keys: unknown[] = [];
  readonly #words = new Words();
  readonly #primitives = new Map<unknown, number>();
  readonly #contents = new Map<unknown, number>();
  /** One more than the number. */
  #small: Int32Array | undefined;

  numberOf(key: unknown): number {
    if (typeof key === 'string' && key.length <= MAX_LENGTH) {
      const group = this.#words.numberOf(key, this.keys.length);
      if (group === this.keys.length) this.keys.push(key);
      if (group >= 0) return group;
    }
    if (typeof key === 'number' && (key & (SMALL - 1)) === key) {
      this.#small ??= new Int32Array(SMALL);
      this.#small[key & (SMALL - 1)] ||= this.keys.push(key);
      return this.#small[key & (SMALL - 1)]! - 1;
    }
    const byContent = typeof key === 'object' || typeof key === 'symbol';
    const numbers = byContent ? this.#contents : this.#primitives;
    const id = byContent ? contentOf(key) : key;
    const known = numbers.get(id);
    if (known !== undefined) return known;
    numbers.set(id, this.keys.length);
    return this.keys.push(key) - 1;
  }
}

/** A list of texts and numbers is the usual compound key, and has a quicker name than `identityOf` gives. */
function contentOf(key: unknown): string {
  if (!Array.isArray(key)) return identityOf(key);
  let name = '(';
  for (const item of key) {
    if (typeof item === 'string') name += `${item.length}"${item}`;
    else if (typeof item === 'number') name += `${item},`;
    else return identityOf(key);
  }
  return name;
}

export async function distinct(_: Users, __: unknown, parts: readonly Part[]): Promise<Items> {
  const groups = new Groups();
  for await (const items of batchesOf(...parts)) for (let i = 0; i < items.length; i++) groups.numberOf(items[i]);
  return groups.keys;
}

function countInto(totals: number[], groups: Groups, keys: Items, times?: readonly number[]): void {
  for (let i = 0; i < keys.length; i++) {
    const group = groups.numberOf(keys[i]);
    if (group === totals.length) totals.push(0);
    totals[group]! += times ? times[i]! : 1;
  }
}

export async function frequencies(_: Users, __: unknown, part: Part): Promise<Totals> {
  const [groups, totals] = [new Groups(), [] as number[]];
  for await (const items of batchesOf(part)) countInto(totals, groups, items);
  return { keys: groups.keys, totals };
}

export function addFrequencies(_: Users, __: unknown, parts: readonly Totals<number>[]): Totals {
  const [groups, totals] = [new Groups(), [] as number[]];
  for (const part of parts) countInto(totals, groups, part.keys, part.totals);
  return { keys: groups.keys, totals };
}

/** A total for each key, which the user's function adds to. */
class Folder {
  readonly #groups = new Groups();
  readonly #totals: unknown[] = [];
  readonly #fn: AnyFunction;
  /** Where the promise is that `#addFrom` stopped at. */
  #waiting = 0;

  /** With no `start`, a key's first value is its total. */
  constructor(
    fn: AnyFunction,
    args: unknown,
    private readonly start?: () => unknown,
  ) {
    const context = { args };
    // Math.max and its like would take a third argument for one more value.
    this.#fn = args !== undefined || fn.length > 2 ? (total, value) => fn(total, value, context) : fn;
  }

  get result(): Totals {
    return { keys: this.#groups.keys, totals: this.#totals };
  }

  /** With no `keys`, all are one group. */
  async add(values: Items, keys?: Items): Promise<void> {
    for (let i = 0; i < values.length; i++) {
      i = this.#addFrom(i, values, keys);
      if (i < values.length) this.#totals[this.#waiting] = await this.#totals[this.#waiting];
    }
  }

  #addFrom(first: number, values: Items, keys?: Items): number {
    const totals = this.#totals;
    const fn = this.#fn;
    for (let i = first; i < values.length; i++) {
      const group = this.#groups.numberOf(keys ? keys[i] : 0);
      if (group === totals.length) {
        totals.push(this.start ? this.start() : values[i]);
        if (!this.start) continue;
      }
      const total = fn(totals[group], values[i]);
      totals[group] = total;
      if (typeof total === 'object' && total instanceof Promise) {
        this.#waiting = group;
        return i;
      }
    }
    return values.length;
  }
}

/** `initial` is copied for each key, so a function may change its total in place. */
export async function fold([fn, key]: Users, args: unknown, part: Part, initial: unknown): Promise<Totals> {
  const folder = new Folder(fn!, args, () => (typeof initial === 'object' ? structuredClone(initial) : initial));
  const context = { args };
  for await (const items of batchesOf(part)) await folder.add(items, key && (await resultsOf(items, key, context)));
  return folder.result;
}

export async function combine([fn]: Users, args: unknown, parts: readonly Totals[]): Promise<Totals> {
  const folder = new Folder(fn!, args);
  for (const { keys, totals } of parts) await folder.add(totals, keys);
  return folder.result;
}

export const pairs = (_: Users, __: unknown, { keys, totals }: Totals): Items => keys.map((key, i) => [key, totals[i]]);

export const only = (_: Users, __: unknown, { totals }: Totals, initial: unknown): unknown =>
  totals.length > 0 ? totals[0] : initial;
