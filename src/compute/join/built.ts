// The side of a join that is looked up: its keys in the hash table, and its rows by key.
import { type Batch, batchBytes, columnNamed } from '../../../io/table/column.js';
import { convertColumn } from '../../../io/table/convert.js';
import { heap } from '../../../io/table/heap.js';
import { copyBatch } from '../../../io/table/pack.js';
import { Pool } from '../../../io/table/pool.js';
import { concatColumns } from '../../../io/table/rearrange.js';
import { scratch } from '../../../io/table/scratch.js';
import { nanosPerTick } from '../../../io/table/stored.js';
import { type DataType, isInteger, sameType } from '../../../io/table/types.js';
import {
  boxed,
  laneOf,
  mayBeWide,
  narrowed,
  newVector,
  rowNumbers,
  slice,
  textsIn,
  Vector,
  widened,
} from '../../../io/table/vector.js';
import { columnOf, vectorOf } from '../../../io/table/vector-columns.js';
import { holdsAll } from '../../expr/casts.js';
import { type Buckets, bucketRows, inVectors } from '../hash/groups.js';
import { KeyTable } from '../hash/keys.js';
import { VECTOR_ROWS } from '../loops.js';
import { Ordered } from './nearest.js';

export interface JoinKey {
  readonly own: string;
  readonly other: string;
  /** In which the two are compared. */
  readonly type: DataType;
}

/** Whether a vector of one type holds the same bits as it would of the other. */
function isStoredAlike(from: DataType, to: DataType): boolean {
  if (isInteger(from) && isInteger(to)) return holdsAll(from, to);
  if (from.kind === 'decimal' && to.kind === 'decimal')
    return from.scale === to.scale && holdsAll(from, to) && to.precision <= 38;
  return from.kind === 'timestamp' && to.kind === 'timestamp' && nanosPerTick(from) === nanosPerTick(to);
}

/** A value that `type` cannot hold is an error that names the column or, with `orNull`, null. */
export function converted(vector: Vector, type: DataType, name: string, orNull = false): Vector {
  if (sameType(vector.type, type)) return vector;
  return isStoredAlike(vector.type, type)
    ? vector.as(type)
    : vectorOf(convertColumn(columnOf(vector), type, name, orNull));
}

/** One column of all the batches, as a flat vector that lasts as long as `pool`. */
function joined(batches: readonly Batch[], name: string, pool: Pool): Vector {
  const columns = batches.map((batch) => columnNamed(batch, name));
  const [{ type }, length] = [columns[0]!, columns.reduce((sum, column) => sum + column.length, 0)];
  if (laneOf(type) === 'boxed') {
    const [copy] = copyBatch({ names: [name], columns: [concatColumns(columns)], length }).columns;
    return new Vector(type, 'boxed', length, 0, 0, copy);
  }
  const lane = mayBeWide(type) ? 'wide' : laneOf(type);
  const valid = columns.some(({ validity }) => validity) ? pool.filled(length, 1) : 0;
  const [all, { bytes }] = [newVector(type, length, valid, lane, pool), heap()];
  let start = 0;
  for (const column of columns) {
    inVectors([column], column.length, ([given], _, count) => {
      const part = lane === 'wide' ? widened(given!) : lane === 'span' ? textsIn(pool, given!) : given!;
      bytes.copyWithin(all.at + start * all.width, part.at, part.at + count * all.width);
      if (part.valid) bytes.copyWithin(valid + start, part.valid, part.valid + count);
      start += count;
    });
  }
  return all;
}

/** It needs nothing of `scratch`, so it may serve many tasks. `free` must follow. */
export class Built {
  readonly length: number;
  readonly rowBytes: number;
  readonly table: KeyTable;
  /** The address of the number of each row's key. */
  readonly ids: number;
  /** Undefined if no key has several rows, so that a key's number is its row's. */
  readonly members: Buckets | undefined;
  readonly ordered: Ordered | undefined;
  readonly #pool = new Pool();
  readonly #columns = new Map<string, Vector>();

  /** There is at least one batch. It keeps the columns `names`, and each key's rows in the order of `orderBy`. */
  constructor(batches: readonly Batch[], keys: readonly JoinKey[], names: readonly string[], orderBy?: JoinKey) {
    const length = batches.reduce((sum, batch) => sum + batch.length, 0);
    const [release, pool] = [scratch.mark(), this.#pool];
    try {
      for (const name of new Set(names)) this.#columns.set(name, joined(batches, name, pool));
      const spare = scratch.own(new Pool());
      const valuesOf = ({ other, type }: JoinKey, orNull: boolean): Vector => {
        const given = this.#columns.get(other) ?? joined(batches, other, spare);
        return narrowed(converted(given.lane === 'boxed' ? boxed(given.column) : given, type, other, orNull));
      };
      // A key that the common type cannot hold equals nothing on the other side, as a null does.
      const values = keys.map((key) => valuesOf(key, true));
      this.table = pool.own(
        new KeyTable(
          keys.map(({ type }) => type),
          length,
        ),
      );
      this.table.expect(values, length);
      this.ids = pool.reserve(4 * length);
      const releaseSome = scratch.mark();
      for (let start = 0; start < length; start += VECTOR_ROWS) {
        const count = Math.min(VECTOR_ROWS, length - start);
        const { ids } = this.table.add(
          values.map((key) => slice(key, start, count)),
          count,
        );
        heap().bytes.copyWithin(this.ids + 4 * start, ids, ids + 4 * count);
        releaseSome();
      }
      const { count } = this.table;
      this.ordered = orderBy && new Ordered(valuesOf(orderBy, false), this.ids, count, pool);
      this.members = count < length && !orderBy ? bucketRows(rowNumbers(this.ids, length), count, pool) : undefined;
    } catch (error) {
      this.free();
      throw error;
    } finally {
      release();
    }
    [this.length, this.rowBytes] = [length, batches.reduce((sum, batch) => sum + batchBytes(batch), 0) / (length || 1)];
  }

  get bytes(): number {
    return this.#pool.bytes + this.table.bytes;
  }

  /** Only for gathering rows from. */
  column(name: string): Vector {
    return this.#columns.get(name)!;
  }

  free(): void {
    this.#pool.free();
  }
}
