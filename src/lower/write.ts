// Writing a frame: a file for each partition, or every partition's pages in one file.
import { type FileHandle, open } from 'node:fs/promises';
import { writeAll } from '../../io/dataset/disk.js';
import { type Destination, Output } from '../../io/dataset/output.js';
import type { Footer } from '../../io/parquet/footer.js';
import type { EncodeOptions } from '../../io/parquet/options.js';
import { ioError } from '../../io/store/store.js';
import { local, type Parcel, type Task } from '../graph/task.js';
import type { Plan } from '../plan/nodes.js';
import { bodyOf } from '../runtime/body.js';
import type { GraphBuilder } from './builder.js';
import type { Chain } from './chain.js';
import type { Goal, Pending } from './goal.js';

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
  ) {}

  folder(parts: readonly Chain[], graph: GraphBuilder): Pending<WriteResult> {
    const { output, options } = this;
    // The first partition is always staged, so that a frame with no rows still leaves its schema.
    const tasks = parts.map((chain, i) => {
      const sink = {
        kind: 'parquetFile',
        options,
        path: output.staged(i),
        name: this.to.name,
        evenEmpty: i === 0,
      } as const;
      const op = local(([written]) => {
        if (written!.rows) output.flushSoon(i);
        return { value: written!.rows };
      });
      return graph.add({ step: 'flush', partition: i, op, deps: [graph.seal(chain, i, sink, 'toParquet')] });
    });
    async function finish(parcels: readonly Parcel[]): Promise<WriteResult> {
      const counts = parcels.map(({ value }) => value as number);
      const filled = counts.flatMap((rows, i) => (rows > 0 ? [i] : []));
      return {
        files: await output.commit(filled.length > 0 ? filled : [0]),
        rows: counts.reduce((sum, rows) => sum + rows, 0),
      };
    }
    return { tasks, finish };
  }

  async single(parts: readonly Chain[], graph: GraphBuilder): Promise<Pending<WriteResult>> {
    const { JoinedFile } = await import('../../io/parquet/join.js');
    const failed = (error: unknown): Promise<never> => Promise.reject(ioError('write', this.to.name, error));
    const file = await open(this.output.staged(0), 'w').catch(failed);
    this.#file = file;
    const joined = new JoinedFile((bytes) => writeAll(file, bytes).catch(failed));
    let rows = 0;
    const append = local(async (inputs) => {
      const pages = inputs.at(-1)!;
      await joined.append({ bytes: await bodyOf(pages), footer: pages.value as Footer });
      this.output.flushSoon(0);
      rows += pages.rows!;
      return {};
    });
    let last: Task[] = [];
    for (const [partition, chain] of parts.entries()) {
      const pages = graph.seal(chain, partition, { kind: 'parquetPages', options: this.options }, 'toParquet');
      last = [graph.add({ step: 'append', partition, op: append, deps: [...last, pages], role: 'serial' })];
    }
    const finish = async (): Promise<WriteResult> => {
      await joined.finish();
      await file.close().catch(failed);
      return { files: await this.output.commit([0]), rows };
    };
    return { tasks: last, finish };
  }

  async close(): Promise<void> {
    await this.#file?.close().catch(() => {});
    await this.output.close();
  }
}

export function writeParquet(plan: Plan, to: Destination, options: EncodeOptions): Goal<WriteResult> {
  return {
    plan,
    async open() {
      const write = new ParquetWrite(await Output.open(to), to, options);
      return {
        lower: (parts, graph) => (to.single ? write.single(parts, graph) : write.folder(parts, graph)),
        close: () => write.close(),
      };
    },
  };
}
