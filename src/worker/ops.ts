// Everything that a worker can be asked to do. All of it is plain data.
import type { CsvFile, CsvFormat } from '../../io/csv/inspect.js';
import type { Dialect } from '../../io/csv/kernel.js';
import type { Cut } from '../../io/csv/split.js';
import type { ParquetPiece } from '../../io/parquet/decode.js';
import type { EncodeOptions } from '../../io/parquet/options.js';
import type { InputFile } from '../../io/store/store.js';
import type { Schema } from '../../io/table/types.js';

/** A cut that is known, or the position among a task's inputs of the one that finds it. */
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

export type Source =
  | { readonly kind: 'csv'; readonly format: CsvFormat; readonly pieces: readonly CsvPiece[] }
  | { readonly kind: 'parquet'; readonly schema: Schema; readonly pieces: readonly ParquetPiece[] }
  /** The batches of the task's first `count` inputs, one after another. */
  | { readonly kind: 'inputs'; readonly schema: Schema; readonly count: number };

export type Step =
  | { readonly kind: 'slice'; readonly start: number; readonly end: number }
  | { readonly kind: 'select'; readonly from: readonly string[]; readonly to: readonly string[] };

export type Sink =
  /** The batch, packed, as the result's body. */
  | { readonly kind: 'batch' }
  /** Nothing but the number of rows, which every result carries. */
  | { readonly kind: 'count' }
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
