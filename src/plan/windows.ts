// Nodes for windows, and for aggregates over groups.
import { convert } from '../expr/coerce.js';
import { parsePeriod } from '../expr/frequency.js';
import type { Carry, Reach } from '../expr/functions/definition.js';
import { definitionOf } from '../expr/functions/index.js';
import { exprText } from '../expr/print.js';
import type { Named } from '../expr/tree.js';
import { identityOf, type Typed, type TypedCall, typedColumn } from '../expr/tree.js';
import { requireIndex } from './index-of.js';
import type { Plan } from './nodes.js';
import { passedOn, project, schemaOfOutputs } from './rowwise.js';

/** Undefined for an aggregate. */
export function reachOf(call: TypedCall): Reach | undefined {
  const definition = definitionOf(call.fn);
  return definition.kind === 'window' ? definition.reach(call) : undefined;
}

export const isCarry = (reach: Reach): reach is Carry => 'sides' in reach;

export function windowNode(input: Plan, calls: readonly Named<TypedCall>[], by: readonly string[] | undefined): Plan {
  return { kind: 'window', inputs: [input], calls, by, schema: [...input.schema, ...schemaOfOutputs(calls)] };
}

/** Adds a column for each call. Calls that need the same from other partitions share a node. */
export function withWindows(
  input: Plan,
  calls: readonly Named<TypedCall>[],
  newName: () => string,
  step: string,
): Plan {
  const values: Named[] = [];
  const groups = new Map<string, Named<TypedCall>[]>();
  const ranked = new Map<string, Typed>();
  const asColumn = (expr: Typed): Typed => {
    values.push({ name: newName(), expr });
    return typedColumn({ name: values.at(-1)!.name, type: expr.type });
  };
  for (const { name, expr: call } of calls) {
    const reach = reachOf(call);
    const args = [...call.args];
    if (reach?.kind === 'period') {
      const index = requireIndex(input, `${step}: ${exprText(call)}`, true);
      parsePeriod(reach.freq, index.type);
      args.push(typedColumn(index));
    }
    // What passes between partitions is values, and a carried one takes the place of its column's.
    const [x] = args;
    if (x && reach?.kind === 'carry') args[0] = asColumn(convert(x, reach.type ?? x.type));
    else if (x && reach?.kind === 'sorted') {
      // Ranks of the same values share a sort.
      args[0] = ranked.get(identityOf(x)) ?? (x.kind === 'column' ? x : asColumn(x));
      ranked.set(identityOf(x), args[0]);
    } else if (x && reach && x.kind !== 'column') args[0] = asColumn(x);
    const key = JSON.stringify(call.by ?? reach!.kind);
    groups.set(key, [...(groups.get(key) ?? []), { name, expr: { ...call, args } }]);
  }
  const prepared = project(input, [...passedOn(input.schema), ...values]);
  return [...groups.values()].reduce(
    (plan, group) => windowNode(plan, group, group[0]!.expr.by && [...new Set(group[0]!.expr.by)]),
    prepared,
  );
}
