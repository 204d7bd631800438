// The table of functions. Adding one is adding an entry to one of its parts.

import { invalid } from '../../../io/errors.js';
import { plural } from '../../../io/wording.js';
import { call, type Tree, type TypedCall, type TypedCast } from '../tree.js';
import { AGGREGATES } from './aggregates.js';
import { approxQuantile } from './approx-quantile.js';
import { BOUNDING } from './bounding.js';
import { COMPARISONS } from './comparisons.js';
import { DATES } from './dates.js';
import { arityOf, type Definition, type Scalar } from './definition.js';
import { MATCHING } from './matching.js';
import { MATH } from './math.js';
import { MOMENTS } from './moments.js';
import { NESTED } from './nested.js';
import { CASE, OPERATORS } from './operators.js';
import { product } from './product.js';
import { TEXT } from './text.js';
import { WINDOWS } from './windows.js';

export const FUNCTIONS = {
  ...OPERATORS,
  ...COMPARISONS,
  ...BOUNDING,
  ...MATH,
  ...TEXT,
  ...MATCHING,
  ...DATES,
  ...NESTED,
  ...AGGREGATES,
  approxQuantile,
  product,
  ...MOMENTS,
  ...WINDOWS,
};

export type FunctionName = keyof typeof FUNCTIONS;

export function definitionOf(fn: string): Definition {
  return fn === 'case' ? CASE : FUNCTIONS[fn as FunctionName];
}

/** Whether this part of an expression looks at more than its own row. */
export function spansRows(node: Tree): boolean {
  return node.kind === 'call' && definitionOf(node.fn).kind !== 'scalar';
}

export function checkedCall(fn: string, args: readonly Tree[]): Tree {
  const definition = definitionOf(fn);
  const [least, most] = arityOf(definition);
  if (args.length >= least && args.length <= most) return call(fn, args);
  throw invalid(
    `${fn}(${definition.params}) was given ${plural(args.length, 'argument')}.`,
    'In the builder, the first is the expression that it is called on.',
  );
}

export const seesNulls = (node: TypedCall | TypedCast): boolean =>
  node.kind === 'call' && (definitionOf(node.fn) as Scalar).seesNulls === true;
