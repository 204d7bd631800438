// Checks what a user's function returned against the schema that was promised.
import { DdfError, messageOf } from '../../../io/errors.js';
import { type Batch, columnNamed, emptyBatch, nullColumn } from '../../../io/table/column.js';
import { RegularRows } from '../../../io/table/from-rows.js';
import { foundType, type Tabular, tabularOf, toBatch } from '../../../io/table/tabular.js';
import { type DataType, namesOf, type Schema, typeName } from '../../../io/table/types.js';
import { grouped, listed, plural, printable, shown } from '../../../io/wording.js';
import { type Site, siteText } from './failure.js';

/** The schema of what was returned, as source. A column keeps its declared type where that fits. */
function schemaText(found: Tabular, declared: Schema): string {
  const typeOf = (name: string): DataType => {
    try {
      return toBatch(
        found,
        declared.filter((field) => field.name === name),
      ).columns[0]!.type;
    } catch {
      return foundType(found.columns.get(name)!);
    }
  };
  const key = (name: string): string =>
    name === '__proto__' ? `['${name}']` : /^[a-z_$][\w$]*$/i.test(name) ? name : JSON.stringify(name);
  return printable(
    `{ ${[...found.columns.keys()].map((name) => `${key(name)}: '${typeName(typeOf(name)).replaceAll(/['\\]/g, '\\$&')}'`).join(', ')} }`,
  );
}

/**
 * With `firstRow` it is some of a partition's rows, so a column that they all lack is null. With `input`, a column that it
 * lacks is that one's, unless it `adds` it.
 */
export function checkedResult(
  result: unknown,
  { schema, label, partition, adds }: Site & { schema: Schema; adds?: readonly string[] },
  { firstRow, input }: { firstRow?: number; input?: Batch } = {},
): Batch {
  const regular = Array.isArray(result) ? RegularRows.of(schema, result.length) : undefined;
  if (regular?.add(result as unknown[])) return regular.finish();
  const mismatch = (problem: string, remedy?: string): DdfError =>
    new DdfError(
      'SCHEMA_MISMATCH',
      `${siteText({ label, partition })}: the result does not match the schema. ${problem}`,
      { step: label, partition, remedy },
    );
  let found: Tabular | undefined;
  try {
    found = tabularOf(result);
  } catch (error) {
    throw mismatch(messageOf(error));
  }
  if (!found)
    throw mismatch(`It is ${shown(result)}.`, 'Return a table, an object of column arrays or an array of rows.');
  if (firstRow !== undefined) {
    const nulls = schema.map(({ name, type }) => [name, nullColumn(type, found!.length)] as const);
    found = { length: found.length, columns: new Map([...nulls, ...found.columns]) };
  }
  if (found.length === 0 && found.columns.size === 0) return emptyBatch(schema);
  const kept = input?.names.filter((name) => !found!.columns.has(name) && !adds!.includes(name)) ?? [];
  if (kept.length > 0 && found.length !== input!.length)
    throw mismatch(
      `It has ${plural(found.length, 'row')} for the input's ${grouped(input!.length)}, and lacks ${listed(kept)}.`,
      'With adds, return a row for each row, or else every column.',
    );
  if (kept.length > 0)
    found = {
      ...found,
      columns: new Map([...kept.map((name) => [name, columnNamed(input!, name)] as const), ...found.columns]),
    };
  const names = new Set(namesOf(schema));
  const extra = [...found.columns.keys()].filter((name) => !names.has(name));
  const missing = [...names].filter((name) => !found.columns.has(name));
  let problem = [
    extra.length > 0 && `It also has ${listed(extra)}.`,
    missing.length > 0 && `It lacks ${listed(missing)}.`,
  ]
    .filter(Boolean)
    .join(' ');
  try {
    if (!problem) return toBatch(found, schema, firstRow);
  } catch (error) {
    if (!(error instanceof DdfError) || error.code !== 'TYPE_MISMATCH') throw error;
    problem = error.message;
  }
  const optional = Array.isArray(result) && missing.length > 0 ? 'Give null for a field that a row may lack. ' : '';
  throw mismatch(problem, `${optional}If the result is right, pass schema: ${schemaText(found, schema)}`);
}
