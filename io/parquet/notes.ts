// What ddf keeps in a footer, as JSON under the key `ddf`. Users store this: change it only by adding a version.
import { DdfError } from '../errors.js';
import { printable } from '../wording.js';

export const NOTES_KEY = 'ddf';
const VERSION = 1;

export interface Notes {
  /** Columns whose type Parquet has no word for, with that type. */
  readonly types?: readonly (readonly [name: string, type: string])[];
}

export function writeNotes(notes: Notes): string {
  return JSON.stringify({ version: VERSION, ...notes });
}

export function readNotes(metadata: ReadonlyMap<string, string>, file: string): Notes {
  let notes: Notes & { version?: unknown };
  try {
    notes = JSON.parse(metadata.get(NOTES_KEY) ?? '{}') ?? {};
  } catch {
    // Another program's use of the key.
    return {};
  }
  if (typeof notes.version === 'number' && notes.version > VERSION) {
    throw new DdfError(
      'UNSUPPORTED',
      `${printable(file)} was written by a newer ddf (metadata version ${notes.version}).`,
      {
        file,
        remedy: 'Upgrade ddf to read it.',
      },
    );
  }
  return notes.version === VERSION ? notes : {};
}
