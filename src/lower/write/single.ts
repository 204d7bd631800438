// One file from every partition. Workers encode in parallel, and the calling thread adds their bytes in order.
import { Joiner, type Piece } from '../../../io/dataset/joiner.js';
import type { Finished } from '../../../io/dataset/journal.js';
import type { Output } from '../../../io/dataset/output.js';
import type { Warn } from '../../../io/errors.js';
import { type Footer, MAGIC } from '../../../io/parquet/footer.js';
import type { ParquetFile } from '../../../io/parquet/inspect.js';
import type { Notes } from '../../../io/parquet/notes.js';
import { reclaim } from '../../../io/reclaim.js';
import { ioError } from '../../../io/store/store.js';
import type { GrowingFile } from '../../../io/store/types.js';
import { formulaWarning } from '../../../io/text/formulas.js';
import { local, type Task } from '../../graph/task.js';
import type { GraphBuilder } from '../builder.js';
import type { Chain } from '../chain.js';
import type { Pending } from '../goal.js';
import type { Write, WriteResult } from './job.js';
import { pieceOf, pieceTask } from './pieces.js';

const ID = 'joined';

/** What the journal keeps of a partition's pages. */
interface Details {
  readonly footer: Omit<Footer, 'metadata'> & { readonly metadata: [string, string][] };
  readonly shift: number;
}

export class SingleFile {
  #file: GrowingFile | undefined;
  #closed = false;

  /** `base` is the file that is being appended to. */
  constructor(
    private readonly output: Output,
    private readonly write: Write,
    private readonly base: ParquetFile | undefined,
  ) {}

  async lower(
    parts: readonly Chain[],
    done: readonly Finished[],
    notes: Notes,
    graph: GraphBuilder,
  ): Promise<Pending<WriteResult>> {
    const { format, plan } = this.write;
    const joiner = await Joiner.open(format, plan.schema, this.base?.footer);
    await this.#attempt(this.#begin(joiner, done));
    let last: Task[] = [];
    for (const [partition, chain] of parts.entries()) {
      if (partition < done.length) {
        graph.discard(chain);
        continue;
      }
      const op = local(async (inputs) => {
        const pages = inputs.at(-1)!;
        await this.#append(joiner, partition, await pieceOf(pages));
        if (pages.remote) setImmediate(reclaim, pages.size!);
        return {};
      });
      const deps = [...last, pieceTask(chain, partition, format, graph)];
      last = [graph.add({ step: 'append', partition, op, deps, role: 'serial' })];
    }
    return { tasks: last, finish: () => this.#finish(joiner, notes, graph.computation.warn) };
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#file?.close().catch(() => {});
  }

  #attempt<T>(work: Promise<T>): Promise<T> {
    return work.catch((error) => Promise.reject(ioError('write', this.write.to.name, error)));
  }

  async #begin(joiner: Joiner, done: readonly Finished[]): Promise<void> {
    for (const { rows, files, details } of done) {
      const { footer, shift } = details as Details;
      joiner.restore(rows, { ...footer, metadata: new Map(footer.metadata) }, shift + MAGIC.length, files[0]!.size);
    }
    this.#file = await this.output.grow(ID, joiner.size, done.length === 0 ? this.base?.file : undefined);
    if (this.#closed) await this.close();
  }

  async #append(joiner: Joiner, partition: number, piece: Piece): Promise<void> {
    for (const bytes of joiner.add(piece)) await this.#attempt(this.#file!.write(bytes));
    const { rows, footer, bytes } = piece;
    const details: Details | undefined = footer && {
      footer: { ...footer, metadata: [...footer.metadata] },
      shift: joiner.size - bytes.length - MAGIC.length,
    };
    this.output.save({ partition, rows, files: [{ id: ID, folder: '', size: joiner.size }], details });
  }

  async #finish(joiner: Joiner, notes: Notes, warn: Warn): Promise<WriteResult> {
    const { name } = this.write.to;
    await this.#attempt(this.#file!.write(joiner.end(notes)));
    await this.output.publish(this.#file!);
    if (joiner.formula) warn(formulaWarning(name, joiner.formula));
    return { files: [name], rows: joiner.rows };
  }
}
