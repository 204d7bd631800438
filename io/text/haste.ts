// A compressed file must be unpacked to its end to learn its size, and again for its rows. A caller that can start again
// may spare the first pass: the types then come from the file's start, and its size is a generous guess.
import { DdfError } from '../errors.js';
import { unpacked } from '../store/packed/unpack.js';
import type { InputFile } from '../store/types.js';
import { printable } from '../wording.js';
import type { Coding } from './stream.js';

/** The option that asks for this. */
export const HASTY = Symbol('hasty');

/** How much of the text gives the types. */
export const HEAD_BYTES = 2 ** 23;
const LEAST_FILE = 2 ** 23;
const PROBE = { packed: 2 ** 20, mostText: 2 ** 26 };
/** Partitions past the real end are empty, and cost little. */
const MARGIN = 2;

/** Undefined for a file that is better read to its end. */
export async function guessedSize(file: InputFile, { compression, wideEncoding }: Coding): Promise<number | undefined> {
  if (wideEncoding || (file.entry && compression) || file.size < LEAST_FILE) return undefined;
  if (file.entry) return file.size;
  let size = 0;
  try {
    for await (const { length } of unpacked({ ...file, size: PROBE.packed }, compression)) {
      size += length;
      if (size > PROBE.mostText) return undefined;
    }
  } catch (error) {
    // It has been cut short on purpose. Real damage shows when the rows are read.
    if (!(error instanceof DdfError)) throw error;
  }
  return size > PROBE.packed ? Math.ceil((MARGIN * size * file.size) / PROBE.packed) : undefined;
}

export class LongerThanExpected extends DdfError {
  constructor({ name }: InputFile) {
    super('INPUT_INVALID', `${printable(name)} holds more text than was expected of it.`, {
      file: name,
      remedy: 'If it changed while it was being read, read it again.',
    });
  }
}
