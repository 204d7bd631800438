export { DdfError, type DdfErrorCode, type Warning } from '../io/errors.js';
export { compute } from './delayed/compute.js';
export { type Delayed, delayed, type TaskOptions } from './delayed/delayed.js';
export { configure, createEngine, type Engine } from './delayed/engine.js';
export { fromModule } from './delayed/functions.js';
export { asCompleted, type Future } from './delayed/future.js';
export { graph, ref } from './delayed/graph.js';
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
export { concat, fromArrow, fromColumns, fromDelayed, fromRows, type MemoryOptions } from './frame/sources.js';
export type { PartitionContext } from './frame/user-functions.js';
export type { CsvWriteOptions, JsonlWriteOptions, ParquetWriteOptions } from './frame/writers.js';
export type { WriteResult } from './lower/write.js';
export type { Dashboard } from './observe/dashboard.js';
export type { EngineOptions, RunOptions } from './runtime/engine.js';
export type { EngineEvent, Progress } from './runtime/events.js';
