// One Parquet file from several that were encoded apart: their pages one after another, and a footer for them all.
import { DdfError } from '../errors.js';
import { carriedColumn, carriedMetadata, carriedRowGroups, withBlanksTyped } from './carry-over.js';
import { type Footer, moveChunks, type RowGroup, type Thrift, writeFooter } from './footer.js';
import { type Notes, readNotes, withNotes, withoutNotes } from './notes.js';

/** An encoded file without its magic and footer bytes. */
export interface Pages {
  readonly bytes: Uint8Array;
  readonly footer: Footer;
}

/** What must agree for the pages of two files to mean the same under one schema. */
function layoutOf({ columns }: Footer): string {
  // An integer with no unit in one file may count seconds, and in ddf's pages milliseconds.
  const hasUnit = ({ field_6: converted, field_10: logical }: Thrift): boolean =>
    Boolean(logical?.field_7 ?? logical?.field_8) || (converted >= 7 && converted <= 10);
  const stored = (e: Thrift): unknown[] => [e.field_1, e.field_2, e.field_3, e.field_4, e.field_5, hasUnit(e)];
  return JSON.stringify(columns.flatMap(({ elements }) => elements.map(stored)));
}

/** The footer of a file that is being joined. */
export class JoinedFooter {
  readonly #rowGroups: RowGroup[] = [];
  #last: Footer | undefined;

  /** `base` is the footer of the file that is being appended to, whose pages stay where they are. */
  constructor(private base?: Footer) {}

  /** Adds row groups whose pages have been put `shift` bytes further on than `footer` says. */
  add(footer: Footer, shift: number): void {
    if (this.base && !this.#last) this.base = withBlanksTyped(this.base, footer);
    const before = this.#last ?? this.base;
    if (before && layoutOf(before) !== layoutOf(footer)) {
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
    const { base } = this;
    const added = { ...this.#last!, rowGroups: this.#rowGroups };
    if (!base) return writeFooter(withNotes(added, notes));
    const rowGroups = [...carriedRowGroups(base), ...this.#rowGroups];
    const rows = rowGroups.reduce((sum, group) => sum + group.rows, 0);
    const whole = {
      ...added,
      rowGroups,
      columns: base.columns.map((column, i) => carriedColumn(column, added.columns[i]!)),
      metadata: carriedMetadata(base, rows),
      rawMetadata: base.rawMetadata,
    };
    // ddf's own notes of the old rows, such as their divisions, are not true of the whole.
    return writeFooter(withNotes(withoutNotes(whole), { ...readNotes(added.metadata, ''), ...notes }));
  }
}
