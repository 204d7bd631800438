// The CSV decoder, in AssemblyScript. It allocates nothing: ../kernel.ts lays out memory and passes addresses.
export { setNullValues } from './cell';
export { classify, seen } from './classify';
export * from './decode';
export { setDialect } from './dialect';
export { roundedAt, setPowersOfFive } from './float';
export { currency, setCurrency } from './money';
export { cutRewriting, indexRewriting, resetRewriting, setRewriting } from './rewrite';
export { badEnd, badFields, countLines, cut, index, lines, next, resetScan } from './scan';
export { fresh, setSpellings } from './tally';

export function heapBase(): usize {
  return __heap_base;
}
