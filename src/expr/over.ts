import { invalid } from '../../io/errors.js';
import { spansRows } from './functions/index.js';
import { exprText } from './print.js';
import { replace, some, type Tree } from './tree.js';

/** Makes every aggregate and window in `node` that has no groups yet take these. */
export function over(node: Tree, by: readonly string[]): Tree {
  if (!some(node, spansRows))
    throw invalid(`${exprText(node)}: over needs an aggregate or a window, such as sum(x) over (a).`);
  if (by.length === 0) return node;
  const grouped = (part: Tree): Tree | undefined =>
    part.kind === 'call' && spansRows(part)
      ? part.by
        ? part
        : { ...part, args: part.args.map((arg) => replace(arg, grouped)), by }
      : undefined;
  return replace(node, grouped);
}
