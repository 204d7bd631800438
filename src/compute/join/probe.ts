// A hash join, for the side whose rows flow past. It finds pairs of row numbers from the keys alone, and a column is
// gathered only when a later step asks for it.
import { DdfError } from '../../../io/errors.js';
import { heap } from '../../../io/table/heap.js';
import { moves } from '../../../io/table/moves.js';
import { Pool } from '../../../io/table/pool.js';
import { addressOf, scratch } from '../../../io/table/scratch.js';
import type { Field } from '../../../io/table/types.js';
import { Dictionary, gather, gathered, gatherOrNull, narrowed, type Rows, Vector } from '../../../io/table/vector.js';
import { nullVector } from '../../../io/table/vector-columns.js';
import { byteSize, grouped } from '../../../io/wording.js';
import { loops, selectionOf, VECTOR_ROWS, validInAll } from '../loops.js';
import { andThen, LazyRows, readAll, rowsAt, someRows } from '../rows.js';
import type { Emit, Operator } from '../stream.js';
import { type Built, converted, type JoinKey } from './built.js';
import type { Nearness } from './nearest.js';

export interface Join {
  readonly keys: readonly JoinKey[];
  /** Of the rows that have a row's keys, only the one that is nearest in this matches. */
  readonly nearest?: JoinKey & Nearness;
  /** As they do in a group, and not in a merge. */
  readonly nullsMatch?: boolean;
  /** What the rows that flow past give: a row for each match, one row if there is any, or nothing for a match. */
  readonly matches: 'pairs' | 'once' | 'none';
  /** Whose rows are kept when they match nothing. */
  readonly unmatched: { readonly own: boolean; readonly other: boolean };
  readonly outputs: readonly JoinOutput[];
  /** At the end, the rows of the other side that have a match are given once, by themselves. */
  readonly matchedOthers?: boolean;
  /** Of every so many runs of the result's rows, it gives only one. */
  readonly share?: { readonly part: number; readonly of: number };
  /** The most bytes that the result may have. */
  readonly room: number;
}

type JoinOutput = Field & { readonly own?: string; readonly other?: string };

/** The columns of the built side that a join gives. */
export const builtColumns = ({ outputs, unmatched }: Join): string[] =>
  outputs.flatMap(({ own, other }) => (own === undefined || unmatched.other ? (other ?? []) : []));

/** The texts of a table up to this long are handed on as codes, so that later steps look at each only once. */
const MAX_CODED = 2 ** 14;
const SHARE_RUN = 32;

export class Probe implements Operator {
  readonly #outputs: Map<string, JoinOutput>;
  /** A flag for each key of the built side that some row has matched. */
  readonly #matched: number;
  readonly #dictionaries = new Map<string, Dictionary>();
  readonly #pool = scratch.own(new Pool());
  readonly #rows = { given: 0, made: 0, joined: 0 };

  constructor(
    private readonly join: Join,
    private readonly built: Built,
    /** Takes the marks at the end, if other probes of the table have some too; or they are those of all the others. */
    private readonly marks?: ((bits: Uint8Array) => void) | Uint8Array,
  ) {
    this.#outputs = new Map(join.outputs.map((output) => [output.name, output]));
    this.#matched = join.unmatched.other || join.matchedOthers ? scratch.filled(built.table.count + 1) + 1 : 0;
    if (marks instanceof Uint8Array && marks.length > 0)
      moves().bitsToFlags(addressOf(marks), 0, built.table.count, this.#matched);
  }

  async push(rows: Rows, emit: Emit): Promise<void> {
    const [{ keys, matches, unmatched, nearest }, { table, members, ordered }, { count }] = [
      this.join,
      this.built,
      rows,
    ];
    const values: Vector[] = [];
    for (const { own, type } of keys) values.push(converted(await rows.read(own), type, own, true));
    const [ids, found] = [table.find(values, count), scratch.reserve(count)];
    loops().flagFound(ids, this.join.nullsMatch ? 0 : validInAll(values), count, found);
    if (nearest) ordered!.find(ids, converted(await rows.read(nearest.own), nearest.type, nearest.own), nearest);
    if (this.#matched) loops().markIds(ids, count, this.#matched);
    if (matches === 'none' && !unmatched.own) return;
    if (matches === 'pairs' && members) return this.#pairs(rows, ids, emit);
    if (unmatched.own && matches !== 'none') return this.#give(rows, ids, count, emit);
    const kept = selectionOf(found, count, matches !== 'none');
    if (kept.count > 0) await this.#give(someRows(rows, kept), gathered(ids, 4, kept.at, kept.count), kept.count, emit);
  }

  async end(emit: Emit): Promise<void> {
    const { length, ids, table } = this.built;
    if (!this.#matched) return;
    if (typeof this.marks === 'function') {
      const bits = scratch.reserve(table.count / 8 + 1);
      moves().flagsToBits(this.#matched, table.count, bits, 0);
      return this.marks(new Uint8Array(heap().buffer, bits, Math.ceil(table.count / 8)).slice());
    }
    const { at, count } = selectionOf(gathered(this.#matched, 1, ids, length), length, !this.join.unmatched.other);
    const release = scratch.mark();
    for (let start = 0; start < count; start += VECTOR_ROWS) {
      await this.#give(undefined, at + 4 * start, Math.min(VECTOR_ROWS, count - start), emit);
      release();
    }
  }

  async #pairs(rows: Rows, ids: number, emit: Emit): Promise<void> {
    const { starts, rows: members } = this.built.members!;
    const [cursor, most] = [scratch.filled(8), Math.max(VECTOR_ROWS, rows.count)];
    const sides = [ids, rows.count, starts.byteOffset, members.byteOffset, this.join.unmatched.own] as const;
    this.#rows.given += rows.count;
    const [at, others] = [scratch.reserve(4 * most + 4), scratch.reserve(4 * most + 4)];
    let release: (() => void) | undefined;
    for (let isLast = false; !isLast; release?.()) {
      const count = loops().pairRows(...sides, cursor, most, at, others);
      this.#checkRoom(count);
      isLast = heap().i32[cursor >> 2] === rows.count;
      if (!isLast && !release) {
        // What is read of these rows must outlast each vector of pairs, of which there may be very many.
        await readAll(
          rows,
          this.join.outputs.flatMap(({ own }) => own ?? []),
        );
        release = scratch.mark();
      }
      if (count > 0) await this.#give(rowsAt(rows, { at, count }), others, count, emit);
    }
  }

  #checkRoom(more: number): void {
    const rows = this.#rows;
    rows.made += more;
    const bytes = rows.made * (this.built.rowBytes + 8 * this.join.outputs.length);
    // Where either side's keys are unique, there are no more pairs than the other has rows.
    if (rows.made <= rows.given + this.built.length || (bytes <= this.join.room && rows.made <= 2 ** 29)) return;
    throw new DdfError(
      'MEMORY_LIMIT',
      `merge: keys repeat on both sides, and one partition would have over ${grouped(rows.made)} rows (${byteSize(bytes)}).`,
      { remedy: 'Check the keys, drop duplicates on one side, or raise memoryLimit.' },
    );
  }

  async #give(own: Rows | undefined, others: number, count: number, emit: Emit): Promise<void> {
    const { share } = this.join;
    if (!share) return emit(this.#joined(own, others, count));
    const [at, first, { i32 }] = [scratch.reserve(4 * count), this.#rows.joined, heap()];
    let kept = 0;
    for (let row = 0; row < count; row++)
      if (Math.floor((first + row) / SHARE_RUN) % share.of === share.part) i32[(at >> 2) + kept++] = row;
    this.#rows.joined += count;
    if (kept > 0)
      await emit(this.#joined(own && rowsAt(own, { at, count: kept }), gathered(others, 4, at, kept), kept));
  }

  /** Each of `own` beside the built side's row whose number is at `others`, or -1. */
  #joined(own: Rows | undefined, others: number, count: number): Rows {
    const take = own && this.join.unmatched.own ? gatherOrNull : gather;
    return new LazyRows(count, (name) => {
      const output = this.#outputs.get(name)!;
      const inType = (vector: Vector): Vector => converted(vector, output.type, name);
      if (own && output.own !== undefined) return andThen(own.read(output.own), inType);
      if (output.other === undefined) return nullVector(output.type, count);
      const column = this.built.column(output.other);
      const isCoded = take === gather && column.lane === 'span' && column.count <= MAX_CODED;
      return inType(isCoded ? this.#coded(output.other, others, count) : narrowed(take(column, others, count)));
    });
  }

  #coded(name: string, rows: number, count: number): Vector {
    const column = this.built.column(name);
    if (!this.#dictionaries.has(name)) this.#dictionaries.set(name, new Dictionary(column, this.#pool));
    const valid = column.valid && gathered(column.valid, 1, rows, count);
    return new Vector(column.type, 'span', count, rows, valid, this.#dictionaries.get(name));
  }
}
