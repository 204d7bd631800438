// Files to partitions.
import type { CsvFile } from '../../io/csv/inspect.js';
import type { Cut } from '../../io/csv/split.js';
import type { ParquetPiece } from '../../io/parquet/decode.js';
import type { RowGroup } from '../../io/parquet/footer.js';
import type { ParquetFile } from '../../io/parquet/inspect.js';
import { widthOf } from '../../io/table/column.js';
import { namesOf } from '../../io/table/types.js';
import { type Task, task } from '../graph/task.js';
import type { CsvScan, ParquetScan } from '../plan/nodes.js';
import type { CsvPiece, CutOp, CutRef } from '../worker/ops.js';
import { type Chain, chainFrom } from './chain.js';
import { mayMatch } from './statistics.js';

/** Up to this many files each get partitions of their own, as users expect. More are packed together. */
const FEW_FILES = 32;
const MAX_PACKED_FILES = 512;

/** Groups neighbours while their sizes add up to no more than `most`. */
function pack<T>(items: readonly T[], sizeOf: (item: T) => number, most: number): T[][] {
  const groups: T[][] = [];
  let size = Infinity;
  for (const item of items) {
    size += sizeOf(item);
    if (size <= most) groups.at(-1)!.push(item);
    else {
      groups.push([item]);
      size = sizeOf(item);
    }
  }
  return groups;
}

function packFiles<T>(pieces: readonly T[], files: number, sizeOf: (piece: T) => number, blockSize: number): T[][] {
  if (files <= FEW_FILES) return pieces.map((piece) => [piece]);
  return pack(pieces, (piece) => Math.max(sizeOf(piece), blockSize / MAX_PACKED_FILES), blockSize);
}

interface Range {
  readonly csv: CsvFile;
  readonly size: number;
  readonly from: Cut | Task;
  readonly to: Cut | Task;
}

function refer(cut: Cut | Task, deps: Task[]): CutRef {
  return 'key' in cut ? deps.push(cut) - 1 : cut;
}

/** Each cut is a small task that scans on from the last, just ahead of the reads, so the disk is read only once. */
function splitCsv(csv: CsvFile, blockSize: number): Range[] {
  const { file, dialect, data } = csv;
  const count = Math.max(1, Math.ceil((file.size - data.offset) / blockSize));
  const size = (file.size - data.offset) / count;
  let from: Cut | Task = data;
  return Array.from({ length: count }, (_, i) => {
    const deps: Task[] = [];
    const op: CutOp = {
      kind: 'cut',
      file,
      dialect,
      from: refer(from, deps),
      target: data.offset + Math.round(size * (i + 1)),
    };
    const to =
      i === count - 1
        ? { offset: file.size, line: 0 }
        : task({ step: 'splitCsv', partition: i, op, deps, role: 'read' });
    const range = { csv, size, from, to };
    from = to;
    return range;
  });
}

export function lowerCsv({ table, schema, ...scan }: CsvScan, defaultSize: number): Chain[] {
  const blockSize = scan.blockSize ?? defaultSize;
  const columns = new Map(table.format.columns.map((column) => [column.name, column]));
  const format = { ...table.format, columns: schema.map(({ name }) => columns.get(name)!) };
  const ranges = table.files.flatMap((csv) => splitCsv(csv, blockSize));
  return packFiles(ranges, table.files.length, (range) => range.size, blockSize).map((group) => {
    const deps: Task[] = [];
    const pieces = group.map(({ csv, from, to }): CsvPiece => ({ csv, from: refer(from, deps), to: refer(to, deps) }));
    return chainFrom({ kind: 'csv', format, pieces }, 'readCsv', deps);
  });
}

/** About what a row group takes in memory. A dictionary's pages say little of that, so the types set a floor. */
function decodedSize({ schema }: ParquetFile, { rows, chunks }: RowGroup): number {
  return schema.reduce((sum, { type }, i) => {
    const stored = chunks[i]!.reduce((bytes, chunk) => bytes + chunk.uncompressedSize, 0);
    return sum + Math.max(stored, rows * (type.kind === 'bool' ? 1 : widthOf(type) || 12));
  }, 0);
}

/** A row group that is skipped still counts towards its partition, so a filter never changes the partitions. */
export function lowerParquet({ files, schema, conditions, ...scan }: ParquetScan, defaultSize: number): Chain[] {
  const blockSize = scan.blockSize ?? 2 * defaultSize;
  const wanted = new Set(namesOf(schema));
  const pieces = files.flatMap((parquet) => {
    const { file, footer } = parquet;
    const isWanted = (_: unknown, i: number): boolean => wanted.has(footer.columns[i]!.name);
    const runs = pack(footer.rowGroups, (group) => decodedSize(parquet, group), blockSize);
    return (runs.length > 0 ? runs : [[]]).map((run) => {
      const needed = run.filter((group) => conditions.every((condition) => mayMatch(condition, parquet, group)));
      const rowGroups = needed.map(({ rows, chunks }) => ({ rows, chunks: chunks.filter(isWanted) }));
      const piece: ParquetPiece = { file, columns: footer.columns.filter(isWanted), rowGroups };
      return { piece, size: run.reduce((sum, group) => sum + decodedSize(parquet, group), 0) };
    });
  });
  return packFiles(pieces, files.length, ({ size }) => size, blockSize).map((group) =>
    chainFrom({ kind: 'parquet', schema, pieces: group.map(({ piece }) => piece) }, 'readParquet'),
  );
}
