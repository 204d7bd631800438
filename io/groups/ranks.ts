// The accumulators that pick values by their order: extremes, the greatest few, and quantiles.
import { bytesOf, type Column, isValid, makeColumn, viewOf } from '../table/column.js';
import { checkOffset } from '../table/rearrange.js';
import { scratchArray } from '../table/scratch.js';
import { type DataType, FLOAT64, isFloat } from '../table/types.js';
import { narrowed } from './keys.js';
import { VECTOR, type Vector } from './memory.js';
import { type Accumulator, columnOf, doubleColumn, type States, validityOf } from './states.js';

function offsetsOf(counts: ArrayLike<number>): Int32Array {
  const offsets = scratchArray(Int32Array, counts.length + 1).fill(0, 0, 1);
  let total = 0;
  for (let i = 0; i < counts.length; i++) {
    total += counts[i]!;
    offsets[i + 1] = total;
  }
  checkOffset(total);
  return offsets;
}

function listColumn(items: Column, offsets: Int32Array, counts: ArrayLike<number>): Column {
  return makeColumn({ kind: 'list', item: items.type }, counts.length, {
    offsets,
    validity: validityOf(counts),
    children: [items],
  });
}

const idsIn = ({ memory, ids }: States, count: number): Int32Array => new Int32Array(memory.bytes.buffer, ids, count);

/** Its state is the least or the greatest value or, for a list `type`, the `k` greatest. */
export class Extremes implements Accumulator {
  readonly #offset: number;
  readonly #item: DataType;
  readonly #itemIds: number;

  constructor(
    private readonly all: States,
    private readonly type: DataType,
    private readonly end: 'least' | 'greatest',
    private readonly k = 1,
  ) {
    this.#offset = all.claim(k);
    this.#item = type.kind === 'list' ? type.item : type;
    this.#itemIds = type.kind === 'list' ? all.memory.zeroed(4 * VECTOR) : 0;
  }

  addRows([x]: readonly Column[], vector: Vector, ids = this.all.ids): void {
    const { memory } = this.all;
    const floats = isFloat(this.#item);
    const values = floats ? memory.doubles(x!, vector) : memory.integers(x!, vector);
    memory.wasm.toRanks(values, vector.count, Number(floats), this.end === 'least' ? -1 : 0);
    memory.wasm.keepGreatest(this.all.places(x!.validity, vector, ids), this.#offset, vector.count, values, this.k);
  }

  addStates(states: readonly Column[], vector: Vector): void {
    const { offsets, children } = states[0]!;
    if (!offsets) {
      this.addRows(states, vector);
      return;
    }
    const [ids, itemIds] = [
      idsIn(this.all, vector.count),
      new Int32Array(this.all.memory.bytes.buffer, this.#itemIds, VECTOR),
    ];
    const [first, end] = [offsets[vector.start]!, offsets[vector.start + vector.count]!];
    // A vector starts at a whole byte of a bitmap, and the items before the first go to no group.
    for (let start = first & ~7, row = vector.start; start < end; start += VECTOR) {
      const count = Math.min(VECTOR, end - start);
      for (let item = start; item < start + count; item++) {
        while (offsets[row + 1]! <= item) row++;
        itemIds[item - start] = item >= first && isValid(states[0]!, row) ? ids[row - vector.start]! : -1;
      }
      this.addRows(children, { start, count }, this.#itemIds);
    }
  }

  /** Undoes `toRanks`. */
  #valuesOf(ranks: Int32Array): Uint8Array {
    const [floats, flip] = [isFloat(this.#item), this.end === 'least' ? -1 : 0];
    for (let at = 0; at < ranks.length; at += 2) {
      const negative = floats ? (ranks[at + 1]! ^ flip) >> 31 : 0;
      ranks[at]! ^= flip ^ negative;
      ranks[at + 1]! ^= flip ^ (negative >>> 1);
    }
    if (this.#item.kind !== 'float32') return narrowed(ranks, this.#item);
    return bytesOf(Float32Array.from(viewOf(bytesOf(ranks), Float64Array)));
  }

  states(): Column[] {
    const [counts, ranks] = [this.all.counts(this.#offset), this.all.words(this.#offset + 8, this.k)];
    if (this.type.kind !== 'list') return [columnOf(this.type, this.#valuesOf(ranks), counts)];
    const offsets = offsetsOf(counts);
    for (let group = 0, to = 0; group < counts.length; group++)
      for (let at = 2 * this.k * group; to < 2 * offsets[group + 1]!; ) ranks[to++] = ranks[at++]!;
    const length = offsets[counts.length]!;
    const items = makeColumn(this.#item, length, { values: this.#valuesOf(ranks.subarray(0, 2 * length)) });
    return [listColumn(items, offsets, counts)];
  }
}

/** Puts the value that belongs at `wanted` there, with none greater before it and none less after. There is no NaN. */
function select(values: Float64Array, first: number, end: number, wanted: number): void {
  let [low, high] = [first, end - 1];
  for (let rounds = 0; low < high; rounds++) {
    // An order that defeats the pivots would take quadratic time.
    if (rounds === 64) {
      values.subarray(low, high + 1).sort();
      return;
    }
    const [a, b, c] = [values[low]!, values[wanted]!, values[high]!];
    const pivot = Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
    // With no branch on the values, which would be mispredicted half the time.
    let below = low;
    for (let at = low; at <= high; at++) {
      const value = values[at]!;
      values[at] = values[below]!;
      values[below] = value;
      below += +(value < pivot);
    }
    if (wanted < below) high = below - 1;
    else if (below > low) low = below;
    else {
      for (let at = low; at <= high; at++) {
        const value = values[at]!;
        values[at] = values[low]!;
        values[low] = value;
        low += +(value <= pivot);
      }
      if (wanted < low) return;
    }
  }
}

/** As DuckDB's quantile_cont. NaN is above all numbers. */
function quantileOf(values: Float64Array, first: number, end: number, fraction: number): number {
  let numbers = end;
  for (let at = end - 1; at >= first; at--) {
    if (!Number.isNaN(values[at])) continue;
    values[at] = values[--numbers]!;
    values[numbers] = Number.NaN;
  }
  const position = (end - first - 1) * fraction;
  const [at, share] = [first + Math.floor(position), position % 1];
  if (at + Math.ceil(share) >= numbers) return Number.NaN;
  select(values, first, numbers, at);
  if (share === 0) return values[at]!;
  let next = Infinity;
  for (let i = at + 1; i < numbers; i++) next = Math.min(next, values[i]!);
  return values[at]! * (1 - share) + next * share;
}

/** Every value, for exact quantiles. Its state is a list. */
export class Values implements Accumulator {
  bytes = 0;
  /** Each has a value for each id or, with `offsets`, a run of them. An id of -1 is no group. */
  readonly #pieces: { ids: Int32Array; values: Float64Array; offsets?: Int32Array }[] = [];
  #list: Column | undefined;

  constructor(private readonly all: States) {}

  #idsOf(column: Column, { start, count }: Vector): Int32Array {
    const ids = idsIn(this.all, count).slice();
    for (let i = 0; column.validity && i < count; i++) if (!isValid(column, start + i)) ids[i] = -1;
    return ids;
  }

  addRows([x]: readonly Column[], vector: Vector): void {
    const { memory } = this.all;
    const at = memory.doubles(x!, vector);
    this.#pieces.push({
      ids: this.#idsOf(x!, vector),
      values: new Float64Array(memory.bytes.buffer, at, vector.count).slice(),
    });
    this.bytes += 12 * vector.count;
  }

  addStates([lists]: readonly Column[], vector: Vector): void {
    const offsets = lists!.offsets!.slice(vector.start, vector.start + vector.count + 1);
    const values = viewOf(lists!.children[0]!.values, Float64Array).slice(offsets[0], offsets[vector.count]);
    this.#pieces.push({ ids: this.#idsOf(lists!, vector), values, offsets });
    this.bytes += 8 * (vector.count + values.length);
  }

  states(): Column[] {
    this.#list ??= this.#gather();
    return [this.#list];
  }

  #gather(): Column {
    const counts = new Float64Array(this.all.groups);
    for (const { ids, offsets } of this.#pieces)
      for (let i = 0; i < ids.length; i++)
        if (ids[i]! >= 0) counts[ids[i]!]! += offsets ? offsets[i + 1]! - offsets[i]! : 1;
    const starts = offsetsOf(counts);
    const [next, all] = [starts.slice(), scratchArray(Float64Array, starts[counts.length]!)];
    for (const { ids, values, offsets } of this.#pieces.splice(0)) {
      for (let i = 0; i < ids.length; i++) {
        const id = ids[i]!;
        if (id < 0) continue;
        if (!offsets) all[next[id]!++] = values[i]!;
        else
          for (let at = offsets[i]! - offsets[0]!, end = offsets[i + 1]! - offsets[0]!; at < end; at++)
            all[next[id]!++] = values[at]!;
      }
    }
    return listColumn(makeColumn(FLOAT64, all.length, { values: bytesOf(all) }), starts, counts);
  }

  quantiles(fraction: number): Column {
    const { offsets, children, length } = this.states()[0]!;
    const values = viewOf(children[0]!.values, Float64Array);
    const counts = Float64Array.from({ length }, (_, i) => offsets![i + 1]! - offsets![i]!);
    return doubleColumn(
      counts.map((count, i) => count && quantileOf(values, offsets![i]!, offsets![i + 1]!, fraction)),
      counts,
    );
  }
}
