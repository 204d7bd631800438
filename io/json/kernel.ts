// The WebAssembly module that assembly/ builds.
import { powersOfFive, roundingHost } from '../csv/rounding.js';
import { type ModuleExports, WasmStack } from '../csv/wasm.js';
import { DdfError } from '../errors.js';

/** What a node does with its values. */
export const Kind = {
  skipped: 0,
  bool: 1,
  integer: 2,
  float: 3,
  decimal: 4,
  moment: 5,
  text: 6,
  list: 7,
  struct: 8,
  other: 9,
  surveyed: 10,
  map: 11,
} as const;

export const Option = { given: 4, watch: 32, unsigned: 128, zoned: 256 } as const;

type Global = { readonly value: number };

/** See assembly/ for each of these. A node is its address, and 0 is none. */
interface Exports extends ModuleExports {
  setLayout(isArray: boolean, lineEnd: number): void;
  resetScan(): void;
  scan(start: number, end: number, from: number, out: number): number;
  cut(start: number, end: number, from: number): number;
  readonly lines: Global;
  readonly records: Global;

  setPowersOfFive(address: number): void;
  begin(floor: number, seed: number): void;
  reserve(size: bigint): number;
  newNode(kind: number): number;
  addField(parent: number, field: number, key: number, size: number): void;
  setItem(list: number, item: number): void;
  itemOf(list: number): number;
  nextField(parent: number, field: number): number;
  keyOf(field: number): number;
  keySizeOf(field: number): number;

  setRoot(root: number, surveys: boolean): void;
  setValueField(field: number): void;
  siftLines(start: number, end: number, isSound: boolean, lineEnd: number): void;
  siftRun(base: number, bounds: number, count: number, isSound: boolean, inArray: boolean, isValue: boolean): void;
  readonly taken: Global;
  readonly linesPassed: Global;
  readonly declined: Global;
  readonly declinedCount: Global;

  setType(node: number, width: number, options: number, precision: number, scale: number): void;
  packBits(bytes: number, count: number): number;
  seal(node: number, count: number): void;
  clear(node: number, count: number): void;
  presenceOf(node: number): number;
  valuesOf(node: number): number;
  textOf(node: number): number;
  usedOf(node: number): number;

  beginSurvey(): void;
  wasSeen(node: number): number;
  numbersOf(node: number): number;
  textsOf(node: number): number;
}

function outOfMemory(): never {
  throw new DdfError('LIMIT_EXCEEDED', 'A few JSON records would take more than 2 GiB as columns.', {
    remedy: 'Read fewer columns, or give one with very many keys or items the type string.',
  });
}

let powers: Uint8Array | undefined;

export class Kernel extends WasmStack<Exports> {
  /** Above the tables that every use shares. */
  readonly floor: number;

  constructor() {
    super('#json.wasm', { host: { ...roundingHost(() => this.memory), outOfMemory } });
    powers ??= powersOfFive();
    this.wasm.setPowersOfFive(this.store(powers));
    this.floor = this.reserve(0);
  }

  /** As `bytes`, after the module has grown it. */
  get memory(): Buffer {
    if (this.bytes.length === 0) this.bytes = Buffer.from(this.wasm.memory.buffer);
    return this.bytes;
  }
}

/** An instance whose memory has grown past this is dropped after use, since memory never shrinks. */
const MAX_IDLE_BYTES = 16 * 2 ** 20;

const idle: Kernel[] = [];

/** Lends an instance to `use` alone, since it keeps state between calls. */
export async function withKernel<T>(use: (kernel: Kernel) => Promise<T>): Promise<T> {
  const kernel = idle.pop() ?? new Kernel();
  try {
    return await use(kernel);
  } finally {
    kernel.releaseFrom(kernel.floor);
    if (kernel.memory.length <= MAX_IDLE_BYTES && idle.length < 3) idle.push(kernel);
  }
}
