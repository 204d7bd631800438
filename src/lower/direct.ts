// Which aggregates need no SQL: see worker/grouping.ts.
import { type DataType, isFloat } from '../../io/table/types.js';
import { constantNumber } from '../expr/coerce.js';
import type { Typed, TypedCall } from '../expr/tree.js';
import type { Aggregate } from '../plan/nodes.js';
import { canBeKey, isDirect, isPlainNumber } from '../worker/grouping.js';

/** A number that stands after the first argument, such as a quantile's fraction. */
export function constantOf({ fn, args }: TypedCall): number | undefined {
  return fn !== 'corr' && args[1] ? constantNumber(args[1], fn, 0, Infinity, false) : undefined;
}

const variablesOf = (call: TypedCall): readonly Typed[] =>
  constantOf(call) === undefined ? call.args : call.args.slice(0, 1);

/** A column that is only widened on its way in counts as plain. */
function plainName(arg: Typed): string | undefined {
  if (arg.kind === 'column') return arg.name;
  const [inner] = arg.kind === 'cast' && arg.implicit ? arg.args : [];
  const widens = (to: DataType): boolean => to.kind === 'float64' || (to.kind === 'int64' && !isFloat(inner!.type));
  return inner?.kind === 'column' && isPlainNumber(inner.type) && widens(arg.type) ? inner.name : undefined;
}

/** The columns that a call reads, if its arguments are nothing more. */
export function plainArguments(call: TypedCall): string[] | undefined {
  const names = variablesOf(call).map(plainName);
  return names.includes(undefined) ? undefined : (names as string[]);
}

/** Whether the partial results can be combined and finished with no SQL. */
export function combinesDirectly({ keys, calls, schema }: Aggregate): boolean {
  const takes = (call: TypedCall): boolean =>
    isDirect(
      call.fn,
      variablesOf(call).map(({ type }) => type),
      constantOf(call),
    );
  return schema.slice(0, keys.length).every(({ type }) => canBeKey(type)) && calls.every(({ expr }) => takes(expr));
}

/** Whether they can be made so too. After other SQL they are not, since that statement can make them as it goes. */
export function startsDirectly(node: Aggregate, followsSql: boolean): boolean {
  return !followsSql && combinesDirectly(node) && node.calls.every(({ expr }) => plainArguments(expr));
}
