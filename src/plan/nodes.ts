// The logical plan: what a frame is, with no word of how it will be computed. A node used twice is one object.
import type { CsvTable } from '../../io/csv/inspect.js';
import type { ParquetFile } from '../../io/parquet/inspect.js';
import type { Schema } from '../../io/table/types.js';
import type { Typed, TypedCall } from '../expr/tree.js';
import type { Parcel } from '../graph/task.js';

interface Node<Inputs extends readonly Plan[] = readonly [Plan]> {
  readonly inputs: Inputs;
  readonly schema: Schema;
}

export interface Named<T extends Typed = Typed> {
  readonly name: string;
  readonly expr: T;
}

/** A scan decodes only the columns of its `schema`. With no `blockSize`, the engine chooses one. */
export interface CsvScan extends Node<readonly []> {
  readonly kind: 'csv';
  readonly table: CsvTable;
  readonly blockSize?: number;
}

export interface ParquetScan extends Node<readonly []> {
  readonly kind: 'parquet';
  readonly files: readonly ParquetFile[];
  readonly blockSize?: number;
  /** Conditions that a later filter applies, so that row groups which cannot meet them need not be read. */
  readonly conditions: readonly Typed[];
}

/** Partitions that exist already, as packed batches. */
export interface Memory extends Node<readonly []> {
  readonly kind: 'memory';
  readonly parts: readonly Parcel[];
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

/** The first row of each key. */
export interface Distinct extends Node {
  readonly kind: 'distinct';
  readonly keys: readonly string[];
}

export interface Limit extends Node {
  readonly kind: 'limit';
  readonly count: number;
}

export interface Sample extends Node {
  readonly kind: 'sample';
  readonly fraction: number;
  readonly seed: number;
}

export interface Explode extends Node {
  readonly kind: 'explode';
  readonly name: string;
}

export interface Concat extends Node<readonly Plan[]> {
  readonly kind: 'concat';
}

export type UserFunction =
  | { readonly kind: 'function'; readonly fn: (...args: never[]) => unknown }
  | { readonly kind: 'module'; readonly url: string; readonly name: string };

export interface UserArgs {
  /** With null where a lazy value goes. */
  readonly template: unknown;
  /** The template as it was at the call, if it can be sent; else what in it cannot. */
  readonly sendable: Uint8Array | { readonly obstacle: string };
  /** Where each of the node's inputs after the first goes. */
  readonly fills: readonly { readonly path: readonly unknown[]; readonly as: 'value' | 'table' }[];
}

/** The user's function on each partition, or on each group. */
export interface UserMap extends Node<readonly [Plan, ...Plan[]]> {
  readonly kind: 'map';
  readonly label: string;
  readonly user: UserFunction;
  readonly args?: UserArgs;
  readonly local: boolean;
  readonly groupBy?: readonly string[];
  readonly splitOut?: number;
}

export interface UserSql extends Node {
  readonly kind: 'userSql';
  readonly sql: string;
}

export type Plan =
  | CsvScan
  | ParquetScan
  | Memory
  | Project
  | Filter
  | Aggregate
  | Attach
  | Distinct
  | Limit
  | Sample
  | Explode
  | Concat
  | UserMap
  | UserSql;
