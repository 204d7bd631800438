// A call on fixed values as one literal, which a comparison can then make exact and a scan can skip by.
import type { Scalar } from './functions/definition.js';
import { definitionOf } from './functions/index.js';
import { literal, storedRange } from './literals.js';
import type { Typed } from './tree.js';

/** A call that would fail stays as it is, since no row may ever reach it. */
export function folded(node: Typed): Typed {
  if (node.kind !== 'call') return node;
  const { fold } = definitionOf(node.fn) as Scalar;
  if (!fold || !node.args.every((arg) => arg.kind === 'literal' && arg.value !== null)) return node;
  const values = node.args.flatMap((arg) => ('value' in arg && typeof arg.value === 'bigint' ? [arg.value] : []));
  const [value, [least, most]] = [fold(values, node), storedRange(node.type)];
  return value !== undefined && value >= least && value <= most ? literal(value, node.type) : node;
}
