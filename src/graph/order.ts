import type { Task } from './task.js';

/**
 * The tasks behind `roots`, depth first, each after its dependencies: the order in which one worker would hold the
 * fewest results. It does not go past a task for which `isNew` is false, and uses no recursion, as chains are long.
 */
export function depthFirst(roots: readonly Task[], isNew: (task: Task) => boolean = () => true): Task[] {
  const order: Task[] = [];
  const seen = new Set<Task>();
  const stack: { task?: Task; deps: readonly Task[]; next: number }[] = [{ deps: roots, next: 0 }];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const dep = top.deps[top.next++];
    if (!dep) {
      if (top.task) order.push(top.task);
      stack.pop();
    } else if (!seen.has(dep) && isNew(dep)) {
      seen.add(dep);
      if (dep.deps.length === 0) order.push(dep);
      else stack.push({ task: dep, deps: dep.deps, next: 0 });
    }
  }
  return order;
}
