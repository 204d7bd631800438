// The quick way from JSON to columns. It takes only records that record-decoder.ts would take in silence.
import { type Column, layoutOf, makeColumn, NO_BYTES, nullColumn, viewOf, widthOf } from '../table/column.js';
import { scratchBytes } from '../table/scratch.js';
import { childTypes, type DataType, isInteger, isUnsigned, type Schema, TICKS_PER_SECOND } from '../table/types.js';
import { AMOUNT_PLACES } from '../text/digits.js';
import { type Kernel, Kind, Option } from './kernel.js';
import { Sieve } from './sieve.js';

/** A key that records may have. */
export interface Key {
  readonly name: string;
  readonly whole: DataType;
  /** The part of that type whose values are decoded, if any. */
  readonly part?: DataType;
  readonly isGiven: boolean;
  /** Present if its floats are watched. */
  readonly watch?: { readonly places?: number };
}

interface Node {
  readonly address: number;
  readonly type: DataType;
  readonly item?: Node;
  readonly fields?: ReadonlyMap<string, Node>;
}

function kindFor(type: DataType): number {
  if (isInteger(type)) return Kind.integer;
  switch (type.kind) {
    case 'bool':
    case 'list':
    case 'struct':
      return Kind[type.kind];
    case 'map':
      return type.key.kind === 'string' ? Kind.map : Kind.other;
    case 'string':
      return Kind.text;
    case 'float32':
    case 'float64':
      return Kind.float;
    case 'date':
    case 'timestamp':
      return Kind.moment;
    case 'decimal':
      return type.precision <= 38 ? Kind.decimal : Kind.other;
    default:
      return Kind.other;
  }
}

export class ColumnSieve extends Sieve {
  readonly #columns = new Map<string, { node: Node; key: Key }>();

  constructor(kernel: Kernel, keys: readonly Key[]) {
    super(kernel, Kind.struct, false);
    for (const key of keys) {
      const node = key.part && this.#build(key.part, key.whole);
      this.addField(this.root, key.name, node?.address ?? kernel.wasm.newNode(Kind.skipped));
      if (!node) continue;
      this.#columns.set(key.name, { node, key });
      this.#setTypes(node, key);
    }
  }

  #build(type: DataType, whole: DataType): Node {
    const { wasm } = this.kernel;
    const address = wasm.newNode(kindFor(type));
    if (layoutOf(type) === 'list') {
      const item = this.#build(childTypes(type)[0]!, childTypes(whole)[0]!);
      wasm.setItem(address, item.address);
      return { address, type, item };
    }
    if (type.kind !== 'struct' || whole.kind !== 'struct') return { address, type };
    const wanted = new Map(type.fields.map((field) => [field.name, field.type]));
    const fields = new Map<string, Node>();
    for (const { name, type: own } of whole.fields) {
      if (wanted.has(name)) fields.set(name, this.#build(wanted.get(name)!, own));
      this.addField(address, name, fields.get(name)?.address ?? wasm.newNode(Kind.skipped));
    }
    return { address, type, fields };
  }

  #setTypes({ address, type, item, fields }: Node, key: Key): void {
    const width = { bits: 1, fixed: widthOf(type), bytes: 4, list: 4, struct: 0 }[layoutOf(type)];
    const options =
      (key.isGiven ? Option.given : 0) |
      (key.watch ? Option.watch : 0) |
      (isUnsigned(type) ? Option.unsigned : 0) |
      (type.kind === 'timestamp' && type.zone !== null ? Option.zoned : 0);
    const places = key.watch?.places ?? 0;
    let [precision, scale] = [0, kindFor(type) === Kind.float && places <= AMOUNT_PLACES ? places : 0];
    if (type.kind === 'decimal') [precision, scale] = [type.precision, type.scale];
    if (type.kind === 'timestamp') scale = TICKS_PER_SECOND[type.unit];
    this.kernel.wasm.setType(address, width, options, precision, scale);
    for (const child of item ? [item] : (fields?.values() ?? [])) this.#setTypes(child, key);
  }

  stopWatching(name: string): void {
    const { node, key } = this.#columns.get(name)!;
    this.#setTypes(node, { ...key, watch: undefined });
  }

  #copy(at: number, size: number): Uint8Array {
    const bytes = scratchBytes(size);
    bytes.set(new Uint8Array(this.kernel.memory.buffer, at, size));
    return bytes;
  }

  #column({ address, item, fields }: Node, type: DataType, length: number): Column {
    const { wasm } = this.kernel;
    const [presence, slots, used] = [wasm.presenceOf(address), wasm.valuesOf(address), wasm.usedOf(address)];
    if (presence === 0 || length === 0 || kindFor(type) === Kind.other) return nullColumn(type, length);
    const validity = wasm.packBits(presence, length) ? null : this.#copy(presence, (length + 7) >> 3);
    if (type.kind === 'struct') {
      const children = type.fields.map((field) => this.#column(fields!.get(field.name)!, field.type, length));
      return makeColumn(type, length, { validity, children });
    }
    if (type.kind === 'bool') {
      wasm.packBits(slots, length);
      return makeColumn(type, length, { validity, values: this.#copy(slots, (length + 7) >> 3) });
    }
    if (layoutOf(type) === 'fixed')
      return makeColumn(type, length, { validity, values: this.#copy(slots, length * widthOf(type)) });
    wasm.seal(address, length);
    return makeColumn(type, length, {
      validity,
      offsets: viewOf(this.#copy(slots, 4 * (length + 1)), Int32Array),
      values: item ? NO_BYTES : this.#copy(wasm.textOf(address), used),
      children: item ? [this.#column(item, childTypes(type)[0]!, used)] : [],
    });
  }

  /** Takes out the rows of the last window. A name that is no key has no column. */
  drain(schema: Schema): { columns: (Column | undefined)[]; length: number } {
    const { wasm } = this.kernel;
    const length = wasm.taken.value;
    const columns = schema.map(({ name, type }) => {
      const node = this.#columns.get(name)?.node;
      return node && this.#column(node, type, length);
    });
    wasm.clear(this.root, length);
    return { columns, length };
  }
}
