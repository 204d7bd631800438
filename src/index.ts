export { DdfError, type DdfErrorCode, type Warning } from '../io/errors.js';
export { compute } from './delayed/compute.js';
export type { Delayed } from './delayed/delayed.js';
export { col, count, type Expr, expr, lit, when } from './expr/builder.js';
export { DataFrame, type GroupBy, type Resampled } from './frame/dataframe.js';
export {
  type CsvReadOptions,
  type JsonlReadOptions,
  type ParquetReadOptions,
  type Paths,
  readArrow,
  readCsv,
  readJsonl,
  readParquet,
} from './frame/readers.js';
export type { RowOptions } from './frame/results.js';
export { concat, fromArrow, fromColumns, fromRows, type MemoryOptions } from './frame/sources.js';
export { fromModule, type PartitionContext } from './frame/user-functions.js';
export type { CsvWriteOptions, JsonlWriteOptions, ParquetWriteOptions } from './frame/writers.js';
export type { WriteResult } from './lower/write.js';
export { configure, createEngine, type Engine, type EngineOptions, type RunOptions } from './runtime/engine.js';
export type { EngineEvent, Progress } from './runtime/events.js';
