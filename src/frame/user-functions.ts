// The user's own code as a step: its options, checked, and its `args`.
import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { serialize } from 'node:v8';
import type { Table } from 'apache-arrow';
import { DdfError, invalid } from '../../io/errors.js';
import { sharedBytes } from '../../io/table/column.js';
import { concatBytes } from '../../io/table/rearrange.js';
import { fromArrowTable, isArrowTable } from '../../io/table/tabular.js';
import { parseType, type Schema, sameType, typeName } from '../../io/table/types.js';
import { printable, quoted, shown } from '../../io/wording.js';
import { Delayed } from '../delayed/delayed.js';
import { type Computed, goalOf } from '../delayed/lazy.js';
import { mapNested } from '../delayed/nesting.js';
import { indexOf } from '../plan/index-of.js';
import { memory } from '../plan/memory.js';
import type { Plan, UserArgs, UserMap } from '../plan/nodes.js';
import { type ByName, checkFlag, checkText, entriesOf } from '../runtime/arguments.js';

/** A function that a module exports. Workers import it, so it may use anything. */
export class ModuleFunction {
  readonly kind = 'module';

  /** @internal */
  constructor(
    readonly url: string,
    readonly name: string,
  ) {}
}

/** `url` is a file URL, or a path from the working folder. */
export function fromModule(url: string | URL, exportName = 'default'): ModuleFunction {
  const text = url instanceof URL ? url.href : checkText('fromModule: the URL', url);
  const href = !isAbsolute(text) && URL.canParse(text) ? text : pathToFileURL(text).href;
  return new ModuleFunction(href, checkText('fromModule: the export', exportName));
}

export interface PartitionContext<Row, Args> {
  /** With the result of each lazy value in its place. */
  readonly args: Computed<Args>;
  /** The table as `toRows` would give it. */
  readonly rows: (options?: { readonly bigint?: boolean }) => Row[];
  readonly partition: number;
  readonly npartitions: number;
}

/** A table, an object or `Map` of column arrays, or an array of rows. */
export type PartitionResult =
  Table | ByName<ArrayLike<unknown> | { readonly length: number } | null> | readonly object[];

export type PartitionFunction<Context> =
  ModuleFunction | ((table: Table, context: Context) => PartitionResult | Promise<PartitionResult>);

export interface MapOptions<Types, Args> {
  /** The result's types, by column. By default, the input's. */
  readonly schema?: Types;
  /** Handed to every call. Frames and values in it are computed once. */
  readonly args?: Args;
  /** Run it on the calling thread, with no warning. */
  readonly local?: boolean;
}

export interface IndexOption {
  /** The function keeps the index column in order and within its partition's range. This is verified. */
  readonly preservesIndex?: boolean;
}

export const MAP_OPTIONS = ['schema', 'args', 'local'] as const;

export function schemaFrom(option: string, types: ByName<string>): Schema {
  return entriesOf(option, types).map(([name, type]) => ({ name, type: parseType(type) }));
}

/** What arrives on another thread as it left. An instance of any other class would lose its methods. */
function survivesSending(leaf: unknown): boolean {
  if (typeof leaf !== 'object' || leaf === null) return typeof leaf !== 'function' && typeof leaf !== 'symbol';
  return ArrayBuffer.isView(leaf) || [Date, RegExp, Set, ArrayBuffer].some((type) => leaf instanceof type);
}

function splitArgs(method: string, given: unknown): { args: UserArgs; sides: Plan[] } {
  const sides: Plan[] = [];
  const fills: UserArgs['fills'][number][] = [];
  let obstacle: string | undefined;
  const template = mapNested(given, (leaf, path) => {
    if (leaf instanceof Delayed && !leaf.isValue) {
      throw new DdfError('UNSUPPORTED', `${method}: a write cannot be one of the args.`, {
        remedy: 'Compute it first.',
      });
    }
    const side = isArrowTable(leaf)
      ? memory(fromArrowTable(leaf), new Map(), 1, method)
      : typeof leaf === 'object'
        ? goalOf(leaf)?.plan
        : undefined;
    if (!side) {
      if (!survivesSending(leaf)) obstacle ??= shown(leaf);
      return leaf;
    }
    sides.push(side);
    fills.push({ path: [...path], as: leaf instanceof Delayed ? 'value' : 'table' });
    return null;
  });
  try {
    return {
      args: { template, fills, sendable: obstacle ? { obstacle } : concatBytes([serialize(template)], sharedBytes) },
      sides,
    };
  } catch {
    return { args: { template, fills, sendable: { obstacle: 'a value' } }, sides };
  }
}

export function userMap(
  method: string,
  input: Plan,
  fn: unknown,
  options: MapOptions<ByName<string> | undefined, unknown> & IndexOption,
): UserMap {
  if (typeof fn !== 'function' && !(fn instanceof ModuleFunction))
    throw invalid(`${method} takes a function or fromModule(…), not ${shown(fn)}.`);
  const { args, sides = [] } = options.args === undefined ? {} : splitArgs(method, options.args);
  const schema = options.schema === undefined ? input.schema : schemaFrom('schema', options.schema);
  const preservesIndex = checkFlag('preservesIndex', options.preservesIndex ?? false);
  const index = preservesIndex ? input.schema.find(({ name }) => name === indexOf(input)) : undefined;
  if (index && !schema.some(({ name, type }) => name === index.name && sameType(type, index.type))) {
    throw invalid(
      `${method}: preservesIndex is true, so the schema must keep ${quoted(index.name)} as ${typeName(index.type)}.`,
    );
  }
  return {
    kind: 'map',
    preservesIndex,
    label: fn.name ? `${method}(${printable(fn.name)})` : method,
    inputs: [input, ...sides],
    schema,
    user:
      fn instanceof ModuleFunction
        ? { kind: 'module', url: fn.url, name: fn.name }
        : { kind: 'function', fn: fn as () => unknown },
    args,
    local: checkFlag('local', options.local ?? false),
  };
}
