// The memory in which stretches of values lie, and the loop of each function.
import { type ModuleExports, WasmStack } from '../../../io/csv/wasm.js';
import type { FunctionName } from './functions.js';

/** Takes a count, and the addresses of the result and the operands. */
export type Loop = (count: number, to: number, a: number, b: number, c: number) => void;
type Fold = (count: number, from: number, initial: number) => number;

type Exports = ModuleExports &
  Record<`${Exclude<FunctionName, keyof typeof SCALAR> | 'single' | 'min' | 'max'}Loop`, Loop> &
  Record<'sumOf' | 'wholeSumOf' | 'minOf' | 'maxOf', Fold> & {
    wholeMod(count: number, to: number, a: number, b: number): number;
    copyWhole(count: number, to: number, from: number, least: number, most: number): number;
    countUp(count: number, to: number, start: number, step: number, place: number): void;
    random(count: number, to: number, place: number, step: number, stream: number): void;
  };

let stack: WasmStack<Exports> | undefined;
let view = new Float64Array(0);

export function machine(): WasmStack<Exports> {
  stack ??= new WasmStack('#array.wasm');
  return stack;
}

/** The whole memory, by address ÷ 8. It is valid until more is reserved. */
export function doubles(): Float64Array {
  if (view.length === 0) view = new Float64Array(machine().wasm.memory.buffer);
  return view;
}

type Scalar = (values: Float64Array, count: number, to: number, a: number, b: number) => void;

/** What WebAssembly has no instruction for. Each has a loop of its own, since a shared one would not inline the call. */
const SCALAR = {
  exp(values, count, to, a) {
    for (let i = 0; i < count; i++) values[to + i] = Math.exp(values[a + i]!);
  },
  ln(values, count, to, a) {
    for (let i = 0; i < count; i++) values[to + i] = Math.log(values[a + i]!);
  },
  sin(values, count, to, a) {
    for (let i = 0; i < count; i++) values[to + i] = Math.sin(values[a + i]!);
  },
  cos(values, count, to, a) {
    for (let i = 0; i < count; i++) values[to + i] = Math.cos(values[a + i]!);
  },
  tan(values, count, to, a) {
    for (let i = 0; i < count; i++) values[to + i] = Math.tan(values[a + i]!);
  },
  asin(values, count, to, a) {
    for (let i = 0; i < count; i++) values[to + i] = Math.asin(values[a + i]!);
  },
  acos(values, count, to, a) {
    for (let i = 0; i < count; i++) values[to + i] = Math.acos(values[a + i]!);
  },
  atan(values, count, to, a) {
    for (let i = 0; i < count; i++) values[to + i] = Math.atan(values[a + i]!);
  },
  tanh(values, count, to, a) {
    for (let i = 0; i < count; i++) values[to + i] = Math.tanh(values[a + i]!);
  },
  pow(values, count, to, a, b) {
    for (let i = 0; i < count; i++) values[to + i] = values[a + i]! ** values[b + i]!;
  },
  mod(values, count, to, a, b) {
    if (machine().wasm.wholeMod(count, to * 8, a * 8, b * 8)) return;
    for (let i = 0; i < count; i++) values[to + i] = values[a + i]! % values[b + i]!;
  },
} satisfies Record<string, Scalar>;

const isScalar = (name: string): name is keyof typeof SCALAR => name in SCALAR;

/** `single` rounds to a `float32`. */
export function loopOf(name: FunctionName | 'single'): Loop {
  if (!isScalar(name)) return machine().wasm[`${name}Loop`];
  const loop: Scalar = SCALAR[name];
  return (count, to, a, b) => loop(doubles(), count, to >> 3, a >> 3, b >> 3);
}
