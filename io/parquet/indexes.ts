// The index of a stored dataset: from ddf's own notes, or from statistics. Anything doubtful means no index.
import { isUtf8 } from 'node:buffer';
import { type Column, makeColumn, widthOf } from '../table/column.js';
import { areDivisions, compareFirst, type Divisions, firstOf, keysFromTexts, lastOf } from '../table/divisions.js';
import { columnFromValues } from '../table/from-values.js';
import { concatColumns, sliceColumn } from '../table/rearrange.js';
import { storedWriter } from '../table/stored.js';
import { type DataType, sameType } from '../table/types.js';
import { type Bound, boundsOf } from './bounds.js';
import type { ParquetFile, ParquetTable } from './inspect.js';
import { readNotes } from './notes.js';

/** Row groups [first, end) of one file. */
export interface StoredPartition {
  readonly file: number;
  readonly first: number;
  readonly end: number;
}

export interface StoredIndex {
  readonly name: string;
  readonly divisions: Divisions;
  readonly partitions: readonly StoredPartition[];
  /** Statistics give each partition's range, and say nothing of the order within it. */
  readonly sorted: boolean;
}

/** The column's position in each file, if every file has it with the table's type. */
function positionsOf(
  { files, schema }: ParquetTable,
  name: string | undefined,
): { type: DataType; positions: number[] } | undefined {
  const type = schema.find((field) => field.name === name)?.type;
  const positions = files.map((file) =>
    file.schema.findIndex((field) => field.name === name && type && sameType(field.type, type)),
  );
  return type && !positions.includes(-1) ? { type, positions } : undefined;
}

function partitionsIn({ footer }: ParquetFile, file: number, sizes: readonly number[]): StoredPartition[] | undefined {
  let end = 0;
  const partitions = sizes.map((size) => {
    const first = end;
    let left = size;
    while (left > 0 && end < footer.rowGroups.length) left -= footer.rowGroups[end++]!.rows;
    return left === 0 ? { file, first, end } : undefined;
  });
  return end === footer.rowGroups.length && partitions.every((partition) => partition !== undefined)
    ? partitions
    : undefined;
}

export function indexFromNotes(table: ParquetTable): StoredIndex | undefined {
  const notes = table.files.map(({ footer, file }) => readNotes(footer.metadata, file.name));
  const name = notes[0]!.index;
  const type = positionsOf(table, name)?.type;
  if (name === undefined || !type) return undefined;
  const partitions: StoredPartition[] = [];
  const starts: Column[] = [];
  let last: { end: Column; open: boolean } | undefined;
  for (const [i, { index, divisions, partitionRows = [], openEnd = false }] of notes.entries()) {
    const own = partitionsIn(table.files[i]!, i, partitionRows);
    if (index !== name || !own) return undefined;
    if (!divisions && partitionRows.every((rows) => rows === 0)) continue;
    let keys: Column;
    try {
      keys = keysFromTexts(divisions!, type);
    } catch {
      return undefined;
    }
    // Files that were appended or mixed may overlap.
    if (keys.length !== own.length + 1 || (last && compareFirst(last.end, firstOf(keys)) >= Number(last.open)))
      return undefined;
    for (const partition of own) partitions.push(partition);
    starts.push(sliceColumn(keys, 0, own.length));
    last = { end: lastOf(keys), open: openEnd };
  }
  if (!last)
    return { name, divisions: keysFromTexts([], type), partitions: [{ file: 0, first: 0, end: 0 }], sorted: true };
  const divisions = concatColumns([...starts, last.end]);
  return areDivisions(divisions) ? { name, divisions, partitions, sorted: true } : undefined;
}

function columnOfBounds(bounds: readonly Bound[], type: DataType): Column | undefined {
  if (type.kind === 'string' || type.kind === 'binary') {
    const bytes = bounds.map((bound) => Buffer.from(bound as string, 'latin1'));
    // A bound that was cut short may end in half a character.
    return type.kind === 'binary' || bytes.every((text) => isUtf8(text))
      ? { ...columnFromValues(bytes, { kind: 'binary' }, ''), type }
      : undefined;
  }
  if (widthOf(type) === 0) return undefined;
  const values = new Uint8Array(bounds.length * widthOf(type));
  const write = storedWriter(type, values);
  for (const [i, bound] of bounds.entries()) write(i, bound as number | bigint);
  return makeColumn(type, bounds.length, { values });
}

type Ranged = StoredPartition & { min: Bound; max: Bound; bytes: number };

/** Joins each range to the one before it in its file where `joins` says so. */
function joined(ranges: readonly Ranged[], joins: (last: Ranged, next: Ranged) => boolean): Ranged[] {
  const result: Ranged[] = [];
  for (const next of ranges) {
    const last = result.at(-1);
    if (last?.file !== next.file || !joins(last, next)) result.push(next);
    else {
      const [min, max] = [next.min < last.min ? next.min : last.min, next.max > last.max ? next.max : last.max];
      result[result.length - 1] = { ...last, end: next.end, min, max, bytes: last.bytes + next.bytes };
    }
  }
  return result;
}

/** Partitions are runs of row groups of up to `size` bytes whose ranges are strictly apart, or else whole files. */
export function indexFromStatistics(table: ParquetTable, name: string, size: number): StoredIndex | undefined {
  const found = positionsOf(table, name);
  const groups: Ranged[] = [];
  for (const [file, parquet] of found ? table.files.entries() : []) {
    for (const [first, group] of parquet.footer.rowGroups.entries()) {
      const { min, max, nulls } = boundsOf(parquet, group, found!.positions[file]!);
      if (group.rows === 0) continue;
      if (min === undefined || max === undefined || nulls !== 0) return undefined;
      groups.push({
        file,
        first,
        end: first + 1,
        min,
        max,
        bytes: group.chunks.flat().reduce((sum, chunk) => sum + chunk.uncompressedSize, 0),
      });
    }
  }
  const overlapping = (last: Ranged, next: Ranged): boolean => next.min <= last.max;
  const candidates = [
    joined(joined(groups, overlapping), (last, next) => last.bytes + next.bytes <= size),
    joined(groups, () => true),
  ];
  // Joining must not make a partition that is out of all proportion.
  const fits = ({ first, end, bytes }: Ranged): boolean => end - first === 1 || bytes <= 8 * Math.max(size, 2 ** 24);
  const ranges = candidates.find(
    (list) =>
      list.length > 0 && list.every((range, i) => fits(range) && (i === 0 || !overlapping(list[i - 1]!, range))),
  );
  const divisions = ranges && columnOfBounds([...ranges.map(({ min }) => min), ranges.at(-1)!.max], found!.type);
  return (
    divisions && {
      name,
      divisions,
      partitions: ranges.map(({ file, first, end }) => ({ file, first, end })),
      sorted: false,
    }
  );
}
