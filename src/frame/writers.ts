// The writers' options, checked.
import { fileURLToPath } from 'node:url';
import { checkMark } from '../../io/csv/options.js';
import { destination, WRITE_MODES, type WriteMode } from '../../io/dataset/destination.js';
import { DdfError, invalid } from '../../io/errors.js';
import { COMPRESSIONS, type Compression, ENCODINGS, type Encodings } from '../../io/parquet/options.js';
import { isS3, isUrl, redacted } from '../../io/store/paths.js';
import { placeOf } from '../../io/store/s3.js';
import { isNested, typeName } from '../../io/table/types.js';
import { quoted } from '../../io/wording.js';
import type { Goal } from '../lower/goal.js';
import { type WriteResult, writeGoal } from '../lower/write/files.js';
import { checkDistinct } from '../plan/columns.js';
import { orderable } from '../plan/layout.js';
import type { Plan } from '../plan/nodes.js';
import {
  checkChoice,
  checkCount,
  checkFlag,
  checkOptions,
  checkText,
  checkTexts,
  optional,
} from '../runtime/arguments.js';

export interface ParquetWriteOptions<Name extends string = string> {
  /**
   * What to do if there is data at the path. By default, `error`. `replace` needs `partitionBy`: it replaces the hive
   * folders that the frame has rows for, and keeps the others.
   */
  readonly mode?: WriteMode;
  /** By default, `snappy`. */
  readonly compression?: Compression | 'uncompressed';
  /** By default `compatible`: plain and dictionary pages. `compact` allows delta packing, which some readers lack. */
  readonly encodings?: Encodings;
  /** The most rows in a row group. One never spans two partitions. */
  readonly rowGroupSize?: number;
  /** Columns whose values name hive folders. */
  readonly partitionBy?: Name | readonly Name[];
  /** Reuse the partitions that an interrupted run of this job finished, and keep this run's if it fails. */
  readonly resume?: boolean;
}

export interface JsonlWriteOptions {
  readonly mode?: 'error' | 'overwrite';
}

export interface CsvWriteOptions extends JsonlWriteOptions {
  /** By default a comma, or a tab if the path ends in .tsv. */
  readonly delimiter?: string;
  readonly header?: boolean;
  /**
   * Write a byte-order mark, CRLF, and `'` before text that a spreadsheet would run as a formula. With `false`,
   * such text is written as it is, with no warning.
   */
  readonly spreadsheet?: boolean;
}

const DEFAULT_ROW_GROUP_SIZE = 2 ** 20;

export function checkOutputPath(method: string, path: string | URL): string {
  const name = path instanceof URL ? path.href : checkText(`${method}: the path`, path);
  if (name.startsWith('file://')) return fileURLToPath(name);
  if (name === '' || name.includes('\0')) throw invalid(`${method}: the path is empty or holds a NUL.`);
  if (!isUrl(name) || (isS3(name) && placeOf(name))) return name;
  throw new DdfError('UNSUPPORTED', `ddf cannot write to ${quoted(redacted(name))}.`, {
    remedy: 'Give a local path, or one that starts with s3://.',
  });
}

/** `otherOptions` are the caller's to check. */
export function parquetGoal(
  method: string,
  plan: Plan,
  path: string | URL,
  options: ParquetWriteOptions,
  otherOptions: readonly string[],
  checkpoint?: string,
): Goal<WriteResult> {
  checkOptions(method, options, [
    'mode',
    'compression',
    'encodings',
    'rowGroupSize',
    'partitionBy',
    'resume',
    ...(otherOptions as never[]),
  ]);
  const { mode = 'error', compression = 'snappy', rowGroupSize = DEFAULT_ROW_GROUP_SIZE, resume = false } = options;
  const to = destination(checkOutputPath(method, path), '.parquet', checkChoice('mode', mode, WRITE_MODES));
  const partitionBy = checkTexts('partitionBy', options.partitionBy ?? []).map(
    (name) => orderable(plan.schema, name, 'partitionBy').name,
  );
  checkDistinct(partitionBy, 'partitionBy');
  if (plan.schema.length === partitionBy.length)
    throw invalid(
      `${method}: a Parquet file needs a column${partitionBy.length > 0 ? ' besides those of partitionBy' : ''}.`,
    );
  if (to.single && partitionBy.length > 0)
    throw invalid(
      'partitionBy writes folders, and a path that ends in .parquet is one file.',
      'Give the path of a folder.',
    );
  if (mode === 'replace' && partitionBy.length === 0)
    throw invalid(`${method}: only hive folders can be replaced, and no columns were given for them.`, {
      library: "Pass partitionBy, or mode: 'overwrite' to replace everything.",
      cli: 'Pass --partition-by, or --overwrite to replace everything.',
    });
  const format = {
    kind: 'parquet',
    compression: checkChoice('compression', compression === 'uncompressed' ? 'none' : compression, COMPRESSIONS),
    rowGroupSize: checkCount('rowGroupSize', rowGroupSize, 1, 2 ** 31 - 1),
    encodings: checkChoice('encodings', options.encodings ?? 'compatible', ENCODINGS),
  } as const;
  return writeGoal({ plan, to: { ...to, resume: checkFlag('resume', resume) }, format, partitionBy, checkpoint });
}

export const TEXT_EXTENSIONS = { csv: /\.(csv|tsv|txt)(\.gz)?$/i, jsonl: /\.(jsonl|ndjson|json)(\.gz)?$/i };

export function textGoal(
  kind: 'csv' | 'jsonl',
  plan: Plan,
  path: string | URL,
  options: CsvWriteOptions,
  otherOptions: readonly string[],
): Goal<WriteResult> {
  const method = kind === 'csv' ? 'toCsv' : 'toJsonl';
  checkOptions(method, options, [
    'mode',
    ...(kind === 'csv' ? (['delimiter', 'header', 'spreadsheet'] as const) : []),
    ...(otherOptions as never[]),
  ]);
  const name = checkOutputPath(method, path);
  const extension = TEXT_EXTENSIONS[kind].exec(name)?.[0].toLowerCase() ?? `.${kind}`;
  const to = destination(
    name,
    extension,
    checkChoice('mode', options.mode ?? 'error', ['error', 'overwrite'] as const),
  );
  const gzip = extension.endsWith('.gz');
  if (plan.schema.length === 0) throw invalid(`${method}: the frame has no columns.`);
  if (kind === 'jsonl') return writeGoal({ plan, to, format: { kind, gzip }, partitionBy: [] });
  const odd = plan.schema.find(({ type }) => isNested(type) || type.kind === 'binary');
  if (odd) {
    throw new DdfError(
      'UNSUPPORTED',
      `toCsv: column ${quoted(odd.name)} is ${typeName(odd.type)}, which would not read back from CSV.`,
      {
        column: odd.name,
        remedy: 'Drop it, or use toJsonl or toParquet.',
      },
    );
  }
  const delimiter = checkMark(
    'delimiter',
    checkText('delimiter', options.delimiter ?? (extension.startsWith('.tsv') ? '\t' : ',')),
  );
  if (delimiter === '"') throw invalid('The delimiter and the quote must differ.');
  return writeGoal({
    plan,
    to,
    format: {
      kind,
      gzip,
      delimiter,
      header: checkFlag('header', options.header ?? true),
      spreadsheet: optional(options.spreadsheet, (flag) => checkFlag('spreadsheet', flag)),
    },
    partitionBy: [],
  });
}
