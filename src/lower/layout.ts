// A frame as partitions, part of the way through lowering.
import type { Divisions } from '../../io/table/divisions.js';
import type { Schema } from '../../io/table/types.js';
import { indexOf } from '../plan/index-of.js';
import type { Plan } from '../plan/nodes.js';
import type { Step } from '../worker/ops.js';
import { type Chain, extend } from './chain.js';
import { Query } from './query.js';

export interface Layout {
  readonly parts: readonly Chain[];
  /** Always there if the frame has an index, and meaningless if not. */
  readonly divisions?: Divisions;
  /** Steps that every partition has still to take, kept open so that the next relational step can join them. */
  readonly query?: Query;
}

/** The layout with its open query made into a step. */
export function closed(layout: Layout): Layout {
  const { query, ...rest } = layout;
  if (!query) return layout;
  const stepFor = query.finish();
  return { ...rest, parts: layout.parts.map((chain, i) => extend(chain, query.labels.join(' → '), stepFor(i))) };
}

/** Lets `add` put more into the open query, or into a new one. `schema` is the layout's. */
export function withQuery(layout: Layout, schema: Schema, add: (query: Query) => void, needsRows = false): Layout {
  const joinable = layout.query && !layout.query.isFull && !(needsRows && layout.query.isGrouped);
  const query = joinable ? layout.query : new Query(schema);
  add(query);
  return { ...(joinable ? layout : closed(layout)), query };
}

export function withStep(layout: Layout, label: string, step: Step | ((partition: number) => Step)): Layout {
  const { parts, ...rest } = closed(layout);
  return { ...rest, parts: parts.map((chain, i) => extend(chain, label, typeof step === 'function' ? step(i) : step)) };
}

export function includesIndex(plan: Plan, keys: readonly string[]): boolean {
  const index = indexOf(plan);
  return index !== null && keys.includes(index);
}

/** Equal keys of an index share a partition, so a grouping that includes it needs no shuffle. */
export function holdsWholeGroups(plan: Plan, layout: Layout, keys: readonly string[]): boolean {
  return layout.parts.length === 1 || includesIndex(plan, keys);
}
