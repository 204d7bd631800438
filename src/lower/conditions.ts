// Which filters need no SQL: those that compare plain columns with constants. None of them can fail.
import { type Condition, canCompare, ORDER } from '../../io/table/where.js';
import type { Typed } from '../expr/tree.js';

const { less, equal, greater } = ORDER;
const ANY_ORDER = less + equal + greater;
const ACCEPTS: Partial<Record<string, number>> = {
  eq: equal,
  ne: less + greater,
  lt: less,
  le: less + equal,
  gt: greater,
  ge: greater + equal,
};
/** Each part is a pass over its column, so a long list is better off in SQL. */
const MAX_PARTS = 32;

const mirrored = (accepts: number): number =>
  (accepts & equal) + (accepts & less && greater) + (accepts & greater && less);

/** The rows for which `predicate` is `wanted`, and not null. `inputOf` gives the batch's name for a column. */
export function conditionOf(predicate: Typed, inputOf: (name: string) => string, wanted = true): Condition | undefined {
  function compared(column: Typed, constant: Typed, accepts: number): Condition | undefined {
    if (column.kind === 'literal' && constant.kind === 'column') return compared(constant, column, mirrored(accepts));
    if (column.kind !== 'column' || constant.kind !== 'literal' || !canCompare(column)) return undefined;
    const { value } = constant;
    if (value === null || Number.isNaN(value)) return undefined;
    let to = typeof value === 'string' ? new TextEncoder().encode(value) : value;
    if (typeof to === 'boolean' || column.type.kind === 'float32') to = Math.fround(Number(to));
    return { kind: 'compare', name: inputOf(column.name), to, accepts: wanted ? accepts : ANY_ORDER - accepts };
  }
  function joined(needsAll: boolean, parts: readonly (Condition | undefined)[]): Condition | undefined {
    if (parts.length === 0 || parts.length > MAX_PARTS || parts.includes(undefined)) return undefined;
    return { kind: needsAll === wanted ? 'all' : 'any', parts: parts as Condition[] };
  }

  if (predicate.kind === 'column') return compared(predicate, { ...predicate, kind: 'literal', value: true }, equal);
  if (predicate.kind !== 'call') return undefined;
  const { fn, args } = predicate;
  const [first, ...others] = args as [Typed, ...Typed[]];
  switch (fn) {
    case 'not':
      return conditionOf(first, inputOf, !wanted);
    case 'and':
    case 'or':
      return joined(
        fn === 'and',
        args.map((arg) => conditionOf(arg, inputOf, wanted)),
      );
    case 'isIn':
      return joined(
        false,
        others.map((value) => compared(first, value, equal)),
      );
    case 'between':
      return joined(true, [compared(first, others[0]!, greater + equal), compared(first, others[1]!, less + equal)]);
    case 'isNull':
    case 'isNotNull':
      if (first.kind !== 'column') return undefined;
      return { kind: (fn === 'isNull') === wanted ? 'null' : 'present', name: inputOf(first.name) };
    default:
      return ACCEPTS[fn] === undefined ? undefined : compared(first, others[0]!, ACCEPTS[fn]);
  }
}
