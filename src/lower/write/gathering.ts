// Which held rows go into which file, and which task makes it. This follows from the rows and the block size alone.
import type { HeldIndex } from '../../../io/dataset/held.js';
import type { GatherOp, Span } from '../../worker/write-ops.js';

/** Before encoding. A key with more gets several files, which several workers can write. */
const FILE_BYTES = 2 ** 28;
/** For one task, so that many tiny files are still shared among the workers. */
const MAX_FILES = 256;
/** How full a load of several files may be. It reads their neighbours' rows too, and holds all of it twice. */
const SHARED = 0.5;

export interface Gathering extends Pick<GatherOp, 'keys' | 'loads'> {
  /** The partition that each file's first row is from. */
  readonly firsts: readonly number[];
}

/** Goes through a partition's held rows, a key at a time. */
class Cursor {
  #key = 0;
  #row = 0;
  #chunk = 0;
  readonly #index: Record<Exclude<keyof HeldIndex, 'keys'>, ArrayLike<number>>;

  constructor(
    readonly partition: number,
    readonly id: string,
    { rows, bytes, chunkRows, chunkStarts }: HeldIndex,
  ) {
    this.#index = { rows: Int32Array.from(rows), bytes: Float32Array.from(bytes), chunkRows, chunkStarts };
  }

  get bytes(): number {
    return this.#index.bytes[this.#key]!;
  }

  /** Adds the key's rows to its span in `load`, and goes on to the next. */
  moveTo(load: Load, file: number): void {
    const { rows, chunkRows, chunkStarts } = this.#index;
    if (this.#row === chunkRows[this.#chunk + 1]) this.#chunk++;
    const [start, end] = [chunkStarts[this.#chunk]!, chunkStarts[this.#chunk + 1]!];
    if (!load.spans.has(this))
      load.spans.set(this, {
        id: this.id,
        starts: [start],
        skip: this.#row - chunkRows[this.#chunk]!,
        files: [],
        rows: [],
      });
    const span = load.spans.get(this)!;
    if (span.starts.at(-1) !== end) span.starts.push(end);
    span.files.push(file);
    span.rows.push(rows[this.#key]!);
    load.bytes += this.bytes;
    this.#row += rows[this.#key++]!;
  }
}

class Load {
  bytes = 0;
  readonly spans = new Map<Cursor, Span & Record<'starts' | 'files' | 'rows', number[]>>();

  inOrder(): Span[] {
    return [...this.spans].sort(([a], [b]) => a.partition - b.partition).map(([, span]) => span);
  }
}

const bytesOf = (cursors: readonly Cursor[]): number => cursors.reduce((sum, { bytes }) => sum + bytes, 0);

/** Neighbours that have the same number. */
function runsBy(cursors: readonly Cursor[], numberOf: (cursor: Cursor) => number): Cursor[][] {
  const runs: Cursor[][] = [];
  let last: number | undefined;
  for (const cursor of cursors) {
    const number = numberOf(cursor);
    if (number === last) runs.at(-1)!.push(cursor);
    else runs.push([cursor]);
    last = number;
  }
  return runs;
}

/** Even runs of at most about `most` bytes, so that the last is no stub. */
function evenRuns(cursors: readonly Cursor[], most: number): (readonly Cursor[])[] {
  const total = bytesOf(cursors);
  if (total <= most) return [cursors];
  const each = total / Math.ceil(total / most);
  let end = 0;
  return runsBy(cursors, ({ bytes }) => {
    end += bytes;
    return Math.floor((end - bytes / 2) / each);
  });
}

/** Rows keep their order, so a file ends where a partition has written one of its own for the key. */
function between(cursors: readonly Cursor[], written: readonly number[] = []): Cursor[][] {
  let passed = 0;
  return runsBy(cursors, ({ partition }) => {
    while (passed < written.length && written[passed]! < partition) passed++;
    return passed;
  });
}

const add = <T>(lists: Map<string, T[]>, key: string, item: T): unknown =>
  lists.get(key)?.push(item) ?? lists.set(key, [item]);

/** What some partitions have staged, which it may hear of in any order. */
export class Holdings {
  readonly #written = new Map<string, number[]>();
  readonly #held = new Map<string, Cursor[]>();

  /** The partition has made a file for the key itself. */
  wrote(partition: number, key: string): void {
    add(this.#written, key, partition);
  }

  held(partition: number, id: string, index: HeldIndex): void {
    const cursor = new Cursor(partition, id, index);
    for (const key of index.keys) add(this.#held, key, cursor);
  }

  /** One at a time, since together they list every key of every partition. A load has about `loadBytes` at most. */
  *gatherings(loadBytes: number): Generator<Gathering> {
    let [keys, firsts, loads] = [[] as string[], [] as number[], [] as Load[]];
    const task = (): Gathering => ({ keys, firsts, loads: loads.map((load) => load.inOrder()) });
    for (const key of [...this.#held.keys()].sort()) {
      const cursors = this.#held.get(key)!.sort((a, b) => a.partition - b.partition);
      const written = this.#written.get(key)?.sort((a, b) => a - b);
      this.#held.delete(key);
      for (const file of between(cursors, written).flatMap((run) => evenRuns(run, FILE_BYTES))) {
        const groups = evenRuns(file, loadBytes);
        if (loads.length !== 1 || keys.length === MAX_FILES || loads[0]!.bytes + bytesOf(file) > loadBytes * SHARED) {
          if (keys.length > 0) yield task();
          [keys, firsts, loads] = [[], [], groups.map(() => new Load())];
        }
        for (const [i, group] of groups.entries()) for (const cursor of group) cursor.moveTo(loads[i]!, keys.length);
        keys.push(key);
        firsts.push(file[0]!.partition);
      }
    }
    if (keys.length > 0) yield task();
  }
}
