// What the vector form of a window is given, and gives.
import type { Vector } from '../../../io/table/vector.js';
import type { Side } from '../../expr/functions/definition.js';
import type { TypedCall } from '../../expr/tree.js';

/** Rows that are arranged group by group, each in its own order. */
export interface Arranged {
  readonly count: number;
  readonly groups: number;
  /** The address of where each group starts, and the last ends. */
  readonly starts: number;
  /** The values of one of the call's arguments, flat. The last is at -1. */
  argument(position: number): Vector;
  /** One of the states that it carries, flat. Undefined if every row stands only for itself. */
  state(name: string): Vector | undefined;
}

/** A row for each group: the `value` in place of the first argument, and each state under its name. */
export type Condensed = Readonly<Record<string, Vector>>;

export interface WindowForm {
  compute(call: TypedCall, rows: Arranged): Vector;
  /**
   * For a window that carries state: the row that stands for each group, as seen by rows which have it on this `side`.
   * Condensing such rows again must give what condensing all that they stand for would.
   */
  condense?(call: TypedCall, rows: Arranged, side: Side): Condensed;
}
