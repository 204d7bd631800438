// What a worker can be asked to write. As in ops.ts, all of it is plain data.
import type { FileFormat } from '../../io/dataset/joiner.js';
import type { Notes } from '../../io/parquet/notes.js';
import type { Schema } from '../../io/table/types.js';

export interface Staging {
  readonly format: FileFormat;
  readonly partitionBy: readonly string[];
  readonly staging: string;
  readonly partition: number;
  /** What to call the output if writing fails. */
  readonly name: string;
  readonly notes: Notes;
}

/** Which keys' rows are held back, to join those of other partitions. */
export interface Hold {
  /** Those of fewer bytes. */
  readonly below: number;
  /** Only the partition's first key and its last, since no other partition has the rest. */
  readonly onlyEnds: boolean;
  /** They are stored in chunks of about this size. */
  readonly chunkBytes: number;
}

export interface FilesSink extends Staging {
  readonly kind: 'files';
  readonly evenEmpty: boolean;
  readonly hold?: Hold;
}

/** A piece of one file. A batch of less than `holdBelow` bytes is not encoded, but given packed and with no value. */
export interface PagesSink {
  readonly kind: 'pages';
  readonly format: FileFormat;
  readonly first: boolean;
  /** Rows beyond so many bytes of text are left for the calling thread to print. */
  readonly mostText: number;
  readonly holdBelow?: number;
}

/** Neighbouring rows of one partition's held file. */
export interface Span {
  readonly id: string;
  /** The bounds of the chunks that have them, and the rows there that come before them. */
  readonly starts: readonly number[];
  readonly skip: number;
  /** For each run of the rows in turn, which of the task's files it goes to, and its length. */
  readonly files: readonly number[];
  readonly rows: readonly number[];
}

/** Makes a file for each of `keys` from held rows. Each load is in memory by itself, and only one file can have several. */
export interface GatherOp extends Staging {
  readonly kind: 'gather';
  /** With the keys' columns, which are not among the held ones. */
  readonly schema: Schema;
  readonly keys: readonly string[];
  readonly loads: readonly (readonly Span[])[];
}
