// One merge of two sets of partitions, and the step that does it.
import type { Schema } from '../../../io/table/types.js';
import { nameText } from '../../expr/print.js';
import type { Merge, MergeKind } from '../../plan/nodes.js';
import type { JoinStep } from '../../worker/ops.js';
import type { GraphBuilder } from '../builder.js';
import type { Chain } from '../chain.js';

export type Hand = 'left' | 'right';
export const HANDS = ['left', 'right'] as const;
export const opposite = (hand: Hand): Hand => (hand === 'left' ? 'right' : 'left');

export type Both<T> = Record<Hand, T>;

export const both = <T>(make: (hand: Hand, i: number) => T): Both<T> => ({
  left: make('left', 0),
  right: make('right', 1),
});

/** Whether a side's rows that match nothing are in the result. */
export function keepsUnmatched(how: MergeKind, hand: Hand): boolean {
  return how === 'outer' || how === hand || (how === 'anti' && hand === 'left');
}

export const filtersLeft = (how: MergeKind): boolean => how === 'semi' || how === 'anti';

export type Pairing = Pick<Merge, 'how' | 'keys' | 'schema'>;

export interface Partitions {
  readonly parts: readonly Chain[];
  readonly schema: Schema;
}

/** With about how many rows and bytes they have in all. */
export interface Sized extends Partitions {
  readonly rows: number;
  readonly bytes: number;
}

export function pairingText({ how, keys }: Pairing): string {
  const pairs = keys.map(({ left, right }) =>
    left === right ? nameText(left) : `${nameText(left)} = ${nameText(right)}`,
  );
  return keys.length === 0 ? 'merge cross' : `merge ${how} on ${pairs.join(', ')}`;
}

/** The step for a partition of the side `own`. */
export function joinStep(
  graph: GraphBuilder,
  pairing: Pairing,
  own: Hand,
  other: JoinStep['other'],
  strategy: string,
): JoinStep {
  const [{ how, keys, schema }, theirs] = [pairing, opposite(own)];
  const isReversed = filtersLeft(how) && own === 'right';
  return {
    kind: 'join',
    label: `${pairingText(pairing)}, by ${strategy}`,
    other,
    keys: keys.map((key) => ({ own: key[own], other: key[theirs], type: key.type })),
    matches: how === 'anti' || isReversed ? 'none' : how === 'semi' ? 'once' : 'pairs',
    unmatched: { own: keepsUnmatched(how, own), other: keepsUnmatched(how, theirs) },
    matchedOthers: isReversed && how === 'semi',
    outputs: schema.map((output) => ({
      name: output.name,
      type: output.type,
      own: output[own],
      other: output[theirs],
    })),
    room: graph.computation.budget.limit / 3,
  };
}
