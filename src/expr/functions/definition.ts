// What an entry in the table of functions says. Its type check, SQL, text form, builder method and line in the manual
// all follow from it.
import type { DataType } from '../../../io/table/types.js';
import type { Typed, TypedCall } from '../tree.js';

/** What a result is in a row, for TypeScript. `same` is the first argument's type, and `list` an array of it. */
export type Returns = 'same' | 'list' | 'count' | 'number' | 'boolean' | 'string' | 'strings' | 'date';

interface Common<R extends Returns> {
  /** As the manual shows them. `n?` may be left out, and `…` repeats. */
  readonly params: string;
  readonly doc: string;
  readonly returns: R;
  /** Converts the arguments and gives the result's type, or throws a `fault`. */
  check(args: readonly Typed[]): { args: readonly Typed[]; type: DataType };
}

export interface Scalar<R extends Returns = Returns> extends Common<R> {
  readonly kind: 'scalar';
  /** How it is written between its arguments. */
  readonly symbol?: string;
  /** It fails for no value, so it may be run on rows that a filter would have removed. */
  readonly total?: boolean;
  sql(args: readonly string[], call: TypedCall): string;
}

export interface AggregateContext {
  readonly call: TypedCall;
  /** An integer that grows with the row's place in the frame. */
  order(): string;
  /** An aggregate's value for the whole group, for use inside another. Only while merging. */
  overGroup(sql: string): string;
}

/** Rows become states, states merge into states of the same types, and a state gives the value. */
export interface Aggregate<R extends Returns = Returns> extends Common<R> {
  readonly kind: 'aggregate';
  /** It counts distinct values, which are found by grouping on them rather than by holding them in a state. */
  readonly distinct?: boolean;
  states(call: TypedCall): DataType[];
  partial(args: readonly string[], context: AggregateContext): string[];
  /** Must pass over states that are null. */
  merge(states: readonly string[], context: AggregateContext): string[];
  final(states: readonly string[], call: TypedCall): string;
}

export type Definition = Scalar | Aggregate;

export const scalar = <R extends Returns>(entry: Omit<Scalar<R>, 'kind'>): Scalar<R> => ({ kind: 'scalar', ...entry });
export const aggregate = <R extends Returns>(entry: Omit<Aggregate<R>, 'kind'>): Aggregate<R> => ({
  kind: 'aggregate',
  ...entry,
});

export function arityOf({ params }: Definition): [least: number, most: number] {
  const names = params.split(', ');
  return [names.filter((name) => !/[?…]/.test(name)).length, params.includes('…') ? Infinity : names.length];
}
