// The logical plan: what a frame is, with no word of how it will be computed. A node used twice is one object.

import type { ArrowFile } from '../../io/arrow/ipc.js';
import type { CsvTable } from '../../io/csv/inspect.js';
import type { JsonTable } from '../../io/json/inspect.js';
import type { StoredIndex } from '../../io/parquet/indexes.js';
import type { ParquetFile } from '../../io/parquet/inspect.js';
import type { Column } from '../../io/table/column.js';
import type { Divisions } from '../../io/table/divisions.js';
import type { SortKey } from '../../io/table/order.js';
import type { DataType, Field, Schema } from '../../io/table/types.js';
import type { Nearness } from '../compute/join/nearest.js';
import type { Melt } from '../compute/melt.js';
import type { GapColumns, Periods } from '../expr/periods.js';
import type { Named, Typed, TypedCall } from '../expr/tree.js';
import type { Parcel } from '../graph/task.js';
import type { Spool } from '../runtime/spool.js';
import type { UserFunction, WorkOn } from './work-nodes.js';

interface Node<Inputs extends readonly Plan[] = readonly [Plan]> {
  readonly inputs: Inputs;
  readonly schema: Schema;
  /** The copy of a stream or an iterable that it reads, which lives as long as some node has it. */
  readonly spool?: Spool;
}

/** A scan decodes only the columns, and their fields, of its `schema`. With no `blockSize`, the engine chooses one. */
export interface CsvScan extends Node<readonly []> {
  readonly kind: 'csv';
  readonly table: CsvTable;
  /** Conditions that a later filter applies, so that files whose folders cannot meet them need not be decoded. */
  readonly conditions?: readonly Typed[];
  readonly blockSize?: number;
}

/** Of both JSON readers. Stored checkpoints are named by a hash that includes the kind. */
export interface JsonlScan extends Node<readonly []> {
  readonly kind: 'jsonl';
  readonly table: JsonTable;
  readonly conditions?: readonly Typed[];
  readonly blockSize?: number;
}

export interface ArrowScan extends Node<readonly []> {
  readonly kind: 'arrow';
  readonly files: readonly ArrowFile[];
  readonly blockSize?: number;
}

export type Scan = CsvScan | JsonlScan | ArrowScan | ParquetScan;

export interface ParquetScan extends Node<readonly []> {
  readonly kind: 'parquet';
  readonly files: readonly ParquetFile[];
  readonly blockSize?: number;
  /** Conditions that a later filter applies, so that row groups which cannot meet them need not be read. */
  readonly conditions: readonly Typed[];
  /** The columns of `schema` that are fields, at some depth, of the files' structs. */
  readonly fields?: readonly { readonly name: string; readonly column: string; readonly path: readonly string[] }[];
  /** It sets the partitions even if its column is not read. */
  readonly index?: StoredIndex;
}

/** Partitions that exist already, as packed batches. */
export interface Memory extends Node<readonly []> {
  readonly kind: 'memory';
  /** `unpersist` empties this, and `origin` is then computed again. */
  readonly parts: readonly Parcel[];
  readonly origin?: Plan;
  readonly index?: { readonly name: string; readonly divisions: Divisions };
}

/** Each partition is the result of lazy work. */
export interface FromWorks extends Node<readonly []> {
  readonly kind: 'works';
  readonly label: string;
  readonly works: readonly WorkOn<Plan>[];
}

/** The first input with the columns of the second, row by row. `sizes` are those of the second's partitions. */
export interface Beside extends Node<readonly [Plan, Plan]> {
  readonly kind: 'beside';
  readonly sizes: readonly number[];
}

/** Each expression looks at its own row alone. */
export interface Project extends Node {
  readonly kind: 'project';
  readonly outputs: readonly Named[];
}

export interface Filter extends Node {
  readonly kind: 'filter';
  readonly predicate: Typed;
}

/** The keys, then one column for each aggregate. With no keys it has one row. */
export interface Aggregate extends Node {
  readonly kind: 'aggregate';
  readonly keys: readonly string[];
  readonly calls: readonly Named<TypedCall>[];
  readonly splitOut?: number;
}

/** The first input's columns, and beside every row the one row of the second. */
export interface Attach extends Node<readonly [Plan, Plan]> {
  readonly kind: 'attach';
}

/** One row of each key. */
export interface Distinct extends Node {
  readonly kind: 'distinct';
  readonly keys: readonly string[];
  /** By default, the first. `none` leaves out each key that has several. */
  readonly keep?: 'last' | 'none';
}

export interface Limit extends Node {
  readonly kind: 'limit';
  readonly count: number;
  /** The rows to pass over first. */
  readonly offset?: number;
  /** It takes the last rows instead, and has no offset. */
  readonly fromEnd?: boolean;
}

/** Each row draws a number from 0 up to 1, and stays if that is from `from` up to `fraction`. */
export interface Sample extends Node {
  readonly kind: 'sample';
  readonly from?: number;
  readonly fraction: number;
  readonly seed: number;
}

export interface Explode extends Node {
  readonly kind: 'explode';
  readonly name: string;
}

export interface Melted extends Node {
  readonly kind: 'melt';
  readonly melt: Melt;
}

export interface Concat extends Node<readonly Plan[]> {
  readonly kind: 'concat';
  /** Set if the inputs' ranges are known to follow one another. */
  readonly index?: string;
}

export interface UserArgs {
  /** With null where a lazy value goes. */
  readonly template: unknown;
  /** The template as it was at the call, if it can be sent; else what in it cannot. */
  readonly sendable: Uint8Array | { readonly obstacle: string };
  /** Where each of the node's inputs after the first goes. */
  readonly fills: readonly { readonly path: readonly unknown[]; readonly as: 'value' | 'table' }[];
  /** Where each of the node's `works` goes. */
  readonly paths: readonly (readonly unknown[])[];
}

/** The user's function on each partition, or on each group. */
export interface UserMap extends Node<readonly [Plan, ...Plan[]]> {
  readonly kind: 'map';
  readonly label: string;
  readonly user: UserFunction;
  readonly args?: UserArgs;
  readonly works?: readonly WorkOn<Plan>[];
  readonly local: boolean;
  readonly preservesIndex?: boolean;
  readonly perRow?: 'numbers' | 'bigint';
  /** The function says whether a row stays. */
  readonly filters?: boolean;
  /** The columns that the function must give. It may leave out the input's. */
  readonly adds?: readonly string[];
  /** Rows from the neighbouring partitions, which are cut from the result again. */
  readonly overlap?: { readonly before: number; readonly after: number };
  readonly groupBy?: readonly string[];
  readonly splitOut?: number;
}

export interface UserSql extends Node {
  readonly kind: 'userSql';
  readonly sql: string;
}

/** What a first run found by looking at the data, so that later runs have the same divisions. */
export interface Memo {
  divisions?: Divisions;
  /** Each input partition's least and greatest key if they were in order, or null if not, and for which block size. */
  ranges?: { readonly ends: readonly Column[] | null; readonly blockSize: number };
}

export interface SetIndex extends Node {
  readonly kind: 'setIndex';
  readonly name: string;
  readonly npartitions?: number;
  readonly divisions?: Divisions;
  /** The user's promise, which is verified. */
  readonly sorted: boolean;
  readonly memo: Memo;
}

export interface ResetIndex extends Node {
  readonly kind: 'resetIndex';
}

/** The rows whose index lies between two keys, both included. */
export interface Loc extends Node {
  readonly kind: 'loc';
  readonly from?: Column;
  readonly to?: Column;
}

export interface Partitions extends Node {
  readonly kind: 'partitions';
  readonly positions: readonly number[];
}

export type Partitioning =
  | { readonly npartitions: number }
  | { readonly partitionSize: number }
  | { readonly divisions: Divisions }
  | { readonly freq: string };

export interface Repartition extends Node {
  readonly kind: 'repartition';
  readonly to: Partitioning;
  readonly memo: Memo;
}

export interface Sort extends Node {
  readonly kind: 'sort';
  readonly by: readonly SortKey[];
  /** Only this many rows are wanted. */
  readonly limit?: number;
}

export const MERGE_KINDS = ['inner', 'left', 'right', 'outer', 'semi', 'anti'] as const;
export type MergeKind = (typeof MERGE_KINDS)[number];

export interface MergeKey {
  readonly left: string;
  readonly right: string;
  /** In which the two are compared. */
  readonly type: DataType;
}

/** A column of one side or, for a shared key, of whichever side has the row. */
export interface MergeOutput extends Field {
  readonly left?: string;
  readonly right?: string;
}

/** With no keys, every row matches every other. */
export interface Merge extends Node<readonly [Plan, Plan]> {
  readonly kind: 'merge';
  readonly how: MergeKind;
  readonly keys: readonly MergeKey[];
  readonly schema: readonly MergeOutput[];
  /** Set if one of the keys is both sides' index: which key, and the output that is then the index, if one is. */
  readonly aligned?: { readonly key: MergeKey; readonly index?: string };
}

/** Each left row with the right row that has its values in `by` and is nearest in `on`. The right has no null key. */
export interface Asof extends Node<readonly [Plan, Plan]>, Nearness {
  readonly kind: 'asof';
  readonly on: MergeKey;
  readonly by: readonly MergeKey[];
  readonly schema: readonly MergeOutput[];
}

/** The input's columns, then one for each call. Without `by`, the calls are windows with one kind of reach. */
export interface Windowed extends Node {
  readonly kind: 'window';
  readonly calls: readonly Named<TypedCall>[];
  readonly by?: readonly string[];
}

/** Adds a row of nulls for each period that the index, which holds the starts of periods, lacks. */
export interface FillPeriods extends Node, Periods {
  readonly kind: 'fillPeriods';
  /** The same within each group, where there is no index. */
  readonly groups?: GapColumns;
}

export type Plan =
  | Scan
  | Memory
  | FromWorks
  | Beside
  | Project
  | Filter
  | Aggregate
  | Attach
  | Distinct
  | Limit
  | Sample
  | Explode
  | Melted
  | Concat
  | UserMap
  | UserSql
  | SetIndex
  | ResetIndex
  | Loc
  | Partitions
  | Repartition
  | Sort
  | Merge
  | Asof
  | Windowed
  | FillPeriods;
