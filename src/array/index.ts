export type { Block, Dtype } from '../worker/array/block.js';
export { type BlockContext, concatenate, type NDArray, where } from './array.js';
export { arange, fromColumn, fromTypedArray, random, zeros } from './sources.js';
