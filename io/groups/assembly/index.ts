// Hash aggregation, in AssemblyScript. It allocates nothing: its callers lay out memory and pass addresses.
// Rows come in vectors, and each function is one loop over a vector.
export { addDigits, remember } from './memo';
export { addFloats, addIntegers, addMoments, addPairs, addToCounts, keepGreatest, locate, touch } from './states';
export { internRows, internTexts, lookUpCodes, putCodes, putValues, rehash, setSeed, touched } from './tables';
export { toDoubles, toIntegers, toRanks } from './values';

export function heapBase(): usize {
  return __heap_base;
}
