// How much of an input its types are inferred from.
import type { InputFile } from '../store/types.js';

const ALL_UP_TO = 64 * 2 ** 20;
const SAMPLED_BYTES = 4 * 2 ** 20;
/** A stream has to be read to its end anyway, and past the allowance one batch in this many is looked at. */
const STRIDE = 16;

export class Sampler {
  /** Whether any row went unseen, so that a later value may not fit. */
  sampled = false;
  /** Whether some stream was left before its end. */
  hurried = false;
  readonly #total: number;
  #allowance: number;
  #batches = 0;

  constructor(files: readonly InputFile[], all: boolean) {
    this.#total = all ? 0 : files.reduce((sum, file) => sum + file.size, 0);
    this.#allowance = all ? Infinity : ALL_UP_TO;
  }

  /** About how many bytes to look at in a file that can be read anywhere. */
  budgetFor(file: InputFile): number {
    if (this.#total <= ALL_UP_TO) return Infinity;
    this.sampled = true;
    return Math.ceil((SAMPLED_BYTES * file.size) / this.#total);
  }

  /** Whether to look at the next `bytes` of a stream. */
  wants(bytes: number, isFirst: boolean): boolean {
    this.#allowance -= bytes;
    const wanted = this.#allowance >= 0 || isFirst || this.#batches++ % STRIDE === 0;
    this.sampled ||= !wanted;
    return wanted;
  }
}
