// A folder of files. Each partition stages its own, and holds back the rows that are too few for one. Further tasks
// gather those into files. The journal has both kinds of work, so a later run repeats neither.
import { createHash } from 'node:crypto';
import { keepsData } from '../../../io/dataset/destination.js';
import { type HeldFile, type HeldIndex, keyAt, readIndex } from '../../../io/dataset/held.js';
import { mergesIn, placeFolders } from '../../../io/dataset/hive-places.js';
import type { Finished, StagedFile } from '../../../io/dataset/journal.js';
import type { Output } from '../../../io/dataset/output.js';
import { join } from '../../../io/store/paths.js';
import { ioError } from '../../../io/store/store.js';
import { type Formula, formulaWarning } from '../../../io/text/formulas.js';
import { local, type Task } from '../../graph/task.js';
import type { WrittenFiles } from '../../worker/files.js';
import type { GatherOp, Hold, Staging } from '../../worker/write-ops.js';
import type { GraphBuilder } from '../builder.js';
import type { Pending } from '../goal.js';
import type { Layout } from '../layout.js';
import { gatheringsOf, type Staged } from './gathering.js';
import type { Write, WriteResult } from './job.js';
import { MAX_JOINED } from './joining.js';
import { notesFor, stepOf, storedSchema } from './pieces.js';
import type { Replacement } from './replace.js';

const isHeld = (file: StagedFile): file is HeldFile => 'indexAt' in file;

export class Folder {
  readonly #finished = new Map<number, Finished>();
  /** By a name for the very files that they were made from, which the journal has as their `details`. */
  readonly #gatheredBefore = new Map<unknown, Finished>();
  /** The files that were gathered, by the partition that their first row is from. */
  readonly #gathered: StagedFile[][];
  readonly #indexes = new Map<string, HeldIndex>();
  readonly #formulas: (Formula | undefined)[] = [];
  /** An empty partition has a file only if it has divisions to keep, or a checkpoint has counted it. */
  readonly #keepsAll: boolean;

  constructor(
    private readonly output: Output,
    private readonly write: Write,
    private readonly layout: Layout,
    private readonly graph: GraphBuilder,
    done: readonly Finished[],
  ) {
    for (const entry of done) {
      if (entry.details) this.#gatheredBefore.set(entry.details, entry);
      else this.#finished.set(entry.partition, entry);
    }
    this.#gathered = layout.parts.map(() => []);
    this.#keepsAll =
      (write.format.kind === 'parquet' && notesFor(write, layout, 0, 1, 1).divisions !== undefined) ||
      write.checkpoint !== undefined;
  }

  /** `stored` is there if the rows join a dataset. */
  async lower(hold: Hold | undefined, stored?: { replacement?: Replacement }): Promise<Pending<WriteResult>> {
    const tasks = this.layout.parts.map((_, partition) => this.#stage(partition, hold));
    const finish = (): Promise<WriteResult> => this.#finish(stored);
    if (!hold) return { tasks: tasks.flat(), finish };
    const size = Math.ceil(tasks.length / Math.ceil(tasks.length / MAX_JOINED));
    for (let first = 0; first < tasks.length; first += size) {
      const end = Math.min(first + size, tasks.length);
      await this.graph.run(tasks.slice(first, end).flat());
      await this.graph.run(await this.#gather(first, end));
    }
    return { tasks: [], finish };
  }

  #staging(partition: number): Staging {
    const { write, layout, output } = this;
    const { format, partitionBy, to } = write;
    const notes = notesFor(write, layout, partition, partition + 1, layout.parts.length);
    return { format, partitionBy, staging: output.staging, partition, name: to.name, notes };
  }

  #stage(partition: number, hold: Hold | undefined): Task[] {
    const { graph } = this;
    const chain = this.layout.parts[partition]!;
    if (this.#finished.has(partition)) {
      graph.discard(chain);
      return [];
    }
    // The first partition is always staged, so that a frame with no rows still leaves its schema.
    const evenEmpty = partition === 0 || this.#keepsAll;
    const sink = { kind: 'files', ...this.#staging(partition), evenEmpty, hold } as const;
    const op = local(([written]) => {
      const { files, held, formula } = written!.value as WrittenFiles;
      const entry = { partition, rows: written!.rows!, files: held ? [...files, held.file] : files };
      if (held) this.#indexes.set(held.file.id, held.index);
      this.#formulas[partition] = formula;
      this.#finished.set(partition, entry);
      this.output.save(entry);
      return {};
    });
    const writer = graph.seal(chain, partition, sink, stepOf(sink.format));
    return [graph.add({ step: 'save', partition, op, deps: [writer] })];
  }

  async #stagedBy(partition: number): Promise<Staged> {
    const { files, rows } = this.#finished.get(partition)!;
    const written = rows > 0 ? files.filter((file) => !isHeld(file)).map(keyAt) : [];
    const file = files.find(isHeld);
    if (!file) return { partition, written };
    const index = this.#indexes.get(file.id) ?? (await readIndex(join(this.output.staging, file.id), file));
    this.#indexes.delete(file.id);
    return { partition, written, held: { id: file.id, index } };
  }

  /** The tasks that make files of what the partitions [first, end) have held back. */
  async #gather(first: number, end: number): Promise<Task[]> {
    const { graph, write } = this;
    const staged: Staged[] = [];
    for (let partition = first; partition < end; partition++) staged.push(await this.#stagedBy(partition));
    // A partition that was run again has a file of another name, whose rows may be in another order.
    const sources = createHash('sha256')
      .update(JSON.stringify(staged.map(({ held, written }) => [held?.id, written])))
      .digest('base64url');
    return gatheringsOf(staged, graph.computation.budget.blockSize).flatMap(({ firsts, keys, loads }, i) => {
      const [details, partition] = [`${sources}-${i}`, first + i];
      // Places are taken now, so that the files' order does not follow that in which the tasks end.
      const places = firsts.map((from) => this.#gathered[from]!.length++);
      const keep = (files: readonly StagedFile[]): void => {
        for (const [j, file] of files.entries()) this.#gathered[firsts[j]!]![places[j]!] = file;
      };
      const before = this.#gatheredBefore.get(details);
      if (before) {
        keep(before.files);
        return [];
      }
      const op: GatherOp = { kind: 'gather', ...this.#staging(first), schema: storedSchema(write), keys, loads };
      const save = local(([written]) => {
        const files = written!.value as StagedFile[];
        keep(files);
        this.output.save({ partition: first, rows: 0, files, details });
        return {};
      });
      const writer = graph.add({ step: `gather → ${stepOf(write.format)}`, partition, op, deps: [], role: 'read' });
      return graph.add({ step: 'save', partition, op: save, deps: [writer] });
    });
  }

  /** The same files, in the hive folders that suit them all and what is there already. */
  async #placed(files: readonly StagedFile[]): Promise<StagedFile[]> {
    const { to } = this.write;
    const places = await placeFolders(
      files.map(({ folder }) => folder),
      { path: to.path, appends: keepsData(to.mode), merges: (a, b) => mergesIn(this.output.staging, a, b) },
    ).catch((error) => Promise.reject(ioError('write', to.name, error)));
    return files.map((file) => ({ ...file, folder: places.get(file.folder)! }));
  }

  async #finish(stored?: { replacement?: Replacement }): Promise<WriteResult> {
    const entries = this.layout.parts.map((_, partition) => this.#finished.get(partition)!);
    const kept = entries.filter(({ rows }) => rows > 0 || this.#keepsAll);
    const staged = (kept.length > 0 || stored ? kept : entries.slice(0, 1)).flatMap(({ files, partition }) => [
      ...files.filter((file) => !isHeld(file)),
      ...this.#gathered[partition]!,
    ]);
    const files = await this.output.commit(await this.#placed(staged), stored?.replacement?.(staged));
    const formula = this.#formulas.find(Boolean);
    if (formula) this.graph.computation.warn(formulaWarning(this.write.to.name, formula));
    return { files, rows: entries.reduce((sum, { rows }) => sum + rows, 0) };
  }
}
