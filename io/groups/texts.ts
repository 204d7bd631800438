import { bytesOf, type Coded, type Column, makeColumn, newBits, viewOf } from '../table/column.js';
import { concatBytes } from '../table/rearrange.js';
import { scratchBytes } from '../table/scratch.js';
import type { DataType } from '../table/types.js';
import { type GroupMemory, Region, type Vector } from './memory.js';
import { Slots } from './slots.js';

/** Numbers the distinct texts of one key, null among them. */
export class TextTable {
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
