// The vector forms, under the names that the table of functions gives.
import type { Scalar } from '../../expr/functions/definition.js';
import { definitionOf } from '../../expr/functions/index.js';
import type { TypedCall, TypedCast } from '../../expr/tree.js';
import { BOUNDING_FORMS } from './bounding.js';
import { CAST_FORM, tryCast } from './casts.js';
import { COMPARISON_FORMS } from './comparisons.js';
import { DATE_FORMS } from './dates.js';
import { type Form, hasNoBoxes } from './form.js';
import { LOGIC_FORMS } from './logic.js';
import { MATCHING_FORMS } from './matching.js';
import { NESTED_FORMS } from './nested.js';
import { NUMBER_FORMS } from './numbers.js';
import { TEXT_FORMS } from './text.js';

const FORMS: Record<string, Form> = {
  ...NUMBER_FORMS,
  ...COMPARISON_FORMS,
  ...LOGIC_FORMS,
  ...BOUNDING_FORMS,
  ...TEXT_FORMS,
  ...MATCHING_FORMS,
  tryCast,
  ...DATE_FORMS,
  ...NESTED_FORMS,
};

/** Undefined for a part that only its SQL can compute. */
export function formOf(node: TypedCall | TypedCast): Form<TypedCall | TypedCast> | undefined {
  const name = node.kind === 'call' && (definitionOf(node.fn) as Scalar).vector;
  const form = (node.kind === 'cast' ? CAST_FORM : name && FORMS[name]) as Form<typeof node> | undefined;
  return form && (form.takes ?? hasNoBoxes)(node) ? form : undefined;
}
