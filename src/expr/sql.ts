// A typed expression as SQL. Columns appear under aliases and values as quoted literals, so users' text stays text.
import { castCanFail, castSql } from './casts.js';
import type { Scalar } from './functions/definition.js';
import { definitionOf, spansRows } from './functions/index.js';
import { exprText } from './print.js';
import { literalSql } from './sql-text.js';
import { some, type Tree, type Typed } from './tree.js';

/** A function that repeats an argument longer than this names it instead, or nesting would multiply the text. */
const MAX_REPEATED = 300;

/** `node` has no aggregate and no window. `aliasOf` names each column, and may name any part that is computed already. */
export function toSql(node: Typed, aliasOf: (part: Typed) => string | undefined, depth = 0): string {
  if (node.kind === 'literal') return literalSql(node);
  const alias = aliasOf(node);
  if (alias !== undefined || node.kind === 'column') return alias!;
  const write = (args: readonly string[]): string =>
    node.kind === 'cast'
      ? castSql(args[0]!, node.args[0].type, node.type, exprText(node.args[0]))
      : (definitionOf(node.fn) as Scalar).sql(args, node);
  const args = node.args.map((arg) => toSql(arg, aliasOf, depth + 1));
  if (args.every((sql) => sql.length <= MAX_REPEATED)) return write(args);
  const outline = write(args.map((_, i) => `\0${i}\0`));
  const repeated = args.flatMap((sql, i) => {
    const long = sql.length > MAX_REPEATED && node.args[i]!.kind !== 'literal';
    return long && outline.indexOf(`\0${i}\0`) !== outline.lastIndexOf(`\0${i}\0`) ? [i] : [];
  });
  if (repeated.length === 0) return write(args);
  const body = write(args.map((sql, i) => (repeated.includes(i) ? `struct_extract(v${depth}, 'a${i}')` : sql)));
  return `list_transform([{${repeated.map((i) => `a${i}: ${args[i]}`).join(', ')}}], lambda v${depth}: ${body})[1]`;
}

export const lacksSql = (node: Tree): boolean =>
  node.kind === 'call' && !spansRows(node) && !('sql' in definitionOf(node.fn));

/** Whether some value could make it raise an error. */
export function canFail(node: Typed): boolean {
  return some(node, (part) => {
    if (part.kind === 'cast') return castCanFail(part.args[0].type, part.type);
    if (part.kind !== 'call') return false;
    const { total } = definitionOf(part.fn) as Scalar;
    return !(typeof total === 'function' ? total(part) : total);
  });
}
