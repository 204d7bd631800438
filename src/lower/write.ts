// Writing a frame: a file for each partition, or every partition's pages in one file.
import { type FileHandle, open } from 'node:fs/promises';
import { writeAll } from '../../io/dataset/disk.js';
import { type Destination, Output } from '../../io/dataset/output.js';
import type { Footer } from '../../io/parquet/footer.js';
import type { Notes } from '../../io/parquet/notes.js';
import type { EncodeOptions } from '../../io/parquet/options.js';
import { ioError } from '../../io/store/store.js';
import { keyTexts } from '../../io/table/divisions.js';
import { sliceColumn } from '../../io/table/rearrange.js';
import { local, type Parcel, type Task } from '../graph/task.js';
import { indexOf } from '../plan/index-of.js';
import type { Plan } from '../plan/nodes.js';
import { bodyOf } from '../runtime/body.js';
import type { GraphBuilder } from './builder.js';
import { type Goal, knownDivisions, type Pending } from './goal.js';
import type { Layout } from './layout.js';

export interface WriteResult {
  /** The paths written, in row order. */
  readonly files: string[];
  readonly rows: number;
}

class ParquetWrite {
  #file: FileHandle | undefined;

  constructor(
    private readonly output: Output,
    private readonly to: Destination,
    private readonly options: EncodeOptions,
    private readonly plan: Plan,
    private readonly fingerprint: string | undefined,
  ) {}

  /** For a file of the partitions [first, end), which is one of `files`. */
  #notes(layout: Layout, first: number, end: number, files: number): Notes {
    const divisions = knownDivisions(this.plan, layout);
    return {
      index: indexOf(this.plan) ?? undefined,
      divisions: divisions && keyTexts(sliceColumn(divisions, first, end + 1)),
      openEnd: (divisions && end < layout.parts.length) || undefined,
      checkpoint: this.fingerprint === undefined ? undefined : { plan: this.fingerprint, files },
    };
  }

  folder(layout: Layout, graph: GraphBuilder): Pending<WriteResult> {
    const { output, options } = this;
    const { parts } = layout;
    // An empty partition has a file only if it has divisions to keep, or a checkpoint has counted it.
    const keepAll = knownDivisions(this.plan, layout) !== undefined || this.fingerprint !== undefined;
    // The first partition is always staged, so that a frame with no rows still leaves its schema.
    const tasks = parts.map((chain, i) => {
      const sink = {
        kind: 'parquetFile',
        options,
        path: output.staged(i),
        name: this.to.name,
        evenEmpty: i === 0 || keepAll,
        notes: this.#notes(layout, i, i + 1, parts.length),
      } as const;
      const op = local(([written]) => {
        if (written!.rows) output.flushSoon(i);
        return { value: written!.rows };
      });
      return graph.add({ step: 'flush', partition: i, op, deps: [graph.seal(chain, i, sink, 'toParquet')] });
    });
    async function finish(parcels: readonly Parcel[]): Promise<WriteResult> {
      const counts = parcels.map(({ value }) => value as number);
      const filled = counts.flatMap((rows, i) => (rows > 0 || keepAll ? [i] : []));
      return {
        files: await output.commit(filled.length > 0 ? filled : [0]),
        rows: counts.reduce((sum, rows) => sum + rows, 0),
      };
    }
    return { tasks, finish };
  }

  async single(layout: Layout, graph: GraphBuilder): Promise<Pending<WriteResult>> {
    const { parts } = layout;
    const { JoinedFile } = await import('../../io/parquet/join.js');
    const failed = (error: unknown): Promise<never> => Promise.reject(ioError('write', this.to.name, error));
    const file = await open(this.output.staged(0), 'w').catch(failed);
    this.#file = file;
    const joined = new JoinedFile((bytes) => writeAll(file, bytes).catch(failed));
    const counts: number[] = [];
    const append = local(async (inputs) => {
      const pages = inputs.at(-1)!;
      await joined.append({ bytes: await bodyOf(pages), footer: pages.value as Footer });
      this.output.flushSoon(0);
      counts.push(pages.rows!);
      return {};
    });
    let last: Task[] = [];
    for (const [partition, chain] of parts.entries()) {
      const pages = graph.seal(chain, partition, { kind: 'parquetPages', options: this.options }, 'toParquet');
      last = [graph.add({ step: 'append', partition, op: append, deps: [...last, pages], role: 'serial' })];
    }
    const finish = async (): Promise<WriteResult> => {
      const notes = this.#notes(layout, 0, parts.length, 1);
      await joined.finish(notes.index === undefined ? notes : { ...notes, partitionRows: counts });
      await file.close().catch(failed);
      return { files: await this.output.commit([0]), rows: counts.reduce((sum, rows) => sum + rows, 0) };
    };
    return { tasks: last, finish };
  }

  async close(): Promise<void> {
    await this.#file?.close().catch(() => {});
    await this.output.close();
  }
}

export function writeParquet(
  plan: Plan,
  to: Destination,
  options: EncodeOptions,
  fingerprint?: string,
): Goal<WriteResult> {
  return {
    plan,
    async open() {
      const write = new ParquetWrite(await Output.open(to), to, options, plan, fingerprint);
      return {
        lower: (layout, graph) => (to.single ? write.single(layout, graph) : write.folder(layout, graph)),
        close: () => write.close(),
      };
    },
  };
}
