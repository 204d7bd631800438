// Numbers the distinct keys of the rows that pass through, in order of first appearance.
import {
  bytesOf,
  type Coded,
  type Column,
  layoutOf,
  makeColumn,
  newBits,
  setBit,
  viewOf,
  widthOf,
} from '../table/column.js';
import { concatBytes, takeColumn } from '../table/rearrange.js';
import { scratchArray, scratchBytes } from '../table/scratch.js';
import { type DataType, isFloat } from '../table/types.js';
import { type GroupMemory, Region, VECTOR, type Vector } from './memory.js';

/** Floats are left out, since 0 and -0 are one key with two spellings. */
export function canBeKey(type: DataType): boolean {
  const layout = layoutOf(type);
  return layout === 'bytes' || layout === 'bits' || (layout === 'fixed' && widthOf(type) <= 8 && !isFloat(type));
}

class Slots {
  at = 0;
  shift = 32;

  constructor(private readonly memory: GroupMemory) {}

  get bytes(): number {
    return 8 * 2 ** (32 - this.shift);
  }

  /** It stays at most half full. */
  makeRoom(keys: number, expected = 0): void {
    if (Math.clz32(2 * keys - 1) >= this.shift) return;
    const shift = Math.clz32(2 * Math.max(keys, expected) - 1);
    const [old, size] = [this.at, this.at && this.bytes / 8];
    this.shift = shift;
    this.at = this.memory.zeroed(this.bytes);
    this.memory.wasm.rehash(old, size, this.at, shift);
  }
}

class TextTable {
  count = 0;
  readonly #slots: Slots;
  readonly #own: Record<'offsets' | 'text', Region>;
  readonly #given: Record<'offsets' | 'text' | 'seen', Region>;
  readonly #nullId: number;
  #dictionary: Column | undefined;

  constructor(private readonly memory: GroupMemory) {
    const region = (): Region => new Region(memory);
    this.#slots = new Slots(memory);
    this.#own = { offsets: region(), text: region() };
    this.#given = { offsets: region(), text: region(), seen: region() };
    this.#nullId = memory.zeroed(4);
    this.#own.offsets.fill(new Uint8Array(4));
  }

  get bytes(): number {
    return this.#slots.bytes + 4 * this.count + this.#textSize;
  }

  get #textSize(): number {
    return this.memory.bytes.readUInt32LE(this.#own.offsets.at + 4 * this.count);
  }

  add(column: Column | Coded, vector: Vector, ids: number): void {
    const { memory } = this;
    const { start, count } = vector;
    const [own, given] = [this.#own, this.#given];
    let [text, codes] = [0, 0];
    if ('dictionary' in column) {
      if (this.#dictionary !== column.dictionary) this.#useDictionary(column.dictionary);
      [text, codes] = [given.text.at, memory.stored(column, vector)];
      if (!column.validity && memory.wasm.lookUpCodes(codes, given.seen.at, count, ids)) return;
    } else {
      const offsets = column.offsets!.subarray(start, start + count + 1);
      given.offsets.fill(bytesOf(offsets));
      text = given.text.fill(column.values.subarray(offsets[0], offsets[count])) - offsets[0]!;
      own.text.ensure(this.#textSize + offsets[count]! - offsets[0]!, this.#textSize);
      this.#dictionary = undefined;
    }
    this.#slots.makeRoom(this.count + count);
    own.offsets.ensure(4 * (this.count + count + 1), 4 * (this.count + 1));
    const source = [given.offsets.at, text, codes, given.seen.at, memory.validity(column.validity, vector), count];
    const table = [this.#slots.at, this.#slots.shift, own.offsets.at, own.text.at, this.#nullId, this.count];
    this.count = memory.wasm.internTexts(...source, ...table, ids);
  }

  #useDictionary(dictionary: Column): void {
    const { offsets, text, seen } = this.#given;
    this.#dictionary = dictionary;
    offsets.fill(bytesOf(dictionary.offsets!));
    text.fill(dictionary.values);
    seen.ensure(4 * dictionary.length);
    this.#own.text.ensure(this.#textSize + dictionary.values.length, this.#textSize);
    this.memory.bytes.fill(0, seen.at, seen.at + 4 * dictionary.length);
  }

  column(type: DataType): Column {
    const { bytes } = this.memory;
    const copy = ({ at }: Region, size: number): Uint8Array =>
      concatBytes([bytes.subarray(at, at + size)], scratchBytes);
    const nullId = bytes.readUInt32LE(this.#nullId) - 1;
    const validity = nullId < 0 ? null : newBits(this.count).fill(0xff);
    if (validity) validity[nullId >> 3]! ^= 1 << (nullId & 7);
    const offsets = viewOf(copy(this.#own.offsets, 4 * this.count + 4), Int32Array);
    return makeColumn(type, this.count, { validity, offsets, values: copy(this.#own.text, this.#textSize) });
  }
}

/** In a row of keys: a text's number, or a 64-bit value and whether it is there. */
const SIZES = { text: 4, fixed: 9 };

export class KeyTable {
  count: number;
  /** The group of each row of the last vector. */
  readonly ids: number;
  readonly #keys: { readonly type: DataType; readonly offset: number; readonly texts?: TextTable }[] = [];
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
      this.#keys.push({ type, offset, texts });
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
    for (const [i, { offset, texts }] of this.#keys.entries()) {
      const [column, to] = [columns[i]!, this.#rows + offset];
      texts?.add(column, vector, ids);
      if (!texts)
        wasm.putValues(memory.integers(column, vector), memory.validity(column.validity, vector), count, to, stride);
      else if (!this.#onlyText) wasm.putCodes(ids, count, to, stride);
    }
    if (this.#onlyText) this.count = this.#onlyText.count;
    if (this.#onlyText || stride === 0) return;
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
