export { DdfError, type DdfErrorCode, type Warning } from '../io/errors.js';
export { DataFrame, type RowOptions } from './frame/dataframe.js';
export { type CsvReadOptions, type ParquetReadOptions, type Paths, readCsv, readParquet } from './frame/readers.js';
export type { ParquetWriteOptions } from './frame/writers.js';
export type { WriteResult } from './lower/write.js';
export { configure, createEngine, type Engine, type EngineOptions, type RunOptions } from './runtime/engine.js';
export type { EngineEvent, Progress } from './runtime/events.js';
