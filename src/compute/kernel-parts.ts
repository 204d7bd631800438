// What DuckDB has to compute, so that its memory can be set aside and a plan can say where it is needed.
import { definitionOf } from '../expr/functions/index.js';
import type { Typed } from '../expr/tree.js';
import { aggregateFormOf } from './aggregate/forms.js';
import { formOf } from './evaluate/forms.js';
import { windowFormOf } from './window/forms.js';

const FORM_OF = { scalar: formOf, aggregate: aggregateFormOf, window: windowFormOf };

/** The outermost parts of an expression that have no vector form. */
export function kernelParts(expr: Typed): Typed[] {
  if (!('args' in expr)) return [];
  const form = expr.kind === 'cast' ? formOf(expr) : FORM_OF[definitionOf(expr.fn).kind](expr);
  return form ? expr.args.flatMap(kernelParts) : [expr];
}
