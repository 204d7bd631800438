export type { Bag, ItemContext, Total } from './bag.js';
export { fromSequence, range, readText, type TextOptions, zip } from './sources.js';
