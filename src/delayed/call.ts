// Builds the node for a call, finding the lazy values in its arguments.
import { createHash } from 'node:crypto';
import { invalid } from '../../io/errors.js';
import { NONE } from '../graph/task.js';
import { type Work, work } from '../plan/work.js';
import type { CallSpec } from '../plan/work-nodes.js';
import { mapNested, type Path } from '../runtime/nesting.js';
import { identityOf } from '../worker/identity.js';
import { weigh } from '../worker/values.js';
import { TO_WORK, workOf } from './lazy.js';

/** An input, in a form that can stand among arguments. */
export class Input {
  constructor(private readonly node: Work) {}

  [TO_WORK](): Work {
    return this.node;
  }
}

/** A heavy argument is a node of its own, so that it is packed once however many calls get it. */
const constants = new WeakMap<object, { readonly node: Work; readonly length: unknown }>();
const lengthOf = (value: object): unknown => (value as unknown[]).length;

function constantFor(value: unknown): Work {
  const node = work({ kind: 'constant', value });
  if (typeof value === 'object') constants.set(value!, { node, length: lengthOf(value!) });
  return node;
}

/** With `pure`, calls with equal functions and arguments are one. */
export function call(
  spec: Omit<CallSpec, 'kind' | 'args' | 'paths' | 'obstacle'>,
  given: readonly unknown[],
  pure = false,
): Work {
  const [inputs, paths]: [Work[], Path[]] = [[], []];
  let obstacle: string | undefined;
  const take = (node: Work, path: Path): null => {
    inputs.push(node);
    paths.push([...path]);
    return null;
  };
  const args = given.map((arg, i) => {
    if (typeof arg === 'number' || arg === undefined) return arg;
    const known = constants.get(arg as object);
    if (known && known.length === lengthOf(arg as object) && !spec.local) return take(known.node, [i]);
    const before = inputs.length;
    const template = mapNested(
      arg,
      (leaf, path) => {
        if (leaf instanceof Promise) throw invalid(`${spec.label} was given a promise.`, 'Await it first.');
        const node = workOf(leaf);
        return node ? take(node, path) : leaf;
      },
      [i],
    );
    if (spec.local) return template;
    const weight = weigh(template);
    obstacle ??= weight.obstacle;
    if (!weight.heavy || weight.obstacle) return template;
    if (inputs.length === before) return take(constantFor(arg), [i]);
    return mapNested(
      template,
      (leaf, path) => (weigh(leaf).heavy ? take(constants.get(leaf as object)?.node ?? constantFor(leaf), path) : leaf),
      [i],
    );
  });
  const identity = (): string => {
    const named = spec.functions.map((user) => (user.kind === 'function' ? user.fn : { ...user }));
    return createHash('sha256')
      .update(identityOf([named, args, paths, inputs.map(tokenOf)], true))
      .digest('base64');
  };
  // Spelled out, since a spread made this the slowest part of a small task.
  const { label, partition, functions, local, retries, holds, fuses, cost, schema, orders } = spec;
  const some = inputs.length > 0;
  return work(
    {
      kind: 'call',
      label,
      partition,
      functions,
      args,
      paths: some ? paths : NONE,
      obstacle,
      local,
      retries,
      holds,
      fuses,
      cost,
      schema,
      orders,
    },
    some ? inputs : NONE,
    pure ? identity() : undefined,
  );
}

const digests = new WeakMap<Work, string>();

function tokenOf(node: Work): unknown {
  if (node.kind !== 'constant') return node.token;
  if (!digests.has(node)) digests.set(node, createHash('sha256').update(identityOf(node.value, true)).digest('base64'));
  return digests.get(node);
}

/** One of ddf's own small steps, on the calling thread. */
export function localCall(
  label: string,
  fn: (...args: never[]) => unknown,
  args: readonly unknown[],
  pure = false,
): Work {
  return call({ label, functions: [{ kind: 'function', fn: fn as () => unknown }], local: true }, args, pure);
}
