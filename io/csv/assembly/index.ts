// The CSV decoder, in AssemblyScript. It allocates nothing: ../kernel.ts lays out memory and passes addresses.
import { cutRewriting, resetRewriting } from './rewrite';
import { cut as cutPlain, resetScan as resetPlain } from './scan';

export { setNullValues } from './cell';
export { classify, seen } from './classify';
export * from './decode';
export { setDialect } from './dialect';
export { roundedAt, setPowersOfFive } from './float';
export { currency, setCurrency } from './money';
export { indexRewriting, setRewriting } from './rewrite';
export { badEnd, badFields, countLines, index, lines, next } from './scan';
export { fresh, setSpellings } from './tally';

let rewrites: bool = false;

export function chooseScanner(isRewriting: bool): void {
  rewrites = isRewriting;
}

export function resetScan(): void {
  resetPlain();
  resetRewriting();
}

export function cut(start: usize, end: usize, from: usize): usize {
  return rewrites ? cutRewriting(start, end, from) : cutPlain(start, end, from);
}

export function heapBase(): usize {
  return __heap_base;
}
