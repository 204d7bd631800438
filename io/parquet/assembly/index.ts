// Parquet's page encodings, in AssemblyScript. It allocates nothing: ../chunk.ts lays out memory and passes addresses.
// Text is handled as spans, each a 32-bit address and a 32-bit length. Any output may be overrun by 16 bytes.
export { boundsOfFloats, boundsOfIntegers, boundsOfText } from './bounds';
export { dictionaryOfFixed, dictionaryOfText } from './dictionary';
export { packDeltas, packIndices } from './packing';
export { dropNullBits, dropNulls, plainText, textSpans } from './plain';
export { snappy } from './snappy';

export function heapBase(): usize {
  return __heap_base;
}
