// What is wanted from a frame: its rows, their number, a file.
import type { Batch } from '../../io/table/column.js';
import type { Divisions } from '../../io/table/divisions.js';
import { local, type Parcel, type Task } from '../graph/task.js';
import { indexOf } from '../plan/index-of.js';
import type { Plan } from '../plan/nodes.js';
import { batchOf } from '../worker/context.js';
import type { GraphBuilder } from './builder.js';
import type { Layout } from './layout.js';

export interface Pending<T> {
  readonly tasks: readonly Task[];
  /** Called once the tasks of every goal in the computation have succeeded. */
  finish(parcels: readonly Parcel[]): T | Promise<T>;
}

export interface OpenGoal<T> {
  lower(layout: Layout, graph: GraphBuilder): Pending<T> | Promise<Pending<T>>;
  /** Called last, whatever happened, when no task is running. */
  close?(): Promise<void>;
}

export interface Goal<T> {
  readonly plan: Plan;
  /** Called before any task runs, so that an output that cannot be written fails at once. */
  open(): OpenGoal<T> | Promise<OpenGoal<T>>;
}

export function goal<T>(plan: Plan, lower: OpenGoal<T>['lower']): Goal<T> {
  return { plan, open: () => ({ lower }) };
}

/** Brings every partition to the calling thread, converting each as it arrives. */
export function collect<Part, T>(
  plan: Plan,
  convert: (batch: Batch) => Part,
  join: (parts: Part[]) => T | Promise<T>,
): Goal<T> {
  const op = local(async ([input]) => ({ value: convert(await batchOf(input!, plan.schema)) }));
  return goal(plan, ({ parts }, graph) => ({
    tasks: parts.map((chain, partition) =>
      graph.add({ step: 'collect', partition, op, deps: [graph.seal(chain, partition)] }),
    ),
    finish: (parcels) => join(parcels.map(({ value }) => value as Part)),
  }));
}

export function partitionRows(plan: Plan): Goal<number[]> {
  return goal(plan, ({ parts }, graph) => ({
    tasks: parts.map((chain, i) => graph.seal(chain, i, { kind: 'count' }, 'count')),
    finish: (parcels) => parcels.map(({ rows }) => rows!),
  }));
}

export function partitionCount(plan: Plan): Goal<number> {
  return goal(plan, ({ parts }) => ({ tasks: [], finish: () => parts.length }));
}

/** Undefined unless the frame has an index and may have rows. */
export function knownDivisions(plan: Plan, { divisions }: Layout): Divisions | undefined {
  return indexOf(plan) !== null && divisions!.length > 0 ? divisions : undefined;
}

export function divisionsOf(plan: Plan): Goal<Divisions | undefined> {
  return goal(plan, (layout) => ({ tasks: [], finish: () => knownDivisions(plan, layout) }));
}
