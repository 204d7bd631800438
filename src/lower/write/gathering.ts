// Which held rows go into which file, and which task makes it. This follows from the rows and the block size alone.
import type { HeldIndex } from '../../../io/dataset/held.js';
import type { GatherOp, Span } from '../../worker/write-ops.js';

/** Before encoding. A key with more gets several files, which several workers can write. */
const FILE_BYTES = 2 ** 28;
/** For one task, so that many tiny files are still shared among the workers. */
const MAX_FILES = 256;

/** What a partition staged. */
export interface Staged {
  readonly partition: number;
  /** The keys that it made files for. */
  readonly written: readonly string[];
  readonly held?: { readonly id: string; readonly index: HeldIndex };
}

export interface Gathering extends Pick<GatherOp, 'keys' | 'loads'> {
  /** The partition that each file's first row is from. */
  readonly firsts: readonly number[];
}

/** Goes through a partition's held rows, a key at a time. */
class Cursor {
  #key = 0;
  #row = 0;
  #chunk = 0;

  constructor(
    readonly partition: number,
    readonly id: string,
    private readonly index: HeldIndex,
  ) {}

  get bytes(): number {
    return this.index.bytes[this.#key]!;
  }

  /** Adds the key's rows to its span in `load`, and goes on to the next. */
  moveTo(load: Load, file: number): void {
    const { rows, chunkRows, chunkStarts } = this.index;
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

/** `staged` is in the order of the partitions. Each load has about `loadBytes` at most. */
export function gatheringsOf(staged: readonly Staged[], loadBytes: number): Gathering[] {
  const [written, waiting] = [new Map<string, number[]>(), new Map<string, Cursor[]>()];
  const add = <T>(lists: Map<string, T[]>, key: string, item: T): unknown =>
    lists.get(key)?.push(item) ?? lists.set(key, [item]);
  for (const { partition, held, ...own } of staged) {
    for (const key of own.written) add(written, key, partition);
    if (!held) continue;
    const cursor = new Cursor(partition, held.id, held.index);
    for (const key of held.index.keys) add(waiting, key, cursor);
  }
  const tasks: { keys: string[]; firsts: number[]; loads: Load[] }[] = [];
  for (const key of [...waiting.keys()].sort()) {
    for (const file of between(waiting.get(key)!, written.get(key)).flatMap((run) => evenRuns(run, FILE_BYTES))) {
      const [groups, last] = [evenRuns(file, loadBytes), tasks.at(-1)];
      const fits =
        last?.loads.length === 1 && last.keys.length < MAX_FILES && last.loads[0]!.bytes + bytesOf(file) <= loadBytes;
      if (!fits) tasks.push({ keys: [], firsts: [], loads: groups.map(() => new Load()) });
      const { keys, firsts, loads } = tasks.at(-1)!;
      for (const [i, group] of groups.entries()) for (const cursor of group) cursor.moveTo(loads[i]!, keys.length);
      keys.push(key);
      firsts.push(file[0]!.partition);
    }
  }
  return tasks.map((task) => ({ ...task, loads: task.loads.map((load) => load.inOrder()) }));
}
