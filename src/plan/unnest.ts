import { DdfError, invalid } from '../../io/errors.js';
import { typeName } from '../../io/table/types.js';
import { quoted } from '../../io/wording.js';
import { fieldOf } from '../expr/check.js';
import { literalOf } from '../expr/literals.js';
import { type Named, typedColumn } from '../expr/tree.js';
import type { Plan } from './nodes.js';
import { passedOn, project } from './rowwise.js';

const REMEDIES: Record<string, string> = {
  list: 'explode gives a row for each item of a list.',
  string: 'parseJson(text, type) makes a struct of JSON text.',
  map: "Take a map's values by their keys, as in m['key'].",
};

/** A struct's fields as columns, in its place. */
export function unnest(input: Plan, name: string): Plan {
  const struct = typedColumn(fieldOf(input.schema, name, 'unnest'));
  if (struct.type.kind !== 'struct') {
    throw new DdfError('TYPE_MISMATCH', `unnest: column ${quoted(name)} is ${typeName(struct.type)}, not a struct.`, {
      column: name,
      remedy: REMEDIES[struct.type.kind],
    });
  }
  const fields = struct.type.fields.map(
    ({ name, type }): Named => ({ name, expr: { kind: 'call', fn: 'field', args: [struct, literalOf(name)], type } }),
  );
  const others = new Set(input.schema.flatMap((field) => (field.name === name ? [] : field.name)));
  const clash = fields.find((field) => others.has(field.name));
  if (clash) {
    throw invalid(
      `unnest: ${quoted(name)} has a field ${quoted(clash.name)}, and the frame already has a column of that name.`,
      'Rename or drop that column first, or take the fields that you want with assign.',
    );
  }
  return project(
    input,
    passedOn(input.schema).flatMap((output) => (output.name === name ? fields : output)),
  );
}
