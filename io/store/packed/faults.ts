// What may be wrong with a compressed file, in the same words for every kind.
import { DdfError, messageOf } from '../../errors.js';
import { printable } from '../../wording.js';
import type { InputFile } from '../types.js';

export type Chunks = AsyncIterable<Uint8Array>;

/** As zlib has it. */
export const CUT_SHORT = 'unexpected end of file';
export const WRONG = 'the data or its checksum is wrong';

/** A part of a format that its decoder lacks. The message names that part. */
export class Unsupported extends Error {}

export function unreadable({ name }: InputFile, problem: string, remedy: string, cause?: unknown): DdfError {
  return new DdfError('INPUT_INVALID', `${printable(name)}: ${problem}.`, { file: name, cause, remedy });
}

/** `what` is such as "gzip stream". */
export function faultOf(file: InputFile, what: string, cause: unknown): DdfError {
  if (cause instanceof DdfError) return cause;
  const reason = printable(messageOf(cause));
  if (cause instanceof Unsupported)
    return new DdfError('UNSUPPORTED', `${printable(file.name)}: the ${what} uses ${reason}, which ddf cannot read.`, {
      file: file.name,
      remedy: 'Unpack it first, or pack it again with the usual settings.',
    });
  const state = /unexpected end/.test(reason) ? 'cut short' : 'damaged';
  return unreadable(file, `the ${what} is ${state} (${reason})`, 'Copy or download it again.', cause);
}
