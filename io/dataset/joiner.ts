// The bytes of one file, from pieces that were encoded apart. Files, parts of folders and streams are all made so.
import { type Footer, MAGIC } from '../parquet/footer.js';
import { JoinedFooter } from '../parquet/join.js';
import type { Notes } from '../parquet/notes.js';
import type { EncodeOptions } from '../parquet/options.js';
import { NO_BYTES } from '../table/column.js';
import type { Schema } from '../table/types.js';
import type { TextFormat } from '../text/encode.js';
import type { Formula } from '../text/formulas.js';
import { GzipMember, type Plain } from '../text/gzip.js';

export type FileFormat =
  ({ readonly kind: 'parquet' } & EncodeOptions) | { readonly kind: 'arrow'; readonly isStream: boolean } | TextFormat;

export interface Piece {
  readonly bytes: Uint8Array;
  readonly rows: number;
  /** For Parquet. */
  readonly footer?: Footer;
  /** For text that is compressed. */
  readonly plain?: Plain;
  /** The first text that a spreadsheet would run. */
  readonly formula?: Formula;
}

/** What a format puts around its pieces. */
interface Framing {
  readonly head: Uint8Array;
  /** Hears of the piece that comes after `start` bytes, and gives what must go before it. */
  next(piece: Piece, start: number): Uint8Array;
  tail(notes: Notes): Uint8Array;
}

function parquetFraming(base: Footer | undefined): Framing {
  const joined = new JoinedFooter(base);
  return {
    head: MAGIC,
    next({ footer }, start) {
      joined.add(footer!, start - MAGIC.length);
      return NO_BYTES;
    },
    tail: (notes) => joined.bytes(notes),
  };
}

const LINES: Framing = { head: NO_BYTES, next: () => NO_BYTES, tail: () => NO_BYTES };

function arrayFraming(): Framing {
  let hasRows = false;
  return {
    head: Buffer.from('['),
    next({ rows }) {
      if (rows === 0) return NO_BYTES;
      const before = hasRows ? ',\n' : '\n';
      hasRows = true;
      return Buffer.from(before);
    },
    tail: () => Buffer.from(hasRows ? '\n]\n' : ']\n'),
  };
}

function gzipped(text: Framing): Framing {
  const member = new GzipMember();
  return {
    head: Buffer.concat([member.head, member.deflate(text.head)]),
    next(piece, start) {
      const before = member.deflate(text.next(piece, start));
      member.note(piece.plain!);
      return before;
    },
    tail: (notes) => Buffer.concat([member.deflate(text.tail(notes)), member.tail()]),
  };
}

async function framingOf(format: FileFormat, schema: Schema, base: Footer | undefined): Promise<Framing> {
  if (format.kind === 'parquet') return parquetFraming(base);
  if (format.kind === 'arrow') return new (await import('../arrow/encode.js')).ArrowFraming(schema, format.isStream);
  const text = format.kind === 'json' ? arrayFraming() : LINES;
  return format.gzip ? gzipped(text) : text;
}

export class Joiner {
  /** The bytes of the file so far. */
  size = 0;
  /** The first of any piece. */
  formula: Formula | undefined;
  readonly #counts: number[] = [];

  private constructor(private readonly framing: Framing) {}

  /** `base` is the footer of a Parquet file that is being appended to, whose pages stay where they are. */
  static async open(format: FileFormat, schema: Schema, base?: Footer): Promise<Joiner> {
    const joiner = new Joiner(await framingOf(format, schema, base));
    if (base) {
      const chunks = base.rowGroups.flatMap((group) => group.chunks.flat());
      joiner.size = chunks.reduce((end, { start, size }) => Math.max(end, start + size), MAGIC.length);
    }
    return joiner;
  }

  get rows(): number {
    return this.#counts.reduce((sum, rows) => sum + rows, 0);
  }

  /** The next bytes of the file, which end with the piece's. */
  add(piece: Piece): Uint8Array[] {
    const head = this.size === 0 ? this.framing.head : NO_BYTES;
    const parts = [head, this.framing.next(piece, this.size + head.length), piece.bytes];
    for (const { length } of parts) this.size += length;
    this.#counts.push(piece.rows);
    this.formula ??= piece.formula;
    return parts.filter(({ length }) => length > 0);
  }

  /** Counts Parquet pages that an earlier run put at [start, end). */
  restore(rows: number, footer: Footer, start: number, end: number): void {
    this.framing.next({ bytes: NO_BYTES, rows, footer }, start);
    this.#counts.push(rows);
    this.size = end;
  }

  /** The last bytes, without which a file that has any is not valid. */
  end(notes: Notes): Uint8Array {
    return this.framing.tail(notes.index === undefined ? notes : { ...notes, partitionRows: this.#counts });
  }
}
