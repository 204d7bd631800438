// Calls of ddf's own functions, of which bags and arrays are made.

import type { Work } from '../plan/work.js';
import type { CallSpec, UserFunction } from '../plan/work-nodes.js';
import type { Builtin } from '../worker/ops.js';
import { call, Input } from './call.js';

const FAN_IN = 8;

export type BuiltinOptions = Pick<CallSpec, 'label' | 'partition' | 'local' | 'fuses' | 'cost' | 'schema'> & {
  /** The user's own functions, and the `args` for them. */
  readonly users?: readonly UserFunction[];
  readonly args?: unknown;
};

export type BuiltinCall<Name> = (name: Name, options: BuiltinOptions, ...rest: unknown[]) => Work;

/** A builtin takes the user's functions, the user's `args`, and then its own arguments. */
export function builtins<Name extends string>(family: Builtin['family']): BuiltinCall<Name> {
  const known = new Map<string, Builtin>();
  return (name, { users = [], args, ...spec }, ...rest) => {
    if (!known.has(name)) known.set(name, { kind: 'builtin', family, name });
    return call({ ...spec, functions: [known.get(name)!, ...users] }, [args, ...rest]);
  };
}

/** Combines neighbours, in order, until one is left. `combine` is called at least once, and told of the last call. */
export function combineTree(parts: readonly Work[], combine: (inputs: Input[], last: boolean) => Work): Work {
  const inputs = parts.map((part) => new Input(part));
  if (inputs.length <= FAN_IN) return combine(inputs, true);
  const level = Array.from({ length: Math.ceil(inputs.length / FAN_IN) }, (_, i) =>
    combine(inputs.slice(i * FAN_IN, (i + 1) * FAN_IN), false),
  );
  return combineTree(level, combine);
}
