// The names and formulas that a frame's methods are given.

import { invalid } from '../../io/errors.js';
import { isExpression, treeOf } from '../expr/builder.js';
import { fieldOf } from '../expr/check.js';
import { checkDistinct } from '../plan/columns.js';
import type { Entries } from '../plan/expressions.js';
import type { Plan } from '../plan/nodes.js';
import { type ByName, checkTexts, entriesOf } from '../runtime/arguments.js';

export function namedFormulas(method: string, formulas: ByName<unknown>): [string, unknown][] {
  if (isExpression(formulas))
    throw invalid(`${method} needs a name for ${formulas}.`, `Write ${method}({ name: expression }).`);
  return entriesOf(method, formulas);
}

export function treesOf(method: string, formulas: ByName<unknown>): Entries {
  return namedFormulas(method, formulas).map(([name, formula]) => [name, treeOf(formula)]);
}

/** Each of `given` is a name or a list of them. */
export function flatNames(method: string, given: readonly unknown[]): string[] {
  if (given.length === 0) throw invalid(`${method} needs the name of a column, or a list of them.`);
  return given.flatMap((names) => checkTexts(`${method}: a column name`, names));
}

export const orAll = (given: readonly unknown[], all: string[]): readonly unknown[] =>
  given.length > 1 ? given : [given[0] ?? all];

/** Some of the plan's columns, each once. */
export function namesIn(plan: Plan, method: string, given: readonly unknown[]): string[] {
  const names = flatNames(method, given).map((name) => fieldOf(plan.schema, name, method).name);
  checkDistinct(names, method);
  return names;
}
