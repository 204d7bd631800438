// Everything that a worker can be asked to do. All of it is plain data. An `input` is a position among a task's inputs.
import type { CsvFile, CsvFormat } from '../../io/csv/inspect.js';
import type { Dialect } from '../../io/csv/kernel.js';
import type { Cut } from '../../io/csv/split.js';
import type { ParquetPiece } from '../../io/parquet/decode.js';
import type { EncodeOptions } from '../../io/parquet/options.js';
import type { InputFile } from '../../io/store/store.js';
import type { Field, Schema } from '../../io/table/types.js';

/** A cut that is known, or the input that finds it. */
export type CutRef = Cut | number;

export interface CutOp {
  readonly kind: 'cut';
  readonly file: InputFile;
  readonly dialect: Dialect;
  readonly from: CutRef;
  readonly target: number;
}

export interface CsvPiece {
  readonly csv: CsvFile;
  readonly from: CutRef;
  readonly to: CutRef;
}

/** The value of the task that ends a shuffle's writing. */
export interface ShuffleIndex {
  /** The files that have rows, by their names in the shuffle's folder, in row order. */
  readonly files: Int32Array;
}

/** Buckets [first, end) of the shuffle whose index is an input. */
export interface ShuffleRead {
  readonly kind: 'shuffle';
  readonly schema: Schema;
  readonly folder: string;
  readonly input: number;
  readonly first: number;
  readonly end: number;
}

export type Source =
  | { readonly kind: 'csv'; readonly format: CsvFormat; readonly pieces: readonly CsvPiece[] }
  | { readonly kind: 'parquet'; readonly schema: Schema; readonly pieces: readonly ParquetPiece[] }
  /** The batches of the task's first `count` inputs, one after another. One with no body has no rows. */
  | { readonly kind: 'inputs'; readonly schema: Schema; readonly count: number }
  | ShuffleRead;

export interface SqlStep {
  readonly kind: 'sql';
  /** Reads the table `t`. */
  readonly sql: string;
  /** The columns of `t`, which are c0, c1, … Null is the row's place in the frame. */
  readonly reads: readonly (string | null)[];
  /** Each is a column of the SQL's result, or one of the batch's that goes around the kernel. */
  readonly outputs: readonly (Field & { readonly from: number | string })[];
  /** With `some`, the result's last column says which. */
  readonly keepsRows: 'all' | 'some' | 'none';
  /** Its results are partial, so it may as well be run on parts of the batch. */
  readonly divisible: boolean;
  readonly partition: number;
  readonly label: string;
}

export interface UserSqlStep {
  readonly kind: 'userSql';
  readonly sql: string;
  /** Absent while it is being found out. */
  readonly schema?: Schema;
}

/** A user's function in a form that can be sent. */
export type Code =
  | { readonly kind: 'source'; readonly source: string; readonly id: string }
  | { readonly kind: 'module'; readonly url: string; readonly name: string };

/** A place in `args` that takes the result of a frame: its one value, or the whole table. */
export interface Fill {
  readonly path: readonly unknown[];
  readonly as: 'value' | 'table';
  readonly schema: Schema;
  readonly input: number;
}

export interface UserCall {
  readonly label: string;
  readonly schema: Schema;
  /** Call it for each group of these columns rather than for the partition. */
  readonly groupBy?: readonly string[];
  /** `id` is the same for every partition, so that a worker prepares them once. */
  readonly args?: { readonly id: string; readonly input: number; readonly fills: readonly Fill[] };
  readonly partition: number;
  readonly npartitions: number;
}

export type Step =
  | SqlStep
  | UserSqlStep
  | (UserCall & { readonly kind: 'user'; readonly code: Code })
  | { readonly kind: 'slice'; readonly start: number; readonly end: number }
  | { readonly kind: 'select'; readonly from: readonly string[]; readonly to: readonly string[] }
  | { readonly kind: 'conform'; readonly schema: Schema }
  /** Adds the columns of an input that has one row. */
  | { readonly kind: 'attach'; readonly input: number; readonly schema: Schema }
  | { readonly kind: 'explode'; readonly name: string }
  /** `input` has the number of rows before this partition. */
  | { readonly kind: 'sample'; readonly fraction: number; readonly seed: number; readonly input?: number }
  /** Adds each row's place in the frame. */
  | { readonly kind: 'number'; readonly name: string; readonly partition: number }
  /** Keeps one row for each key: the first, or the one that is least in the column `order`. */
  | { readonly kind: 'firstRows'; readonly keys: readonly string[]; readonly order?: string };

/** How rows find their bucket. */
export type Route = { readonly kind: 'hash'; readonly keys: readonly string[] };

export interface ShuffleWrite {
  readonly kind: 'shuffle';
  readonly path: string;
  readonly buckets: number;
  readonly route: Route;
  /** A batch up to this size is returned as the body instead. */
  readonly keepUpTo?: number;
}

export type Sink =
  /** The batch, packed, as the result's body. */
  | { readonly kind: 'batch' }
  /** Nothing but the number of rows, which every result carries. */
  | { readonly kind: 'count' }
  | { readonly kind: 'schema' }
  /** The value is the size of each bucket. */
  | ShuffleWrite
  /** A whole file. With no rows it is written only if `evenEmpty`. */
  | {
      readonly kind: 'parquetFile';
      readonly options: EncodeOptions;
      readonly path: string;
      readonly name: string;
      readonly evenEmpty: boolean;
    }
  /** Pages as the body and their footer as the value, for the calling thread to join. */
  | { readonly kind: 'parquetPages'; readonly options: EncodeOptions };

/** A partition from where it comes to where it goes, without leaving the worker. */
export interface PipelineOp {
  readonly kind: 'pipeline';
  readonly source: Source;
  readonly steps: readonly Step[];
  readonly sink: Sink;
}

export type WorkerOp = CutOp | PipelineOp;
