// What is sent to a worker: one task, or with it a batch of quick ones.
import { NONE, type Parcel, type Task } from '../graph/task.js';
import type { Entry } from './ledger.js';
import { BATCH_MS, type Request } from './protocol.js';

/** A message to a worker and back costs about as much as a task this short, so such tasks travel together. */
const QUICK_MS = 0.2;
const MAX_BATCH = 256;

/** How many more tasks that take this long go with one. A worker is idle for about a millisecond between messages. */
export function followersFor({ op }: Task, took = Infinity): number {
  if (op.kind === 'pipeline') return Math.min(MAX_BATCH, Math.floor(BATCH_MS.pipeline / took));
  return took < QUICK_MS ? MAX_BATCH : 0;
}

export const inputsOf = ({ deps }: Entry): readonly Parcel[] =>
  deps.length > 0 ? deps.map((dep) => dep.parcel!) : NONE;

const isShared = ({ refs, localRefs }: Entry): boolean => refs > localRefs;

export function requestFor(entry: Entry): Request {
  return { op: entry.task.op, inputs: inputsOf(entry), share: isShared(entry) };
}

/** Copying a whole request to a worker costs more than a quick task does. */
export function requestsAfter(leader: Entry, followers: readonly Entry[]): Pick<Request, 'more' | 'variants'> {
  const { variant } = leader.task;
  return variant &&
    followers.every((entry) => entry.task.variant?.of === variant.of && isShared(entry) === isShared(leader))
    ? { variants: followers.map(({ task }) => task.variant!.args) }
    : { more: followers.map(requestFor) };
}
