// The writers' options, checked.
import { fileURLToPath } from 'node:url';
import { destination, WRITE_MODES, type WriteMode } from '../../io/dataset/output.js';
import { DdfError, invalid } from '../../io/errors.js';
import { COMPRESSIONS, type Compression } from '../../io/parquet/options.js';
import type { Goal } from '../lower/goal.js';
import { type WriteResult, writeParquet } from '../lower/write.js';
import type { Plan } from '../plan/nodes.js';
import { checkChoice, checkCount, checkOptions, checkText } from '../runtime/arguments.js';

export interface ParquetWriteOptions {
  /** What to do if there is data at the path. By default, `error`. */
  readonly mode?: WriteMode;
  /** By default, `snappy`. */
  readonly compression?: Compression | 'uncompressed';
  /** The most rows in a row group. One never spans two partitions. */
  readonly rowGroupSize?: number;
}

const DEFAULT_ROW_GROUP_SIZE = 2 ** 20;

export function checkOutputPath(method: string, path: string | URL): string {
  const name = path instanceof URL ? path.href : checkText(`${method}: the path`, path);
  if (name.startsWith('file://')) return fileURLToPath(name);
  if (name === '' || name.includes('\0')) throw invalid(`${method}: the path is empty or holds a NUL.`);
  if (!/^[a-z][a-z\d+]+:\/\//i.test(name)) return name;
  throw new DdfError('UNSUPPORTED', 'ddf writes local files only, and the output is a remote URL.');
}

export function parquetGoal(
  method: string,
  plan: Plan,
  path: string | URL,
  options: ParquetWriteOptions,
  otherOptions: readonly string[],
  fingerprint?: string,
): Goal<WriteResult> {
  checkOptions(method, options, ['mode', 'compression', 'rowGroupSize', ...(otherOptions as never[])]);
  if (plan.schema.length === 0) throw invalid(`${method}: a Parquet file needs at least one column.`);
  const { mode = 'error', compression = 'snappy', rowGroupSize = DEFAULT_ROW_GROUP_SIZE } = options;
  return writeParquet(
    plan,
    destination(checkOutputPath(method, path), '.parquet', checkChoice('mode', mode, WRITE_MODES)),
    {
      compression: checkChoice('compression', compression === 'uncompressed' ? 'none' : compression, COMPRESSIONS),
      rowGroupSize: checkCount('rowGroupSize', rowGroupSize, 1, 2 ** 31 - 1),
    },
    fingerprint,
  );
}
