// One Parquet file from several that were encoded apart: their pages one after another, and a footer for them all.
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

export class JoinedFile {
  readonly #write: (bytes: Uint8Array) => Promise<void>;
  readonly #rowGroups: RowGroup[] = [];
  #first: Footer | undefined;
  #shift = 0;

  constructor(write: (bytes: Uint8Array) => Promise<void>) {
    this.#write = write;
  }

  /** Calls must not overlap. */
  async append({ bytes, footer }: Pages): Promise<void> {
    if (!this.#first) await this.#write(MAGIC);
    this.#first ??= footer;
    await this.#write(bytes);
    for (const group of footer.rowGroups) this.#rowGroups.push(moveChunks(group, (chunk) => chunk.start + this.#shift));
    this.#shift += bytes.length;
  }

  finish(notes: Notes): Promise<void> {
    return this.#write(writeFooter(withNotes({ ...this.#first!, rowGroups: this.#rowGroups }, notes)));
  }
}
