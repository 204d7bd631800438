// A shuffle through files: a task and a file for each input partition, one barrier, and a task for each output.

import { DdfError } from '../../io/errors.js';
import { join } from '../../io/store/paths.js';
import type { Schema } from '../../io/table/types.js';
import { byteSize } from '../../io/wording.js';
import { local, type Task } from '../graph/task.js';
import type { Route, ShuffleFile, ShuffleIndex, ShuffleRead } from '../worker/ops.js';
import type { GraphBuilder } from './builder.js';
import { type Chain, chainFrom } from './chain.js';

export class Shuffle {
  /** The bytes in each bucket, once the barrier has run. */
  readonly sizes: Float64Array;
  readonly #folder: string;
  readonly #tallies: Task[] = [];
  /** The tag of each file. */
  readonly #files = new Map<number, number>();
  largestFile = 0;
  #barrier: Task | undefined;

  /** `oversized` says what did not fit if a bucket is too large to load. Without it, the reader copes. */
  constructor(
    private readonly graph: GraphBuilder,
    private readonly schema: Schema,
    private readonly route: Route,
    readonly buckets: number,
    private readonly oversized?: string,
  ) {
    graph.computation.checkRunning();
    this.sizes = new Float64Array(buckets);
    this.#folder = graph.computation.temp.newFolder();
  }

  /** How many partitions have sent rows. */
  get fileCount(): number {
    return this.#files.size;
  }

  /**
   * Sends a partition's rows to the buckets. With `keepUpTo`, a batch no larger than that is not sent, and the caller
   * gets a claim on the task, whose body it is.
   */
  write(chain: Chain, partition: number, keepUpTo?: number): Task {
    const file = this.#tallies.length;
    const sink = {
      kind: 'shuffle',
      path: join(this.#folder, String(file)),
      buckets: this.buckets,
      route: this.route,
      partition,
      keepUpTo,
    } as const;
    const writer = this.graph.seal(chain, partition, sink, keepUpTo === undefined ? 'shuffle' : undefined);
    // Added up one at a time, since the sizes of n files of m buckets would be n × m numbers.
    const op = local(([written]) => {
      if (!written!.value) return {};
      const { sizes, tag } = written!.value as ShuffleFile;
      this.#files.set(file, tag);
      for (let i = 0; i < sizes.length; i++) this.sizes[i]! += sizes[i]!;
      this.largestFile = Math.max(this.largestFile, written!.bytesOnDisk!);
      return {};
    });
    this.#tallies.push(
      this.graph.add({ step: 'tally', partition, op, deps: [writer] }, keepUpTo === undefined ? [writer] : []),
    );
    return writer;
  }

  /** Runs the writes so far. */
  async flush(): Promise<void> {
    await this.graph.run(this.#tallies);
  }

  /** Ends the writing. The files are removed when the last task that reads them has run. */
  get barrier(): Task {
    const op = local(() => {
      const { computation } = this.graph;
      const largest = this.sizes.reduce((most, size) => Math.max(most, size));
      const room = Math.max(computation.budget.largestPartition, 2 * this.largestFile);
      if (this.oversized && largest > room) {
        const problem = `${this.oversized}, and the largest takes about ${byteSize(largest)} where there is room for ${byteSize(room)}.`;
        throw new DdfError('MEMORY_LIMIT', problem, {
          remedy: 'Raise memoryLimit, use fewer columns, or choose keys that divide the rows further.',
        });
      }
      if (this.oversized) computation.expectPartitions(largest);
      const files = Int32Array.from(this.#files.keys()).sort();
      const index: ShuffleIndex = { files, tags: files.map((file) => this.#files.get(file)!) };
      return { value: index, folder: this.#folder, size: this.sizes.reduce((sum, size) => sum + size) };
    });
    this.#barrier ??= this.graph.add({ step: 'barrier', op, deps: this.#tallies });
    return this.#barrier;
  }

  /** A partition of the buckets [first, end). */
  read(first: number, end = first + 1, share?: ShuffleRead['share']): Chain & { source: ShuffleRead } {
    const { barrier, schema } = this;
    this.graph.claim(barrier);
    return {
      ...chainFrom({ kind: 'shuffle', schema, folder: this.#folder, input: 0, first, end, share }, 'gather', [barrier]),
      owns: [barrier],
    };
  }

  /** A partition for each run of buckets, or for each bucket. No more can be read afterwards. */
  readAll(runs?: readonly (readonly [first: number, end: number])[]): Chain[] {
    const parts =
      runs?.map(([first, end]) => this.read(first, end)) ??
      Array.from({ length: this.buckets }, (_, i) => this.read(i));
    this.graph.drop(this.barrier);
    return parts;
  }
}

/**
 * Small buckets can be joined into partitions of an even size. But every file has a piece of every bucket, so with
 * many partitions there are only as many buckets as keeps one from being larger than a partition.
 */
export function bucketCount(partitions: number): number {
  return Math.max(Math.min(8 * partitions, 256), partitions);
}

/** Joins neighbouring buckets into runs of about `target` bytes. */
export function runsOf(sizes: ArrayLike<number>, target: number): [first: number, end: number][] {
  const runs: [number, number][] = [];
  let size = Infinity;
  for (let i = 0; i < sizes.length; i++) {
    size += sizes[i]!;
    if (size <= target) runs.at(-1)![1]++;
    else {
      runs.push([i, i + 1]);
      size = sizes[i]!;
    }
  }
  return runs;
}

/** Partitions in which all the rows of a key are together, in their order. */
export async function byKeys(
  graph: GraphBuilder,
  parts: readonly Chain[],
  schema: Schema,
  keys: readonly string[],
  oversized: string,
  count?: number,
): Promise<readonly Chain[]> {
  if (parts.length === 1 && (count ?? 1) === 1) return parts;
  const shuffle = new Shuffle(graph, schema, { kind: 'hash', keys }, count ?? bucketCount(parts.length), oversized);
  for (const [i, chain] of parts.entries()) shuffle.write(chain, i);
  if (count) return shuffle.readAll();
  await shuffle.flush();
  return shuffle.readAll(runsOf(shuffle.sizes, graph.computation.budget.blockSize));
}
