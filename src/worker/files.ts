// A partition as staged files: one, or one for each value of the hive keys.
import { randomBytes } from 'node:crypto';
import { hiveFolder, unportableKey } from '../../io/dataset/hive.js';
import { Joiner } from '../../io/dataset/joiner.js';
import type { StagedFile } from '../../io/dataset/journal.js';
import { encodePiece } from '../../io/dataset/pieces.js';
import type { Notes } from '../../io/parquet/notes.js';
import { join } from '../../io/store/paths.js';
import { writeParts } from '../../io/store/store.js';
import { type Batch, columnNamed, isValid, schemaOf, selectColumns } from '../../io/table/column.js';
import { keyTexts } from '../../io/table/divisions.js';
import { scratch, scratchBytes } from '../../io/table/scratch.js';
import { takeBatch } from '../../io/table/take.js';
import { typeName } from '../../io/table/types.js';
import type { Formula } from '../../io/text/formulas.js';
import { rowsByKey } from '../compute/hash/distinct.js';
import type { TaskContext } from './context.js';
import type { FilesSink } from './ops.js';

export interface WrittenFiles {
  readonly files: StagedFile[];
  readonly formula?: Formula;
}

export async function writeFiles(batch: Batch, sink: FilesSink, context: TaskContext): Promise<WrittenFiles> {
  const { format, partitionBy, partition } = sink;
  // Only the files of the run that answers are committed, however often the task is delivered.
  const run = randomBytes(6).toString('hex');
  let formula: Formula | undefined;
  async function write(rows: Batch, name: string, folder: string, notes: Notes): Promise<StagedFile> {
    const id = `${name}-${run}`;
    const joiner = await Joiner.open(format, schemaOf(rows));
    const parts = [...joiner.add(await encodePiece(rows, format, true, scratchBytes)), joiner.end(notes)];
    formula ??= joiner.formula;
    const size = parts.reduce((sum, part) => sum + part.length, 0);
    await writeParts(join(sink.staging, id), sink.name, parts);
    context.used(size);
    return { id, folder, size, ...(notes.emptyKeys && { emptyKeys: notes.emptyKeys }) };
  }

  if (batch.length === 0 && !sink.evenEmpty) return { files: [] };
  if (batch.length === 0 || partitionBy.length === 0) {
    const file = await write(batch, String(partition), '', sink.notes);
    return { files: [file], formula };
  }
  const { rows, starts, firstRows } = rowsByKey(batch, partitionBy);
  const keys = takeBatch(selectColumns(batch, partitionBy), firstRows).columns.map((column) => ({
    column,
    texts: keyTexts(column),
  }));
  const others = selectColumns(
    batch,
    batch.names.filter((name) => !partitionBy.includes(name)),
  );
  const hive = partitionBy.map(
    (name) => [name, typeName(columnNamed(batch, name).type), batch.names.indexOf(name)] as const,
  );
  const files: StagedFile[] = [];
  for (let group = 0; group < firstRows.length; group++) {
    const values = keys.map(({ column, texts }) => (isValid(column, group) ? texts[group]! : null));
    const folder = join('', ...values.map((value, i) => hiveFolder(partitionBy[i]!, value)));
    for (const warning of values.flatMap((value, i) => unportableKey(partitionBy[i]!, value) ?? []))
      context.warn(warning);
    const emptyKeys = partitionBy.filter((_, i) => values[i] === '');
    const notes = { ...sink.notes, hive, ...(emptyKeys.length > 0 && { emptyKeys }) };
    const release = scratch.mark();
    files.push(
      await write(
        takeBatch(others, rows.subarray(starts[group], starts[group + 1])),
        `${partition}-${group}`,
        folder,
        notes,
      ),
    );
    release();
  }
  return { files };
}
