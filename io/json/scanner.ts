// The WebAssembly scanner that assembly/ builds.
import type { Dialect } from '../csv/kernel.js';
import { type ModuleExports, WasmStack } from '../csv/wasm.js';

/** See assembly/ for each of these. */
interface Exports extends ModuleExports {
  setLayout(isArray: boolean, lineEnd: number): void;
  resetScan(): void;
  scan(start: number, end: number, from: number, out: number): number;
  cut(start: number, end: number, from: number): number;
  readonly lines: { readonly value: number };
  readonly records: { readonly value: number };
}

type Scanner = WasmStack<Exports>;

const idle: Scanner[] = [];

/** Lends an instance to `use` alone, since it keeps state between calls. */
export async function withScanner<T>({ json, newline }: Dialect, use: (scanner: Scanner) => Promise<T>): Promise<T> {
  const scanner = idle.pop() ?? new WasmStack<Exports>('#json.wasm');
  scanner.wasm.setLayout(json !== 'objects', newline.charCodeAt(0));
  try {
    return await use(scanner);
  } finally {
    scanner.releaseFrom(scanner.wasm.heapBase());
    if (idle.length < 2) idle.push(scanner);
  }
}
