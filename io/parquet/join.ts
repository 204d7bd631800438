// One Parquet file from several that were encoded apart: their pages one after another, and a footer for them all.
import { DdfError } from '../errors.js';
import { type Footer, MAGIC, moveChunks, type RowGroup, writeFooter } from './footer.js';
import { type Notes, withNotes } from './notes.js';

/** An encoded file without its magic and footer bytes. */
export interface Pages {
  readonly bytes: Uint8Array;
  readonly footer: Footer;
}

/** The parts of a file that holds just these pages. */
export function fileOf({ bytes, footer }: Pages, notes: Notes): Uint8Array[] {
  return [MAGIC, bytes, writeFooter(withNotes(footer, notes))];
}

/** The footer of a file that is being joined. */
export class JoinedFooter {
  readonly #rowGroups: RowGroup[] = [];
  #last: Footer | undefined;

  /** Adds row groups whose pages have been put `shift` bytes further on than `footer` says. */
  add(footer: Footer, shift: number): void {
    const layout = ({ columns }: Footer): string =>
      JSON.stringify(
        columns.flatMap(({ elements }) => elements.map((e) => [e.field_1, e.field_2, e.field_3, e.field_4, e.field_5])),
      );
    if (this.#last && layout(this.#last) !== layout(footer)) {
      throw new DdfError(
        'SCHEMA_MISMATCH',
        'Cannot append to this file: its columns are stored in another way than ddf stores them.',
        {
          remedy: 'Rewrite it with ddf first, or append to a folder.',
        },
      );
    }
    this.#last = footer;
    for (const group of footer.rowGroups) this.#rowGroups.push(moveChunks(group, (chunk) => chunk.start + shift));
  }

  bytes(notes: Notes): Uint8Array {
    return writeFooter(withNotes({ ...this.#last!, rowGroups: this.#rowGroups }, notes));
  }
}
