// JSON text in and out. DuckDB-WASM has no JSON functions, so these have no SQL.
import { messageOf } from '../../../io/errors.js';
import { type DataType, parseType, STRING } from '../../../io/table/types.js';
import { constantText, expectType, fault } from '../coerce.js';
import type { Typed } from '../tree.js';
import { withoutSql } from './definition.js';

function typeSpelled(spelling: Typed): DataType {
  const text = constantText(spelling, "the type, such as 'struct<a: int64>',");
  try {
    return parseType(text);
  } catch (error) {
    throw fault(messageOf(error));
  }
}

export const JSON_TEXT = {
  parseJson: withoutSql({
    params: 'text, type',
    doc: 'JSON text as a value of `type`. Keys that a struct has no field for are left out. A value that does not fit is an error',
    returns: 'spelled',
    vector: 'parseJson',
    check: ([text, type]) => ({ args: [expectType(text!, STRING), type!], type: typeSpelled(type!) }),
  }),
  toJson: withoutSql({
    params: 'x',
    doc: 'The value as JSON text, as `toJsonl` writes it',
    returns: 'string',
    total: true,
    vector: 'toJson',
    check: (args) => ({ args, type: STRING }),
  }),
};
