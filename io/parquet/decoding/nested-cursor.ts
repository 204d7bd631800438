// A list, map or struct column in one row group, put together from its leaves' values and levels.
import { type Column, makeColumn, viewOf } from '../../table/column.js';
import { typeWith } from '../../table/fields.js';
import { heap } from '../../table/heap.js';
import { moves } from '../../table/moves.js';
import { Pool, type Region } from '../../table/pool.js';
import { lentBytes, scratch } from '../../table/scratch.js';
import { boxed, type Vector } from '../../table/vector.js';
import { ColumnBuilder } from '../../table/vector-columns.js';
import { loops } from '../loops.js';
import type { LeafShape, Shape } from '../shape.js';
import type { Cursor } from './flat-cursor.js';
import type { LeafPages } from './leaf-pages.js';
import { expect, type Steps, TOO_SHORT } from './steps.js';

/** Levels are decoded this many at a time. */
const STRIDE = 8192;

/** What one leaf has for some rows. */
class LeafRows {
  levels = 0;
  readonly repetitions: Region = scratch.region();
  readonly definitions: Region = scratch.region();

  constructor(readonly values: ColumnBuilder) {}

  addLevels(repetitions: number, definitions: number, count: number): void {
    const [{ bytes }, used, size] = [heap(), 4 * this.levels, 4 * count];
    bytes.copyWithin(this.repetitions.ensure(used + size, used) + used, repetitions, repetitions + size);
    bytes.copyWithin(this.definitions.ensure(used + size, used) + used, definitions, definitions + size);
    this.levels += count;
  }
}

class LeafReader {
  readonly #pool = new Pool(2 ** 10);
  readonly #repetitions = this.#pool.filled(4 * STRIDE);
  readonly #definitions = this.#pool.filled(4 * STRIDE);
  readonly #valid = this.#pool.reserve(STRIDE);
  /** How many rows are still to start. */
  readonly #wanted = this.#pool.reserve(4);
  /** Of the decoded levels: the next, and the end. */
  #at = 0;
  #end = 0;
  #leftInPage = 0;

  constructor(
    private readonly shape: LeafShape,
    readonly pages: LeafPages,
  ) {}

  /** False at the end of the chunk. */
  *#decodeLevels(): Steps<boolean> {
    const { pages } = this;
    while (this.#leftInPage === 0) {
      if (pages.walk.end >= pages.chunk.values) return false;
      const page = yield* pages.walk.next();
      if (page.values > 0) yield* pages.open(page);
      this.#leftInPage = page.values;
    }
    [this.#at, this.#end] = [0, Math.min(STRIDE, this.#leftInPage)];
    this.#leftInPage -= this.#end;
    pages.repetitions?.read(this.#end, this.#repetitions);
    pages.definitions?.read(this.#end, this.#definitions);
    return true;
  }

  /** Goes through so many rows, which may end in the middle of a page or span several. */
  *advance(rows: number, into?: LeafRows): Steps {
    const [{ i32 }, { repetition, slot, definition }, release] = [heap(), this.shape, scratch.mark()];
    i32[this.#wanted >> 2] = rows;
    do {
      if (this.#at === this.#end && !(yield* this.#decodeLevels())) break;
      const [repetitions, definitions] = [this.#repetitions + 4 * this.#at, this.#definitions + 4 * this.#at];
      const count = loops().rowsEnd(repetitions, this.#end - this.#at, this.#wanted);
      const slots = loops().slotsOf(repetitions, definitions, count, repetition, slot, definition, this.#valid, 0);
      const present = moves().countSet(this.#valid, slots);
      into?.addLevels(repetitions, definitions, count);
      if (!into) yield* this.pages.skip(present);
      else if (slots > 0) into.values.append(yield* this.pages.read(slots, present, this.#valid));
      release();
      this.#at += count;
    } while (this.#at === this.#end);
    expect(i32[this.#wanted >> 2] === 0, TOO_SHORT);
  }

  free(): void {
    this.#pool.free();
    this.pages.free();
  }
}

const firstLeaf = (shape: Shape): LeafShape => (shape.kind === 'leaf' ? shape : firstLeaf(shape.children[0]!));

function assembled(shape: Shape, leaves: ReadonlyMap<LeafShape, LeafRows>): Column {
  const { values, levels, repetitions, definitions } = leaves.get(firstLeaf(shape))!;
  if (shape.kind === 'leaf') return values.finish();
  const { repetition, slot, definition } = shape;
  const [valid, ends] = [scratch.reserve(levels), shape.kind === 'list' ? scratch.reserve(4 + 4 * levels) : 0];
  const length = loops().slotsOf(repetitions.at, definitions.at, levels, repetition, slot, definition, valid, ends);
  const offsets = ends ? viewOf(lentBytes(ends, 4 + 4 * length), Int32Array) : null;
  const children = shape.children.map((child) => assembled(child, leaves));
  const agree = !offsets?.[0] && children.every((child) => child.length === (offsets?.[length] ?? length));
  expect(agree, 'the levels of its parts do not agree');
  let validity: Uint8Array | null = null;
  if (moves().countSet(valid, length) < length) {
    const bits = scratch.reserve(length / 8);
    moves().flagsToBits(valid, length, bits, 0);
    validity = lentBytes(bits, (length + 7) >> 3);
  }
  return makeColumn(typeWith(shape.type, children), length, { validity, offsets, children });
}

export class NestedCursor implements Cursor {
  readonly #readers: Map<LeafShape, LeafReader>;
  #row = 0;

  constructor(
    private readonly shape: Shape,
    pages: ReadonlyMap<LeafShape, LeafPages>,
  ) {
    this.#readers = new Map([...pages].map(([leaf, own]) => [leaf, new LeafReader(leaf, own)]));
  }

  *read(row: number, count: number): Steps<Vector> {
    const leaves = new Map<LeafShape, LeafRows>();
    for (const [leaf, reader] of this.#readers) {
      if (row > this.#row) yield* reader.advance(row - this.#row);
      leaves.set(leaf, new LeafRows(scratch.own(new ColumnBuilder(reader.pages.leaf.type, count))));
      yield* reader.advance(count, leaves.get(leaf));
    }
    this.#row = row + count;
    const column = assembled(this.shape, leaves);
    expect(column.length === count);
    return boxed(column);
  }

  rest(): void {
    for (const { pages } of this.#readers.values()) pages.rest();
  }

  free(): void {
    for (const reader of this.#readers.values()) reader.free();
  }
}
