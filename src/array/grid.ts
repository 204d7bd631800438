// An array as a grid of lazy blocks.
import { invalid } from '../../io/errors.js';
import { shown } from '../../io/wording.js';
import { builtins } from '../delayed/builtins.js';
import { Input } from '../delayed/call.js';
import { MAX_PARTITIONS } from '../plan/memory.js';
import type { Work } from '../plan/work.js';
import { checkChoice, checkCount } from '../runtime/arguments.js';
import { DTYPES, type Dtype, positionsIn, type Shape, sizeOf, startsOf } from '../worker/array/block.js';

export const arrayCall = builtins<keyof typeof import('../worker/array/index.js')>('array');

/** For each axis, the length of each chunk. An empty axis has one chunk, of length 0. */
export type Chunks = readonly Shape[];
/** One length for every axis or, for each: a length, a list of lengths, or null for the whole axis. */
export type ChunkSpec = number | readonly (number | null | Shape)[];

export interface Grid {
  readonly dtype: Dtype;
  readonly chunks: Chunks;
  /** In row-major order. */
  readonly blocks: readonly Work[];
}

export interface Cell {
  /** Its position in the grid, and its number in row-major order. */
  readonly index: Shape;
  readonly partition: number;
  readonly offset: Shape;
  readonly shape: Shape;
}

const BLOCK_VALUES = 2 ** 20;

export const shapeOf = (chunks: Chunks): number[] => chunks.map((lengths) => lengths.reduce((a, b) => a + b, 0));
export const checkDtype = (dtype: unknown): Dtype => checkChoice('dtype', dtype, Object.keys(DTYPES) as Dtype[]);

export function cellsOf(chunks: Chunks): Cell[] {
  const [starts, counts] = [chunks.map(startsOf), chunks.map(({ length }) => length)];
  checkCount('The number of blocks', sizeOf(counts), 1, MAX_PARTITIONS);
  return positionsIn(counts).map((index, partition) => ({
    index,
    partition,
    offset: index.map((i, axis) => starts[axis]![i]!),
    shape: index.map((i, axis) => chunks[axis]![i]!),
  }));
}

export function gridOf(dtype: Dtype, chunks: Chunks, make: (cell: Cell) => Work): Grid {
  return { dtype, chunks, blocks: cellsOf(chunks).map(make) };
}

export function blockAt({ chunks, blocks }: Grid, index: Shape): Input {
  return new Input(blocks[index.reduce((flat, i, axis) => flat * chunks[axis]!.length + i, 0)]!);
}

/** By default, blocks of about a million values that are whole along the last axes. */
export function chunksFor(shape: Shape, spec: ChunkSpec | undefined): Chunks {
  if (Array.isArray(spec) && spec.length !== shape.length)
    throw invalid(`chunks has ${spec.length} entries, and the array has ${shape.length} axes.`);
  return shape.map((length, axis) => {
    const usual = Math.max(1, Math.floor(BLOCK_VALUES / (sizeOf(shape.slice(axis + 1)) || 1)));
    const own = spec === undefined ? usual : Array.isArray(spec) ? (spec[axis] ?? (length || 1)) : spec;
    if (Array.isArray(own)) {
      const lengths = own.map((each) => checkCount('A chunk', each)).filter(Boolean);
      if (shapeOf([lengths])[0] === length) return length > 0 ? lengths : [0];
      throw invalid(`The chunks ${shown(own)} do not add up to ${length}, the length of axis ${axis}.`);
    }
    const count = checkCount(
      'The number of chunks',
      Math.ceil(length / checkCount('A chunk', own, 1)) || 1,
      1,
      MAX_PARTITIONS,
    );
    return Array.from({ length: count }, (_, i) => Math.min(own, length - i * own));
  });
}

/** A negative one counts from the end. */
export function checkIndex(name: string, value: unknown, length: number): number {
  return (checkCount(name, value, -length, length - 1) + length) % length;
}
