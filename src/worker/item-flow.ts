// A partition whose items are made as they are asked for, so that a chain of steps keeps only a few of them alive.

export type Items = readonly unknown[];
/** What a step of a bag is given. */
export type Part = Items | Flow;

/** Few enough that the items of a batch die young, which costs the collector nothing. */
export const BATCH = 1024;

/** It can be read once. */
export class Flow {
  /** `blame` makes an error name the step that made this flow, though a later step is the one running. */
  constructor(
    private readonly source: AsyncIterable<Items>,
    private readonly blame = (error: unknown): unknown => error,
  ) {}

  async *[Symbol.asyncIterator](): AsyncGenerator<Items> {
    try {
      yield* this.source;
    } catch (error) {
      throw this.blame(error);
    }
  }
}

export async function* batchesOf(...parts: readonly Part[]): AsyncGenerator<Items> {
  for (const part of parts)
    for await (const items of part instanceof Flow ? part : [part]) {
      if (items.length <= 2 * BATCH) yield items;
      else for (let i = 0; i < items.length; i += BATCH) yield items.slice(i, i + BATCH);
    }
}

/** End to end. `flat` takes ten times as long. */
export function joined(lists: readonly Items[]): unknown[] {
  const all = new Array(lists.reduce((sum, { length }) => sum + length, 0));
  let end = 0;
  for (const list of lists) for (let i = 0; i < list.length; i++) all[end++] = list[i];
  return all;
}

export async function itemsOf(part: Part): Promise<Items> {
  if (!(part instanceof Flow)) return part;
  const batches: Items[] = [];
  for await (const batch of part) batches.push(batch);
  return joined(batches);
}
