// Writing a frame: files for each partition, or every partition's bytes in one file.
import { randomUUID } from 'node:crypto';
import type { Destination } from '../../io/dataset/destination.js';
import { listInputs } from '../../io/dataset/inputs.js';
import type { Finished, StagedFile } from '../../io/dataset/journal.js';
import { Output } from '../../io/dataset/output.js';
import { codeOf } from '../../io/errors.js';
import type { ParquetTable } from '../../io/parquet/inspect.js';
import type { Notes } from '../../io/parquet/notes.js';
import { keyTexts } from '../../io/table/divisions.js';
import { sliceColumn } from '../../io/table/rearrange.js';
import { namesOf } from '../../io/table/types.js';
import { local } from '../graph/task.js';
import { indexOf } from '../plan/index-of.js';
import type { Plan } from '../plan/nodes.js';
import { nodesOf } from '../plan/walk.js';
import type { FileFormat } from '../worker/ops.js';
import type { GraphBuilder } from './builder.js';
import { fingerprint } from './fingerprint.js';
import { type Goal, knownDivisions, type Pending } from './goal.js';
import { type Layout, withStep } from './layout.js';
import { SingleFile } from './write-single.js';

export interface WriteResult {
  /** The paths written. Without `partitionBy`, they are in row order. */
  readonly files: string[];
  readonly rows: number;
}

export interface Write {
  readonly plan: Plan;
  readonly to: Destination;
  readonly format: FileFormat;
  readonly partitionBy: readonly string[];
  /** The hash of the plan, if it is a checkpoint. */
  readonly checkpoint?: string;
}

/** Hashing more data than this is not worth it on the chance that a later run asks to resume. */
const MAX_HASHED_BYTES = 16 * 2 ** 20;

/** Everything that decides which rows each partition has, and how they are written. */
async function jobOf(
  { plan, to, format, partitionBy }: Write,
  { parts }: Layout,
  existing: ParquetTable | undefined,
  graph: GraphBuilder,
): Promise<string> {
  const held = nodesOf([plan]).flatMap((node) => (node.kind === 'memory' ? node.parts : []));
  if (!to.resume && held.reduce((sum, { size = 0 }) => sum + size, 0) > MAX_HASHED_BYTES) return randomUUID();
  const base = to.single ? existing?.files[0]?.file.stamp : undefined;
  return JSON.stringify([
    (await fingerprint(plan)).hash,
    format,
    partitionBy,
    parts.length,
    graph.computation.budget.blockSize,
    base,
  ]);
}

/** For a file of the partitions [first, end), which is one of `files`. */
function notesFor(
  { plan, partitionBy, checkpoint }: Write,
  layout: Layout,
  first: number,
  end: number,
  files: number,
): Notes {
  if (partitionBy.length > 0) return {};
  const divisions = knownDivisions(plan, layout);
  return {
    index: indexOf(plan) ?? undefined,
    divisions: divisions && keyTexts(sliceColumn(divisions, first, end + 1)),
    openEnd: (divisions && end < layout.parts.length) || undefined,
    checkpoint: checkpoint === undefined ? undefined : { plan: checkpoint, files },
  };
}

const stepOf = ({ kind }: FileFormat): string => `to${kind[0]!.toUpperCase()}${kind.slice(1)}`;

function writeFolder(
  write: Write,
  output: Output,
  layout: Layout,
  done: readonly Finished[],
  hasData: boolean,
  graph: GraphBuilder,
): Pending<WriteResult> {
  const { format, partitionBy, to } = write;
  const { parts } = layout;
  const finished = new Map(done.map((entry) => [entry.partition, entry]));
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
      finished.set(partition, { partition, rows: written!.rows!, files: written!.value as StagedFile[] });
      output.save(finished.get(partition)!);
      return {};
    });
    return graph.add({ step: 'save', partition, op, deps: [graph.seal(chain, partition, sink, stepOf(format))] });
  });
  async function finish(): Promise<WriteResult> {
    const entries = parts.map((_, partition) => finished.get(partition)!);
    const kept = entries.filter(({ rows }) => rows > 0 || keepAll);
    const files = await output.commit(
      (kept.length > 0 || hasData ? kept : entries.slice(0, 1)).flatMap((entry) => entry.files),
    );
    return { files, rows: entries.reduce((sum, { rows }) => sum + rows, 0) };
  }
  return { tasks, finish };
}

/** The dataset that an append adds to, once it is known to agree. */
async function appendedTo({ to, plan, partitionBy }: Write): Promise<ParquetTable | undefined> {
  const listing = listInputs([to.name], { label: 'Parquet', patterns: [/\.parquet$/i] });
  const files = (
    await listing.catch((error) => (codeOf(error) === 'INPUT_NOT_FOUND' ? [] : Promise.reject(error)))
  ).filter(({ size }) => size > 0);
  return files.length > 0
    ? (await import('../../io/parquet/append.js')).checkAppend(to.name, files, plan.schema, partitionBy)
    : undefined;
}

export function writeGoal(write: Write): Goal<WriteResult> {
  const { to, format } = write;
  return {
    plan: write.plan,
    async open() {
      const output = await Output.open(to);
      const existing =
        to.mode === 'append'
          ? await appendedTo(write).catch((error) => output.close().then(() => Promise.reject(error)))
          : undefined;
      const single = to.single ? new SingleFile(output, to, format, existing?.files[0]) : undefined;
      return {
        async lower(given, graph) {
          const names = existing && namesOf(existing.schema);
          const layout = names ? withStep(given, '', { kind: 'select', from: names, to: names }) : given;
          const done = await output.start(await jobOf(write, layout, existing, graph));
          if (!single) return writeFolder(write, output, layout, done, existing !== undefined, graph);
          return single.lower(
            layout.parts,
            done,
            existing ? {} : notesFor(write, layout, 0, layout.parts.length, 1),
            stepOf(format),
            graph,
          );
        },
        async close() {
          await single?.close();
          await output.close();
        },
      };
    },
  };
}
