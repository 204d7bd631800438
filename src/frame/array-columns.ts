// Arrays among the values of an `assign`. The frame knows them only by this method, so it never loads them.
import { namesOf } from '../../io/table/types.js';
import { col, treeOf } from '../expr/builder.js';
import { assign } from '../plan/expressions.js';
import type { Plan } from '../plan/nodes.js';
import { select } from '../plan/rowwise.js';

export const TO_COLUMN: unique symbol = Symbol('toColumn');

export interface ColumnLike {
  /** A frame of one column, and the sizes of its partitions. */
  [TO_COLUMN](name: string): { readonly plan: Plan; readonly sizes: readonly number[] };
}

/** Each array goes beside the frame under a spare name, so that the expressions still see the frame as it was. */
export function assignAny(input: Plan, entries: readonly (readonly [string, unknown])[]): Plan {
  const taken = new Set([...namesOf(input.schema), ...entries.map(([name]) => name)]);
  const kept = [...taken];
  let wider = input;
  const trees = entries.map(([name, formula]) => {
    if (!(TO_COLUMN in Object(formula))) return [name, treeOf(formula)] as const;
    let spare = `${name} `;
    while (taken.has(spare)) spare += ' ';
    taken.add(spare);
    const { plan, sizes } = (formula as ColumnLike)[TO_COLUMN](spare);
    wider = { kind: 'beside', inputs: [wider, plan], sizes, schema: [...wider.schema, ...plan.schema] };
    return [name, treeOf(col(spare))] as const;
  });
  const assigned = assign(wider, trees, 'assign');
  return wider === input ? assigned : select(assigned, kept);
}
