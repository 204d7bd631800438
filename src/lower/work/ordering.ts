// `d.after(others)` holds back every step of d that the others do not need themselves.
import { invalid } from '../../../io/errors.js';
import { inOrder, needsOf, type Work } from '../../plan/work.js';

export interface Ordered {
  readonly nodes: readonly Work[];
  /** What a node must wait for besides its inputs, by its token. */
  readonly gates: ReadonlyMap<Work['token'], readonly Work[]>;
}

/** Nothing is copied, so a step that another result shares still runs once. */
export function withGates(nodes: readonly Work[], isNew: (node: Work) => boolean): Ordered {
  const gates = new Map<Work['token'], Work[]>();
  for (const node of nodes) {
    if (node.kind !== 'call' || !node.orders) continue;
    const [subject, gate] = node.inputs as [Work, Work];
    const own = inOrder([subject], isNew);
    // Older work cannot need any of these, so a long chain of `after` is not walked again at every link.
    const oldest = own.reduce((least, { serial, token }) => Math.min(least, token === serial ? serial : 0), Infinity);
    const theirs = new Set(inOrder([gate], ({ serial }) => serial >= oldest).map(({ token }) => token));
    for (const { token } of own) if (!theirs.has(token)) gates.set(token, [...(gates.get(token) ?? []), gate]);
  }
  if (gates.size === 0) return { nodes, gates };
  const needs = (node: Work): readonly Work[] => [...needsOf(node), ...(gates.get(node.token) ?? [])];
  const onCycle = (node: Work): never => {
    const name = node.kind === 'call' ? node.label : 'a result';
    throw invalid(`The calls of after form a cycle: ${name} would have to wait for itself.`, 'Remove one of them.');
  };
  return { nodes: inOrder(nodes, isNew, needs, onCycle), gates };
}
