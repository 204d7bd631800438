// Expressions as plain data. The builder and the parser make a `Tree`; checking it against a schema makes it `Typed`.
import { DdfError } from '../../io/errors.js';
import type { DataType } from '../../io/table/types.js';
import { grouped } from '../../io/wording.js';

/** Integers, decimals (unscaled), dates, times and timestamps (in ticks) are bigints. A null may take any type. */
export type LiteralValue = null | boolean | number | bigint | string | Uint8Array;

export interface Literal {
  readonly kind: 'literal';
  readonly value: LiteralValue;
  readonly type: DataType;
}

interface ColumnRef {
  readonly kind: 'column';
  readonly name: string;
  /** The parts of a name that was written with dots. The type check finds where the column ends and its fields begin. */
  readonly path?: readonly string[];
}

interface CallOf<Arg> {
  readonly kind: 'call';
  readonly fn: string;
  readonly args: readonly Arg[];
  /** For an aggregate or a window: the columns whose groups it is taken over. */
  readonly by?: readonly string[];
  /** It was written with `||`, which the type check refuses between conditions. */
  readonly bars?: boolean;
}

interface CastOf<Arg> {
  readonly kind: 'cast';
  readonly args: readonly [Arg];
  readonly type: DataType;
}

interface TreeCall extends CallOf<Tree> {}
interface TreeCast extends CastOf<Tree> {}
export type Tree = Literal | ColumnRef | TreeCall | TreeCast;

export interface TypedColumn extends ColumnRef {
  readonly type: DataType;
}
export interface TypedCall extends CallOf<Typed> {
  readonly type: DataType;
}
export interface TypedCast extends CastOf<Typed> {
  /** Put in by the type check, where the user wrote none. */
  readonly implicit?: boolean;
}
export type Typed = Literal | TypedColumn | TypedCall | TypedCast;

export interface Named<T extends Typed = Typed> {
  readonly name: string;
  readonly expr: T;
}

export const MAX_DEPTH = 500;
const MAX_NODES = 1_000_000;

const extents = new WeakMap<Tree, { depth: number; nodes: number }>();

export function tooDeep(): DdfError {
  return new DdfError(
    'LIMIT_EXCEEDED',
    `An expression may nest ${MAX_DEPTH} deep and have ${grouped(MAX_NODES)} parts.`,
    {
      remedy: 'Split it over several steps.',
    },
  );
}

function measured<T extends TreeCall | TreeCast>(node: T): T {
  let [depth, nodes] = [1, 1];
  for (const arg of node.args) {
    depth = Math.max(depth, 1 + (extents.get(arg)?.depth ?? 1));
    nodes += extents.get(arg)?.nodes ?? 1;
  }
  if (depth > MAX_DEPTH || nodes > MAX_NODES) throw tooDeep();
  extents.set(node, { depth, nodes });
  return node;
}

export function call(fn: string, args: readonly Tree[]): Tree {
  // A long list of conditions stays one level deep.
  const flat =
    fn === 'and' || fn === 'or'
      ? args.flatMap((arg) => (arg.kind === 'call' && arg.fn === fn ? arg.args : [arg]))
      : args;
  return measured({ kind: 'call', fn, args: flat });
}

export function cast(arg: Tree, type: DataType): Tree {
  return measured({ kind: 'cast', args: [arg], type });
}

export function column(name: string): Tree {
  return { kind: 'column', name };
}

export function dotted(path: readonly string[]): Tree {
  return path.length === 1 ? column(path[0]!) : { kind: 'column', name: path.join('.'), path };
}

/** The columns that a name may start with, longest first: `a.b.c`, `a.b` and `a`. */
export const readingsOf = ({ name, path = [name] }: ColumnRef): string[] =>
  path.map((_, i) => path.slice(0, path.length - i).join('.'));

export function typedColumn({ name, type }: { name: string; type: DataType }): TypedColumn {
  return { kind: 'column', name, type };
}

/** Replaces each outermost part for which `replacement` gives something. */
export function replace<T extends Tree>(node: T, replacement: (part: T) => T | undefined): T {
  const replaced = replacement(node);
  if (replaced || !('args' in node)) return replaced ?? node;
  return measured({ ...node, args: node.args.map((arg) => replace(arg as T, replacement)) } as TreeCall) as T;
}

export function some<T extends Tree>(node: T, test: (part: T) => boolean): boolean {
  return test(node) || ('args' in node && node.args.some((arg) => some(arg as T, test)));
}

export const conjunctsOf = (predicate: Typed): readonly Typed[] =>
  predicate.kind === 'call' && predicate.fn === 'and' ? predicate.args.flatMap(conjunctsOf) : [predicate];

export function columnsIn(nodes: readonly Tree[]): Set<string> {
  const names = new Set<string>();
  const visit = (node: Tree): void => {
    if (node.kind === 'column') names.add(node.path?.[0] ?? node.name);
    if (node.kind === 'call') for (const name of node.by ?? []) names.add(name);
    if ('args' in node) node.args.forEach(visit);
  };
  nodes.forEach(visit);
  return names;
}

/** The same for equal expressions. */
export function identityOf(node: Tree): string {
  return JSON.stringify(node, (_, value) =>
    typeof value === 'bigint' || typeof value === 'number' ? `${value} ${1 / Number(value)}` : value,
  );
}
