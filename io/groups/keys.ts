// Numbers the distinct keys of the rows that pass through, in order of first appearance.
import { bytesOf, type Column, layoutOf, makeColumn, newBits, setBit, widthOf } from '../table/column.js';
import { takeColumn } from '../table/rearrange.js';
import { scratchArray } from '../table/scratch.js';
import { type DataType, isFloat } from '../table/types.js';
import { type Digits, Memo } from './memo.js';
import { type GroupMemory, Region, VECTOR, type Vector } from './memory.js';
import { Slots } from './slots.js';
import { TextTable } from './texts.js';

/** Floats are left out, since 0 and -0 are one key with two spellings. */
export function canBeKey(type: DataType): boolean {
  const layout = layoutOf(type);
  return layout === 'bytes' || layout === 'bits' || (layout === 'fixed' && widthOf(type) <= 8 && !isFloat(type));
}

/** In a row of keys: a text's number, or a 64-bit value and whether it is there. */
const SIZES = { text: 4, fixed: 9 };

interface Key {
  readonly type: DataType;
  /** Its place in a row of keys, and the address of its part of the current vector. */
  readonly offset: number;
  readonly values: number;
  readonly texts?: TextTable;
}

export class KeyTable {
  count: number;
  /** The group of each row of the last vector. */
  readonly ids: number;
  readonly #keys: Key[] = [];
  #memo: Memo | undefined;
  readonly #stride: number;
  readonly #rows: number;
  readonly #slots: Slots;
  readonly #entries: Region;

  /** With no keys there is one group, even of no rows. */
  constructor(
    private readonly memory: GroupMemory,
    types: readonly DataType[],
  ) {
    let offset = 0;
    for (const type of types) {
      const texts = layoutOf(type) === 'bytes' ? new TextTable(memory) : undefined;
      this.#keys.push({ type, offset, texts, values: memory.room(8 * VECTOR) });
      offset += texts ? SIZES.text : SIZES.fixed;
    }
    this.count = Number(types.length === 0);
    this.#stride = Math.ceil(offset / 8) * 8;
    this.ids = memory.zeroed(4 * VECTOR);
    this.#rows = memory.zeroed(this.#stride * VECTOR);
    this.#slots = new Slots(memory);
    this.#entries = new Region(memory);
  }

  /** The numbers of one text are those of the groups. */
  get #onlyText(): TextTable | undefined {
    return this.#keys.length === 1 ? this.#keys[0]!.texts : undefined;
  }

  get bytes(): number {
    const own = this.#onlyText ? 0 : this.#slots.bytes + this.count * this.#stride;
    return this.#keys.reduce((sum, { texts }) => sum + (texts?.bytes ?? 0), own);
  }

  /** `expected` is how many groups there may soon be. */
  add(columns: readonly Column[], vector: Vector, expected: number): void {
    const { memory, ids } = this;
    const [{ wasm }, { count }, stride] = [memory, vector, this.#stride];
    this.#onlyText?.add(columns[0]!, vector, ids);
    if (this.#onlyText) this.count = this.#onlyText.count;
    if (this.#onlyText || stride === 0) return;
    const digits = this.#keys.map(({ texts, values }, i): Digits => {
      texts?.add(columns[i]!, vector, values);
      return texts ? { at: values, width: 4 } : { at: memory.integers(columns[i]!, vector, values), width: 8 };
    });
    const mayRemember = Memo.takes(digits.length) && this.#keys.every(({ texts }, i) => texts || !columns[i]!.validity);
    // Clearing its array is not worth it for a few rows.
    if (mayRemember && vector.start >= 4 * VECTOR) this.#memo ??= new Memo(memory, digits);
    if (mayRemember && this.#memo?.lookUp(digits, count, ids)) return;
    for (const [i, { offset, texts, values }] of this.#keys.entries()) {
      if (texts) wasm.putCodes(values, count, this.#rows + offset, stride);
      else wasm.putValues(values, memory.validity(columns[i]!.validity, vector), count, this.#rows + offset, stride);
    }
    this.#slots.makeRoom(this.count + count, expected);
    const entries = this.#entries.ensure((this.count + count) * stride, this.count * stride, expected * stride);
    this.count = wasm.internRows(
      this.#rows,
      count,
      stride,
      this.#slots.at,
      this.#slots.shift,
      entries,
      this.count,
      ids,
    );
    if (mayRemember) this.#memo?.remember(count, ids);
  }

  columns(): Column[] {
    const [{ count }, stride] = [this, this.#stride];
    if (this.#onlyText) return [this.#onlyText.column(this.#keys[0]!.type)];
    return this.#keys.map(({ type, offset, texts }) => {
      const rows = new DataView(this.memory.bytes.buffer, this.#entries.at + offset);
      if (!texts) return fixedKeys(type, count, rows, stride);
      const codes = scratchArray(Int32Array, count);
      for (let i = 0; i < count; i++) codes[i] = rows.getInt32(i * stride, true);
      return takeColumn(texts.column(type), codes);
    });
  }
}

function fixedKeys(type: DataType, count: number, rows: DataView, stride: number): Column {
  const halves = scratchArray(Int32Array, 2 * count);
  let nulls = 0;
  for (let i = 0, at = 0; i < count; i++, at += stride) {
    halves[2 * i] = rows.getInt32(at, true);
    halves[2 * i + 1] = rows.getInt32(at + 4, true);
    nulls += 1 - rows.getUint8(at + 8);
  }
  const validity = nulls > 0 ? newBits(count) : null;
  for (let i = 0; validity && i < count; i++) if (rows.getUint8(i * stride + 8)) setBit(validity, i);
  return makeColumn(type, count, { validity, values: narrowed(halves, type) });
}

/** 64-bit integers, as their halves, in the layout of a type that holds them. */
export function narrowed(halves: Int32Array, type: DataType): Uint8Array {
  const [width, count] = [widthOf(type), halves.length / 2];
  if (width === 8) return bytesOf(halves);
  if (width === 0) {
    const bits = newBits(count);
    for (let i = 0; i < count; i++) if (halves[2 * i]) setBit(bits, i);
    return bits;
  }
  const values = new (width === 4 ? Int32Array : width === 2 ? Int16Array : Int8Array)(count);
  for (let i = 0; i < count; i++) values[i] = halves[2 * i]!;
  return bytesOf(values);
}
