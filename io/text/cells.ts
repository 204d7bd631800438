// Some rows of a column as cells: for each row, the address and the length of its text in the heap.
import { isUtf8 } from 'node:buffer';
import { type Column, isValid } from '../table/column.js';
import { heap, type Loop, loopsOf } from '../table/heap.js';
import { moves } from '../table/moves.js';
import type { Pool } from '../table/pool.js';
import { scratch } from '../table/scratch.js';
import type { Speller } from '../table/to-json.js';
import { TICKS_PER_SECOND } from '../table/types.js';
import type { Vector } from '../table/vector.js';
import { powersOfTen } from './powers.js';

/** See assembly/ for each of these. */
export const loops =
  loopsOf<
    Record<
      | 'countEscaped'
      | 'escapeJson'
      | 'findSigned'
      | 'joinFields'
      | 'joinItems'
      | 'markNulls'
      | 'printDates'
      | 'printFlags'
      | 'printFloats'
      | 'printLongs'
      | 'printTimes'
      | 'printTimestamps'
      | 'printWides'
      | 'quoteCsv',
      Loop
    >
  >('#text.wasm');

/** Gives the address of the cells of these rows. They and their text lie in `scratch`, or last longer. */
export type Printer = (start: number, count: number) => number;

/** No number or moment has more bytes. */
const ROOM = 48;
const MAX_SCALE = 38;

export const newCells = (count: number): number => scratch.reserve(8 * count);

export const sizeOfCells = (cells: number, count: number): number => moves().textSize(cells, 0, count);

export function setCell(cells: number, row: number, text: string, pool = scratch): void {
  const [{ bytes, i32 }, size] = [heap(), Buffer.byteLength(text)];
  const at = pool.reserve(size);
  bytes.write(text, at, size);
  i32[(cells >> 2) + 2 * row] = at;
  i32[(cells >> 2) + 2 * row + 1] = size;
}

export function cellsOf(texts: readonly string[], pool: Pool): number {
  const cells = pool.reserve(8 * texts.length);
  for (const [row, text] of texts.entries()) setCell(cells, row, text, pool);
  return cells;
}

/** For what the loops do not print. The cell of a null is empty. */
export function spelledCells(column: Column, start: number, count: number, spell: Speller): number {
  const texts = Array.from({ length: count }, (_, i) => (isValid(column, start + i) ? spell(start + i) : ''));
  const [{ bytes, i32 }, cells, whole] = [heap(), newCells(count), texts.join('')];
  const size = Buffer.byteLength(whole);
  let at = scratch.reserve(size);
  bytes.write(whole, at, size);
  for (const [row, text] of texts.entries()) {
    const length = size === whole.length ? text.length : Buffer.byteLength(text);
    i32[(cells >> 2) + 2 * row] = at;
    i32[(cells >> 2) + 2 * row + 1] = length;
    at += length;
  }
  return cells;
}

/** `words` has the cells of false and true. JSON has decimals and moments in quotes. */
export function scalarCells({ type, lane, at, count }: Vector, words: number, isJson: boolean): number | undefined {
  const scale = type.kind === 'decimal' ? Math.max(type.scale, 0) : 0;
  if (lane === 'span' || lane === 'boxed' || scale > MAX_SCALE) return undefined;
  const [text, to] = [scratch.reserve(ROOM * count), newCells(count)];
  const perSecond = 'unit' in type ? TICKS_PER_SECOND[type.unit] : 0;
  if (type.kind === 'time') return loops().printTimes(at, count, perSecond, isJson, text, to) ? to : undefined;
  if (type.kind === 'timestamp') loops().printTimestamps(at, count, perSecond, type.zone !== null, isJson, text, to);
  else if (type.kind === 'date') loops().printDates(at, count, isJson, text, to);
  else if (lane === 'flag') loops().printFlags(at, count, words, to);
  else if (lane === 'double') loops().printFloats(at, count, powersOfTen(), isJson, text, to);
  else {
    const print = lane === 'wide' ? loops().printWides : loops().printLongs;
    print(at, count, scale, isJson && type.kind === 'decimal', text, to);
  }
  return to;
}

/** The bytes of some rows of a column of valid text, and else undefined. */
export function validTextSize({ type, values, offsets }: Column, start: number, count: number): number | undefined {
  if (type.kind !== 'string') return undefined;
  const text = values.subarray(offsets![start], offsets![start + count]);
  return isUtf8(text) ? text.length : undefined;
}

/** No fewer than the quotes, backslashes and control characters in the `size` bytes of a vector of text. */
export const countEscaped = ({ at, count }: Vector, size: number): number =>
  count && loops().countEscaped(heap().i32[at >> 2]!, size);

/** Joins the cells of each row, with a mark before each field and one after the last. */
export class Fields {
  readonly #marks: number;
  readonly marksSize: number;

  constructor(
    private readonly printers: readonly Printer[],
    marks: readonly string[],
    pool: Pool,
  ) {
    this.#marks = cellsOf(marks, pool);
    this.marksSize = sizeOfCells(this.#marks, marks.length);
  }

  /** The rows' text lies in one run, in what `reserve` gives for its size. */
  print(start: number, count: number, reserve = (size: number): number => scratch.reserve(size)): number {
    const { printers } = this;
    const [columns, to] = [scratch.reserve(4 * printers.length), newCells(count)];
    let size = this.marksSize * count;
    for (const [i, print] of printers.entries()) {
      const cells = print(start, count);
      heap().i32[(columns >> 2) + i] = cells;
      size += sizeOfCells(cells, count);
    }
    loops().joinFields(columns, printers.length, this.#marks, count, reserve(size), to);
    return to;
  }
}
