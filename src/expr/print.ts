// An expression as text, for messages and `explain`.
import { dateText, decimalText, timestampText, timeText } from '../../io/table/scalars.js';
import { typeName } from '../../io/table/types.js';
import { printable } from '../../io/wording.js';
import { definitionOf } from './functions/index.js';
import { caseText } from './functions/operators.js';
import { KEYWORDS } from './tokens.js';
import type { Literal, Tree } from './tree.js';

const MAX_LENGTH = 200;

export function nameText(name: string): string {
  return /^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) && !KEYWORDS.has(name.toLowerCase())
    ? name
    : `"${printable(name).replaceAll('"', '""')}"`;
}

function literalText({ value, type }: Literal): string {
  if (value instanceof Uint8Array) return `<${value.length} bytes>`;
  if (typeof value === 'string') return `'${printable(value.slice(0, MAX_LENGTH)).replaceAll("'", "''")}'`;
  if (typeof value === 'number' && !Number.isFinite(value)) return `cast('${value}' as float64)`;
  if (typeof value !== 'bigint') return String(value);
  if (type.kind === 'date') return `'${dateText(Number(value))}'`;
  if (type.kind === 'time') return `'${timeText(Number(value), type.unit)}'`;
  if (type.kind === 'timestamp') return `'${timestampText(value, type.unit, type.zone !== null)}'`;
  return decimalText(value, type.kind === 'decimal' ? type.scale : 0);
}

function print(node: Tree, nested: boolean, depth: number): string {
  if (node.kind === 'column') return (node.path ?? [node.name]).map(nameText).join('.');
  if (node.kind === 'literal') return literalText(node);
  if ('implicit' in node) return print(node.args[0], nested, depth);
  if (depth > 6) return '…';
  const args = (inner: boolean): string[] => node.args.slice(0, 21).map((arg) => print(arg, inner, depth + 1));
  if (node.kind === 'cast') return `cast(${args(false)} as ${printable(typeName(node.type))})`;
  if (node.fn === 'case') return caseText(args(false));
  if (node.fn === 'tryCast' && node.args[1]!.kind === 'literal')
    return `tryCast(${args(false)[0]} as ${printable(String(node.args[1]!.value))})`;
  // As a word, `not` would take in the operators that follow it.
  if (node.fn === 'not' && nested) return `(not(${args(false)}))`;
  const symbol = node.bars ? '||' : (definitionOf(node.fn) as { symbol?: string }).symbol;
  if (!symbol)
    return `${node.fn}(${args(false).join(', ')})${node.by ? ` over (${node.by.map(nameText).join(', ')})` : ''}`;
  const text = args(true).join(` ${symbol} `);
  return nested ? `(${text})` : text;
}

export function exprText(node: Tree): string {
  const text = print(node, false, 0);
  return text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH)}…` : text;
}
