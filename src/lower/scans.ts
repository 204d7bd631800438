// Files to partitions.
import type { CsvFile } from '../../io/csv/inspect.js';
import type { Cut } from '../../io/csv/split.js';
import type { ParquetPiece } from '../../io/parquet/decode.js';
import type { StoredPartition } from '../../io/parquet/indexes.js';
import type { ParquetFile } from '../../io/parquet/inspect.js';
import { namesOf } from '../../io/table/types.js';
import { printable } from '../../io/wording.js';
import { type Task, task } from '../graph/task.js';
import { decodedSize } from '../plan/estimate.js';
import type { CsvScan, ParquetScan } from '../plan/nodes.js';
import type { CsvPiece, CutOp, CutRef } from '../worker/ops.js';
import { type Chain, chainFrom, extend } from './chain.js';
import { rangeAt } from './realign.js';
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

/** Runs of row groups of about `blockSize`, each within one file. */
function runsOf(files: readonly ParquetFile[], blockSize: number): (StoredPartition & { size: number })[] {
  return files.flatMap((parquet, file) => {
    const runs = pack(
      parquet.footer.rowGroups.map((group) => decodedSize(parquet, group)),
      (size) => size,
      blockSize,
    );
    let end = 0;
    return (runs.length > 0 ? runs : [[]]).map((sizes) => {
      end += sizes.length;
      return { file, first: end - sizes.length, end, size: sizes.reduce((sum, size) => sum + size, 0) };
    });
  });
}

/** A row group that is skipped still counts towards its partition, so a filter never changes the partitions. */
export function lowerParquet({ files, schema, conditions, index, ...scan }: ParquetScan, defaultSize: number): Chain[] {
  const blockSize = scan.blockSize ?? 2 * defaultSize;
  const wanted = new Set(namesOf(schema));
  const pieceOf = ({ file, first, end }: StoredPartition): ParquetPiece => {
    const parquet = files[file]!;
    const { columns, rowGroups } = parquet.footer;
    const isWanted = (_: unknown, i: number): boolean => wanted.has(columns[i]!.name);
    const needed = rowGroups
      .slice(first, end)
      .filter((group) => conditions.every((condition) => mayMatch(condition, parquet, group)));
    return {
      file: parquet.file,
      columns: columns.filter(isWanted),
      rowGroups: needed.map(({ rows, chunks }) => ({ rows, chunks: chunks.filter(isWanted) })),
    };
  };
  const groups =
    index?.partitions.map((partition) => [partition]) ??
    packFiles(runsOf(files, blockSize), files.length, ({ size }) => size, blockSize);
  return groups.map((group, i) => {
    const chain = chainFrom({ kind: 'parquet', schema, pieces: group.map(pieceOf) }, 'readParquet');
    if (!index || !wanted.has(index.name)) return chain;
    const claim = `The footer of ${printable(files[group[0]!.file]!.file.name)} gives the order and range of its keys`;
    const check = { kind: 'check', ...rangeAt(index.name, index.divisions, i), sorted: true, claim } as const;
    return index.sorted
      ? extend(chain, '', check)
      : extend(chain, '', { kind: 'sort', by: [{ name: index.name }] }, check);
  });
}
