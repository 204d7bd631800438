// The WebAssembly decoder that assembly/ builds.
import { bufferOf } from '../table/column.js';
import { concatBytes } from '../table/rearrange.js';
import { type Dialect, isPlain, libertiesOf, markIn, WHITESPACE } from './dialect.js';
import { powersOfFive, roundingHost } from './rounding.js';
import { type ModuleExports, WasmStack } from './wasm.js';

/** How to read a column's values. */
export const Reading = {
  decimalComma: 1,
  groups: 2,
  given: 4,
  dayFirst: 8,
  monthFirst: 16,
  watch: 32,
  shortest: 64,
} as const;

/** The readings that a column may have. */
export const Fits = {
  bool: 1,
  int: 2,
  float: 4,
  commaInt: 8,
  commaFloat: 16,
  dayFirst: 32,
  monthFirst: 64,
  format: 128,
} as const;

/** What some value of a column showed. */
export const Seen = {
  /** Plain digits. */
  integer: 1,
  digits: 2,
  /** Digits that are no number to infer, such as 007. */
  code: 4,
  /** A number that is not just groups of three digits, when read with a decimal point, or with a decimal comma. */
  uneven: 8,
  commaUneven: 16,
  time: 32,
  zone: 64,
  noZone: 128,
  /** What is null beside numbers, but text in a column of text: NA, or only quotes or spaces. */
  nullWord: 256,
  nanos: 512,
  noAddress: 1024,
  /** A moment from 1973 on, when seconds since 1970 came to have nine digits. */
  after1972: 2048,
} as const;

type Global = { readonly value: number };

/** See assembly/ for each of these. */
export interface Exports extends ModuleExports {
  setDialect(delimiter: number, quote: number, newline: number, padded: boolean): void;
  setRewriting(marks: number, delimiter: number, comment: number, quote: number, escapes: number, bits: number): void;
  chooseScanner(rewrites: boolean): void;
  indexRewriting(start: number, end: number, columns: number, cells: number, maxRows: number, copy: number): number;
  setCurrency(sign: number): void;
  setSpellings(address: number, size: number, column: number): void;
  setNullValues(start: number, end: number, given: boolean): void;
  setPowersOfFive(address: number): void;
  resetScan(): void;
  cut(start: number, end: number, from: number): number;
  countLines(start: number, end: number): number;
  index(start: number, end: number, columns: number, cells: number, maxRows: number): number;
  classify(
    cells: number,
    stride: number,
    rows: number,
    candidates: number,
    reading: number,
    format: number,
    tally: number,
  ): number;
  setBatch(stride: number, rows: number, firstBit: number, values: number, validity: number): void;
  decodeBool(cells: number, reading: number): number;
  decodeInteger(cells: number, reading: number, width: number, signed: boolean): number;
  decodeFloat(cells: number, reading: number, width: number): number;
  decodeDecimal(cells: number, reading: number, precision: number, scale: number): number;
  decodeDate(cells: number, reading: number, format: number): number;
  decodeTimestamp(cells: number, reading: number, format: number, perSecond: number, zoned: boolean): number;
  decodeTime(cells: number, perSecond: number, width: number): number;
  decodeText(cells: number, text: number, base: number): number;
  readonly currency: Global;
  readonly lines: Global;
  readonly next: Global;
  readonly badEnd: Global;
  readonly badFields: Global;
  readonly seen: Global;
  readonly fresh: Global;
  readonly roundedAt: Global;
  readonly nulls: Global;
  readonly textLength: Global;
}

export type { Dialect };

/** An instance whose memory has grown past this is dropped after use, since memory never shrinks. */
const MAX_IDLE_BYTES = 16 * 2 ** 20;

const idle: Kernel[] = [];

export class Kernel extends WasmStack<Exports> {
  /** Above the tables that every use shares. */
  readonly floor: number;
  /** Whether the dialect is one whose fields are rewritten as plain CSV before they are decoded. */
  rewrites = false;

  constructor() {
    const host = roundingHost(() => this.bytes);
    super('#csv.wasm', { host });
    this.wasm.setPowersOfFive(this.store(powersOfFive()));
    this.floor = this.reserve(0);
  }

  setDialect(dialect: Dialect): void {
    const { delimiter, quote, newline, padded = false, comment = '' } = dialect;
    const code = (mark: string | null | undefined): number => mark?.charCodeAt(0) ?? 256;
    this.rewrites = !isPlain(dialect);
    this.wasm.setDialect(code(delimiter), code(this.rewrites ? '"' : quote), code(newline), padded && !this.rewrites);
    this.wasm.chooseScanner(this.rewrites);
    if (!this.rewrites) return;
    const [first, second] = [delimiter === WHITESPACE ? ' ' : markIn(dialect, delimiter), markIn(dialect, comment)];
    const marks = this.store(Buffer.from(first + second, 'latin1'));
    this.wasm.setRewriting(marks, first.length, second.length, code(quote), code(dialect.escape), libertiesOf(dialect));
  }

  /** The address of a date format, or 0 for none. */
  storeFormat(format: string | undefined): number {
    return format === undefined ? 0 : this.store(Buffer.from(`${format}\0`));
  }

  setNullValues(given: readonly string[] | undefined): void {
    const entries = (given ?? ['NA', 'N/A', 'NULL', 'null', '\\N']).map((text) => {
      const entry = bufferOf(concatBytes([new Uint8Array(4), Buffer.from(text)]));
      entry.writeUInt32LE(entry.length - 4);
      return entry;
    });
    const table = concatBytes(entries);
    const address = this.store(table);
    this.wasm.setNullValues(address, address + table.length, given !== undefined);
  }
}

/** Lends an instance to `use` alone, since it keeps state between calls. */
export async function withKernel<T>(dialect: Dialect, use: (kernel: Kernel) => Promise<T>): Promise<T> {
  const kernel = idle.pop() ?? new Kernel();
  kernel.setDialect(dialect);
  try {
    return await use(kernel);
  } finally {
    kernel.releaseFrom(kernel.floor);
    if (kernel.bytes.length <= MAX_IDLE_BYTES && idle.length < 2) idle.push(kernel);
  }
}
