import { estimate } from '../estimate.js';
import type { Plan } from '../nodes.js';
import { secondScan } from '../second-scan.js';
import { nodesOf, usesOf, withInputs } from '../walk.js';
import { columnsWanted } from './prune-columns.js';

/** Up to this, a shared input is cheap to hold while its users wait for each other. */
const MAX_HELD = 16 * 2 ** 20;

const isParquet = (plan: Plan): boolean =>
  nodesOf([plan]).every(({ kind, inputs }) => kind === 'parquet' || inputs.length > 0);

const isMerge = ({ kind }: Plan): boolean => kind === 'merge' || kind === 'asof';

/** The nodes that have a merge somewhere above them. */
function underMerges(nodes: readonly Plan[]): Set<Plan> {
  const under = new Set<Plan>();
  for (const node of nodes.toReversed())
    if (isMerge(node) || under.has(node)) for (const input of node.inputs) under.add(input);
  return under;
}

/**
 * attach(x, aggregate(x)) → attach(x, aggregate(x′)), and merge(f(x), g(x)) → merge(f(x), g(x′)), if x is large. One
 * user must end before the other starts, so sharing x would spill the whole of it. A second scan holds nothing, reads
 * only its own columns, and can take filters. Text is parsed twice only for a total, since merges may use it many times.
 */
export function rescan(roots: readonly Plan[]): Plan[] {
  const uses = usesOf(roots);
  const isShared = (node: Plan): boolean => uses.get(node)! > 1;
  if (![...uses.keys()].some(isShared)) return [...roots];
  const { nodes, wanted } = columnsWanted(roots);
  function isLarge(node: Plan): boolean {
    const { rows, columns } = estimate(node);
    return rows * [...wanted.get(node)!].reduce((sum, name) => sum + (columns.get(name)?.bytes ?? 0), 0) > MAX_HELD;
  }
  const under = underMerges(nodes);
  const copied = new Set(
    nodes.filter((node) => under.has(node) && isShared(node) && secondScan(node) && isParquet(node) && isLarge(node)),
  );
  const rewritten = new Map<Plan, Plan>();
  for (const node of nodes) {
    const inputs = node.inputs.map((input) => {
      const made = rewritten.get(input)!;
      return copied.has(input) && (under.has(node) || isMerge(node)) ? secondScan(made)! : made;
    });
    const [input, totals] = node.inputs;
    const copy = node.kind === 'attach' && totals!.inputs[0] === input && isLarge(input!) && secondScan(inputs[0]!);
    rewritten.set(node, withInputs(node, copy ? [inputs[0]!, withInputs(inputs[1]!, [copy])] : inputs));
  }
  return roots.map((root) => rewritten.get(root)!);
}
