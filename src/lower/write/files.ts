// Writing a frame: files for each partition, or every partition's bytes in one file.

import { existingFiles, keepsData } from '../../../io/dataset/destination.js';
import { mergesIn, placeFolders } from '../../../io/dataset/hive-places.js';
import { listInputs } from '../../../io/dataset/inputs.js';
import type { Finished, StagedFile } from '../../../io/dataset/journal.js';
import { Output } from '../../../io/dataset/output.js';
import { codeOf } from '../../../io/errors.js';
import type { Appended } from '../../../io/parquet/append.js';
import { ioError } from '../../../io/store/store.js';
import { type Formula, formulaWarning } from '../../../io/text/formulas.js';
import { local } from '../../graph/task.js';
import type { WrittenFiles } from '../../worker/files.js';
import type { GraphBuilder } from '../builder.js';
import type { Goal, Pending } from '../goal.js';
import type { Layout } from '../layout.js';
import { committedBy, interruptedCommit, jobOf, type Write, type WriteResult } from './job.js';
import { blankNotes, notesFor, stepOf } from './pieces.js';
import type { Replacement } from './replace.js';
import { SingleFile } from './single.js';

export type { WriteResult };

/** The same files, in the hive folders that suit them all and what is there already. */
async function placed(files: readonly StagedFile[], { to }: Write, output: Output): Promise<StagedFile[]> {
  const places = await placeFolders(
    files.map(({ folder }) => folder),
    { path: to.path, appends: keepsData(to.mode), merges: (a, b) => mergesIn(output.staging, a, b) },
  ).catch((error) => Promise.reject(ioError('write', to.name, error)));
  return files.map((file) => ({ ...file, folder: places.get(file.folder)! }));
}

function writeFolder(
  write: Write,
  output: Output,
  layout: Layout,
  done: readonly Finished[],
  stored: Stored | undefined,
  graph: GraphBuilder,
): Pending<WriteResult> {
  const { format, partitionBy, to } = write;
  const { parts } = layout;
  const finished = new Map(done.map((entry) => [entry.partition, entry]));
  const formulas: (Formula | undefined)[] = [];
  // An empty partition has a file only if it has divisions to keep, or a checkpoint has counted it.
  const keepAll =
    (format.kind === 'parquet' && notesFor(write, layout, 0, 1, 1).divisions !== undefined) ||
    write.checkpoint !== undefined;
  const tasks = parts.flatMap((chain, partition) => {
    if (finished.has(partition)) {
      graph.discard(chain);
      return [];
    }
    const notes = notesFor(write, layout, partition, partition + 1, parts.length);
    // The first partition is always staged, so that a frame with no rows still leaves its schema.
    const sink = {
      kind: 'files',
      format,
      partitionBy,
      staging: output.staging,
      partition,
      name: to.name,
      evenEmpty: partition === 0 || keepAll,
      notes,
    } as const;
    const op = local(([written]) => {
      const { files, formula } = written!.value as WrittenFiles;
      formulas[partition] = formula;
      finished.set(partition, { partition, rows: written!.rows!, files });
      output.save(finished.get(partition)!);
      return {};
    });
    return graph.add({ step: 'save', partition, op, deps: [graph.seal(chain, partition, sink, stepOf(format))] });
  });
  async function finish(): Promise<WriteResult> {
    const entries = parts.map((_, partition) => finished.get(partition)!);
    const kept = entries.filter(({ rows }) => rows > 0 || keepAll);
    const staged = (kept.length > 0 || stored ? kept : entries.slice(0, 1)).flatMap((entry) => entry.files);
    const files = await output.commit(await placed(staged, write, output), stored?.replacement?.(staged));
    const formula = formulas.find(Boolean);
    if (formula) graph.computation.warn(formulaWarning(to.name, formula));
    return { files, rows: entries.reduce((sum, { rows }) => sum + rows, 0) };
  }
  return { tasks, finish };
}

interface Stored extends Appended {
  readonly replacement?: Replacement;
}

/** The dataset that the rows join, once it is known to agree. */
async function storedAt({ to, plan, partitionBy }: Write): Promise<Stored | undefined> {
  const listing = listInputs([to.name], { label: 'Parquet', patterns: [/\.parquet$/i] });
  const files = (
    await listing.catch((error) => (codeOf(error) === 'INPUT_NOT_FOUND' ? [] : Promise.reject(error)))
  ).filter(({ size }) => size > 0);
  if (files.length === 0) return undefined;
  const { checkAppend } = await import('../../../io/parquet/append.js');
  const table = await checkAppend(to, files, plan.schema, partitionBy);
  if (to.mode === 'append') return table;
  return { ...table, replacement: (await import('./replace.js')).replacementIn(table, partitionBy) };
}

export function writeGoal(given: Write): Goal<WriteResult> {
  const { plan, to, format } = given;
  return {
    plan,
    async open() {
      // Opening finishes such a commit, and its files are then no reason to refuse the job that wrote them.
      const record = await interruptedCommit(to);
      const output = await Output.open(record ? { ...to, mode: 'append' } : to);
      const existing = keepsData(to.mode)
        ? await storedAt(given).catch((error) => output.close().then(() => Promise.reject(error)))
        : undefined;
      const write = existing ? { ...given, format: { ...format, schema: existing.schema } } : given;
      const single = to.single ? new SingleFile(output, write, existing?.files[0]) : undefined;
      return {
        async lower(layout, graph) {
          const { parts } = layout;
          const job = await jobOf(given, parts, graph.computation.budget.blockSize, existing);
          const committed = record && (await committedBy(job, record, to));
          if (committed) {
            for (const chain of parts) graph.discard(chain);
            // Committing no change clears what the crash left.
            return { tasks: [], finish: () => output.commit([], () => false).then(() => committed) };
          }
          if (record) await existingFiles(to);
          const done = await output.start(job.name);
          if (!single) return writeFolder(write, output, layout, done, existing, graph);
          const notes = existing ? blankNotes(write) : notesFor(write, layout, 0, parts.length, 1);
          return single.lower(parts, done, notes, graph);
        },
        async close() {
          await single?.close();
          await output.close();
        },
      };
    },
  };
}
