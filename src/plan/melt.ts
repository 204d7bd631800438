// The node of `melt`.
import { DdfError, invalid } from '../../io/errors.js';
import { namesOf, typeName } from '../../io/table/types.js';
import { mergeSchemas } from '../../io/table/unify.js';
import { quoted } from '../../io/wording.js';
import { type Melt, meltedSchema } from '../compute/melt.js';
import { fieldOf } from '../expr/check.js';
import { checkDistinct } from './columns.js';
import type { Plan } from './nodes.js';

export function meltNode(input: Plan, melt: Melt): Plan {
  return { kind: 'melt', inputs: [input], melt, schema: meltedSchema(melt) };
}

export function melt(
  input: Plan,
  keep: readonly string[],
  columns: readonly string[],
  name: string,
  value: string,
): Plan {
  if (columns.length === 0)
    throw invalid('melt has no column to turn into rows.', 'Name some in columns, or keep fewer.');
  const merged = mergeSchemas(columns.map((each) => [{ name: value, type: fieldOf(input.schema, each, 'melt').type }]));
  if ('clash' in merged) {
    const [a, b] = merged.at.map((at, i) => `${quoted(columns[at]!)} is ${typeName(merged.types[i]!)}`);
    throw new DdfError('TYPE_MISMATCH', `melt: the values share one column, but ${a} and ${b}.`, {
      remedy: 'Put one of them in keep, or cast them to one type first.',
    });
  }
  const kept = keep.map((each) => fieldOf(input.schema, each, 'melt'));
  const node = meltNode(input, { keep: kept, columns, name, value: merged[0]! });
  checkDistinct(namesOf(node.schema), 'melt (pass another name or value)');
  return node;
}
