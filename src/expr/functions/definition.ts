// What an entry in the table of functions says. Its type check, SQL, vector form, text form, builder method and line in
// the manual all follow from it. The SQL is its definition.

import type { DataType } from '../../../io/table/types.js';
import type { Typed, TypedCall } from '../tree.js';

/**
 * What a result is in a row, for TypeScript. `same` is the first argument's type, `list` an array of it, and `part` a
 * field or an item of it. `spelled` is the type that the second argument names.
 */
export type Returns =
  'same' | 'list' | 'part' | 'spelled' | 'count' | 'number' | 'boolean' | 'string' | 'strings' | 'date';

interface Common<R extends Returns> {
  /** As the manual shows them. `n?` may be left out, and `…` repeats. */
  readonly params: string;
  readonly doc: string;
  readonly returns: R;
  /** Converts the arguments and gives the result's type, or throws a `fault`. With `fn`, another function takes over. */
  check(args: readonly Typed[]): { args: readonly Typed[]; type: DataType; fn?: string };
}

export interface Scalar<R extends Returns = Returns> extends Common<R> {
  readonly kind: 'scalar';
  /** How it is written between its arguments. */
  readonly symbol?: string;
  /** It fails for no value, so it may be run on rows that a filter would have removed. */
  readonly total?: boolean | ((call: TypedCall) => boolean);
  /** Its result may be a value where an argument is null. */
  readonly seesNulls?: boolean;
  sql(args: readonly string[], call: TypedCall): string;
  /** Its stored value where all arguments are fixed, so that a scan can skip by it. It gets the integers among them. */
  fold?(values: readonly bigint[], call: TypedCall): bigint | undefined;
  /** Its vector form, in compute/evaluate/. Without one, DuckDB runs the SQL. */
  readonly vector?: string;
}

/** For what DuckDB cannot do. Its vector form is its definition, and runs even where the others are turned off. */
export interface WithoutSql<R extends Returns = Returns> extends Omit<Scalar<R>, 'sql'> {
  readonly vector: string;
}

export interface AggregateContext {
  readonly call: TypedCall;
  /** An integer that grows with the row's place in the frame. */
  order(): string;
  /** An aggregate's value for the whole group, for use inside another. */
  overGroup(sql: string): string;
}

/** Rows become states, states merge into states of the same types, and a state gives the value. */
export interface Aggregate<R extends Returns = Returns> extends Common<R> {
  readonly kind: 'aggregate';
  /**
   * It is given each distinct value once. Those are found by grouping on them, rather than by holding them in a state.
   * If they are `counted`, how many rows had the value is a second argument.
   */
  readonly distinct?: 'values' | 'counted';
  /** The argument whose null makes it pass over a row. By default, the first. */
  readonly skipsBy?: number;
  /** Its states are lists, and yet stay small however many rows go into them. */
  readonly bounded?: true;
  /** Aggregates of one family have the same states for the same first argument, so one set serves them all. */
  readonly family?: string;
  /** It needs each row's place in the frame. */
  readonly ordered?: boolean;
  /** Its vector form, in compute/aggregate/. Without one, DuckDB runs the SQL. */
  readonly vector?: string;
  states(call: TypedCall): DataType[];
  partial(args: readonly string[], context: AggregateContext): string[];
  /** Must pass over states that are null. */
  merge(states: readonly string[], context: AggregateContext): string[];
  final(states: readonly string[], call: TypedCall): string;
}

export type Side = 'before' | 'after';

/**
 * One row that stands for all of its group's rows on a side. It has a value in place of the first argument, and states.
 * For a `sorted` window the sides are in the order of that argument, not of the rows.
 */
export interface Carry {
  readonly kind: 'carry' | 'sorted';
  readonly sides: readonly Side[];
  /** Of the value, if that is not the argument's. */
  readonly type?: DataType;
  /** Each is a float64 that is 0 in a row which stands only for itself, but for `least`, which is a second value. */
  readonly states: readonly string[];
}

/** What a window needs from beyond its partition. */
export type Reach =
  | { readonly kind: Side; readonly rows: number }
  /** The rows within a frequency, on the index, which becomes the call's last argument. */
  | { readonly kind: 'period'; readonly freq: string }
  | Carry;

export interface WindowContext {
  readonly call: TypedCall;
  /** `over (…)` for a frame. By default it is in row order. */
  over(frame: string, order?: string): string;
  /** One of the numbers that it carries. */
  state(name: string): string;
  /** Computes a part first, so that another window may use it. */
  inner(sql: string): string;
}

/** A value for each row from the rows around it. */
export interface Window<R extends Returns = Returns> extends Common<R> {
  readonly kind: 'window';
  reach(call: TypedCall): Reach;
  sql(args: readonly string[], context: WindowContext): string;
  /** Its vector form, in compute/window/. Without one, DuckDB runs the SQL. */
  readonly vector?: string;
}

export type Definition = Scalar | WithoutSql | Aggregate | Window;

export const scalar = <R extends Returns>(entry: Omit<Scalar<R>, 'kind'>): Scalar<R> => ({ kind: 'scalar', ...entry });
export const withoutSql = <R extends Returns>(entry: Omit<WithoutSql<R>, 'kind'>): WithoutSql<R> => ({
  kind: 'scalar',
  ...entry,
});
export const aggregate = <R extends Returns>(entry: Omit<Aggregate<R>, 'kind'>): Aggregate<R> => ({
  kind: 'aggregate',
  ...entry,
});

export function arityOf({ params }: Definition): [least: number, most: number] {
  const names = params ? params.split(', ') : [];
  return [names.filter((name) => !/[?…]/.test(name)).length, params.includes('…') ? Infinity : names.length];
}
