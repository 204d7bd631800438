// Lazy work that is not a frame: calls of functions on one another's results. Bags and arrays are made of these too.
import type { Schema } from '../../io/table/types.js';
import type { Holds } from '../graph/task.js';
import type { Path } from '../runtime/nesting.js';
import type { Builtin } from '../worker/ops.js';
import type { Plan, UserFunction } from './nodes.js';
import { nodesOf } from './walk.js';

export interface CallSpec {
  readonly kind: 'call';
  readonly label: string;
  readonly partition?: number;
  /** The first is called. A builtin gets the others, as a list, before `args`. */
  readonly functions: readonly [UserFunction | Builtin, ...UserFunction[]];
  /** With null at each of `paths`, where the result of the input at that position goes. */
  readonly args: readonly unknown[];
  readonly paths: readonly Path[];
  /** What in `args` cannot be sent to a worker. */
  readonly obstacle?: string;
  readonly local?: boolean;
  readonly retries?: number;
  readonly holds?: Holds;
  /** It works on one block or partition, so the builtins that only it needs may run in its task. */
  readonly fuses?: boolean;
  /** Its result is a partition of a frame with this schema. */
  readonly schema?: Schema;
  /** Its second input must end before any of the first's own work starts. */
  readonly orders?: boolean;
}

type Spec =
  | CallSpec
  | { readonly kind: 'constant'; readonly value: unknown; readonly label?: string }
  /** Gives the work that its input's result calls for. */
  | { readonly kind: 'expand'; readonly expand: (value: unknown) => Promise<Work> }
  /** What a `Goal` gives. With `as`, its plan's rows are all there is to it. */
  | { readonly kind: 'result'; readonly plan: Plan; readonly goal: unknown; readonly as?: 'value' | 'table' }
  | { readonly kind: 'partition'; readonly plan: Plan; readonly position: number; readonly count: number }
  /** Something that is running already. */
  | { readonly kind: 'outside'; readonly promise: PromiseLike<unknown> };

export type Work = Spec & {
  /** Greater than those of all that it needs. */
  readonly serial: number;
  /** Work with the same token runs once. Text is a hash of a pure call. */
  readonly token: number | string;
  readonly inputs: readonly Work[];
};

export type Call = Work & CallSpec;

let created = 0;

/** `spec` becomes the node. */
export function work(spec: Spec, inputs: readonly Work[] = [], token?: string): Work {
  const node = spec as Spec & { serial: number; token: Work['token']; inputs: readonly Work[] };
  node.serial = ++created;
  node.token = token ?? node.serial;
  node.inputs = inputs;
  return node;
}

export const worksOf = (node: Plan): readonly Work[] => ('works' in node ? (node.works ?? []) : []);

const held = new WeakMap<Plan, readonly Work[]>();

/** The work that a frame is made from, or passes to its functions. */
export function worksIn(plan: Plan): readonly Work[] {
  if (!held.has(plan)) held.set(plan, nodesOf([plan]).flatMap(worksOf));
  return held.get(plan)!;
}

export const needsOf = (node: Work): readonly Work[] => ('plan' in node ? worksIn(node.plan) : node.inputs);

/** One for each token, each after what it needs. It uses no recursion, and calls `onCycle` if it meets one. */
export function inOrder(
  roots: readonly Work[],
  isNew: (node: Work) => boolean = () => true,
  needs = needsOf,
  onCycle?: (node: Work) => never,
): Work[] {
  const order: Work[] = [];
  const finished = new Map<Work['token'], boolean>();
  const stack: { node?: Work; rest: readonly Work[]; next: number }[] = [{ rest: roots, next: 0 }];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const node = top.rest[top.next++];
    if (!node) {
      stack.pop();
      if (top.node) finished.set(top.node.token, order.push(top.node) > 0);
    } else if (finished.get(node.token) === false) onCycle?.(node);
    else if (!finished.has(node.token) && isNew(node)) {
      const rest = needs(node);
      finished.set(node.token, rest.length === 0);
      if (rest.length === 0) order.push(node);
      else stack.push({ node, rest, next: 0 });
    }
  }
  return order;
}
