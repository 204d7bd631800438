// The loops of the compute layer, in AssemblyScript. They allocate nothing: callers pass addresses in the heap, and
// address 0 stands for none. A loop may read 128 bytes, and write 64, past the end of a vector.
export * from './aggregate';
export * from './arithmetic';
export * from './backtrack';
export * from './carried';
export * from './compare';
export * from './dates';
export * from './extremes';
export * from './hash';
export * from './histogram';
export * from './join';
export * from './logic';
export * from './median';
export * from './moments';
export * from './nearest';
export * from './parse';
export * from './print';
export * from './product';
export * from './reshape';
export * from './sort';
export * from './text';
export * from './window';
export * from './zones';
