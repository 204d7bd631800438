// JSON in AssemblyScript: where records end, what is new in them, and their values as columns.
export { setPowersOfFive } from '../../csv/assembly/float';
export { addField, begin, itemOf, keyOf, keySizeOf, newNode, nextField, reserve, setItem } from './nodes';
export { cut, lines, records, resetScan, scan, setLayout } from './scan';
export { declined, declinedCount, linesPassed, setRoot, setValueField, siftLines, siftRun, taken } from './sift';
export { clear, packBits, presenceOf, seal, setType, textOf, usedOf, valuesOf } from './slots';
export { beginSurvey, numbersOf, textsOf, wasSeen } from './survey';

export function heapBase(): usize {
  return __heap_base;
}
