// A row for each item of a list, a vector's worth at a time.
import { DdfError } from '../../io/errors.js';
import { heap } from '../../io/table/heap.js';
import { scratch } from '../../io/table/scratch.js';
import { namesOf, type Schema } from '../../io/table/types.js';
import { gatherOrNull, type Rows, type Vector } from '../../io/table/vector.js';
import { vectorOf } from '../../io/table/vector-columns.js';
import { byteSize, grouped } from '../../io/wording.js';
import { VECTOR_ROWS } from './loops.js';
import { LazyRows, readAll, rowsAt } from './rows.js';
import { type Emit, type Operator, weightOf } from './stream.js';

/** What the columns that repeat may take in one vector's worth. */
const MAX_BYTES = 2 ** 24;

/** For each row that is made, its own row and its item. A null or empty list has the item -1. */
function pairsOf({ column, count, valid }: Vector): { owners: number; items: number; made: number } {
  const offsets = column.offsets!;
  const [owners, items] = [0, 1].map(() => scratch.reserve(4 * (count + offsets[count]!))) as [number, number];
  const [{ i32, bytes }, toOwner, toItem] = [heap(), owners >> 2, items >> 2];
  let made = 0;
  for (let row = 0; row < count; row++) {
    let item = offsets[row]!;
    const end = valid && !bytes[valid + row] ? item : offsets[row + 1]!;
    if (item === end) item = -1;
    do {
      i32[toOwner + made] = row;
      i32[toItem + made++] = item++;
    } while (item > 0 && item < end);
  }
  return { owners, items, made };
}

export class Exploding implements Operator {
  readonly #others: Schema;
  readonly #total = { given: 0, made: 0, bytes: 0 };

  /** `room` is what the columns that repeat may take in all. */
  constructor(
    private readonly name: string,
    schema: Schema,
    private readonly room: number,
  ) {
    this.#others = schema.filter((field) => field.name !== name);
  }

  async push(rows: Rows, emit: Emit): Promise<void> {
    const lists = await rows.read(this.name);
    const [{ owners, items, made }, values] = [pairsOf(lists), vectorOf(lists.column.children[0]!)];
    // What is read of these rows must outlast each vector that is made of them.
    await readAll(rows, namesOf(this.#others));
    const rowBytes = (await weightOf(rows, this.#others)) / rows.count;
    this.#checkRoom(rows.count, made, rowBytes);
    const most = Math.min(Math.max(VECTOR_ROWS, rows.count), Math.ceil(MAX_BYTES / rowBytes));
    const release = scratch.mark();
    for (let start = 0; start < made; start += most) {
      const count = Math.min(most, made - start);
      const others = rowsAt(rows, { at: owners + 4 * start, count });
      const read = (name: string) =>
        name === this.name ? gatherOrNull(values, items + 4 * start, count) : others.read(name);
      await emit(new LazyRows(count, read, (name) => (name === this.name ? undefined : others.dictionaryOf?.(name))));
      release();
    }
  }

  #checkRoom(given: number, made: number, rowBytes: number): void {
    const total = this.#total;
    total.given += given;
    total.made += made;
    total.bytes += made * rowBytes;
    if (total.made === total.given || total.bytes <= this.room) return;
    throw new DdfError(
      'MEMORY_LIMIT',
      `explode: one partition would have ${grouped(total.made)} rows or more, and its other columns would take ${byteSize(total.bytes)}.`,
      { remedy: 'Drop the columns that need not repeat, read with a smaller blockSize, or raise memoryLimit.' },
    );
  }
}
