// Adds tasks to a computation while a plan is lowered. An operator may run some before it decides on the rest.
import { type Parcel, type Task, task } from '../graph/task.js';
import type { Plan } from '../plan/nodes.js';
import type { Computation } from '../runtime/computation.js';
import type { PipelineOp, Sink } from '../worker/ops.js';
import type { Chain } from './chain.js';

export class GraphBuilder {
  /** Claims that keep a new task's result until the task that uses it has been added. */
  readonly #claims = new Map<Task, number>();

  constructor(
    readonly computation: Computation,
    readonly lower: (plan: Plan) => Promise<readonly Chain[]>,
  ) {}

  /** Adds a task, which takes over one claim on each task in `takes`. It runs only once something needs it. */
  add(spec: Omit<Task, 'key'>, takes: readonly Task[] = spec.deps): Task {
    const added = task(spec);
    this.claim(added);
    for (const dep of takes) this.drop(dep);
    return added;
  }

  claim(held: Task): void {
    this.computation.retain(held);
    this.#claims.set(held, (this.#claims.get(held) ?? 0) + 1);
  }

  drop(held: Task): void {
    const claims = this.#claims.get(held);
    if (!claims) return;
    if (claims === 1) this.#claims.delete(held);
    else this.#claims.set(held, claims - 1);
    this.computation.release(held);
  }

  /** Ends a chain in a sink, as one task. */
  seal(chain: Chain, partition: number, sink: Sink = { kind: 'batch' }, label?: string): Task {
    const { source, steps, deps } = chain;
    if (source.kind === 'inputs' && source.count === 1 && steps.length === 0 && sink.kind === 'batch') return deps[0]!;
    const op: PipelineOp = { kind: 'pipeline', source, steps, sink };
    const step = [...chain.labels, ...(label ? [label] : [])].join(' → ') || 'concat';
    return this.add({ step, partition, op, deps, role: source.kind === 'inputs' ? undefined : 'read' });
  }

  /** Runs tasks now. Their results are kept while they are claimed. */
  run(tasks: readonly Task[]): Promise<Parcel[]> {
    return this.computation.results(tasks);
  }
}
