// Going through plans, which may share nodes and may be very long.
import type { Plan } from './nodes.js';

/** Every node once, each after its inputs. It does not go past a node for which `isNew` is false. */
export function nodesOf(roots: readonly Plan[], isNew: (node: Plan) => boolean = () => true): Plan[] {
  const order = new Set<Plan>();
  const stack = roots.filter(isNew).reverse();
  for (let node = stack.at(-1); node; node = stack.at(-1)) {
    const pending = order.has(node) ? [] : node.inputs.filter((input) => !order.has(input) && isNew(input));
    for (const input of pending.reverse()) stack.push(input);
    if (pending.length === 0) order.add(stack.pop()!);
  }
  return [...order];
}

/** How many nodes and roots use each node. */
export function usesOf(roots: readonly Plan[]): Map<Plan, number> {
  const uses = new Map<Plan, number>();
  for (const node of [...roots, ...nodesOf(roots).flatMap((node): readonly Plan[] => node.inputs)])
    uses.set(node, (uses.get(node) ?? 0) + 1);
  return uses;
}

/** The same node on other inputs, which must have the same schemas. */
export function withInputs<T extends Plan>(node: T, inputs: readonly Plan[]): T {
  return inputs.every((input, i) => input === node.inputs[i]) ? node : { ...node, inputs };
}

/** A rule must not reach into a shared node, since the node's other users need it as it is. */
export type Rule = (node: Plan, isShared: (node: Plan) => boolean) => Plan;

/** Applies a rule to each node, inputs first. */
export function rewrite(roots: readonly Plan[], rule: Rule): Plan[] {
  const uses = usesOf(roots);
  const shared = new Set<Plan>();
  const rewritten = new Map<Plan, Plan>();
  for (const node of nodesOf(roots)) {
    const result = rule(
      withInputs(
        node,
        node.inputs.map((input) => rewritten.get(input)!),
      ),
      (input) => shared.has(input),
    );
    if (uses.get(node)! > 1) shared.add(result);
    rewritten.set(node, result);
  }
  return roots.map((root) => rewritten.get(root)!);
}
