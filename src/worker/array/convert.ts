// Between blocks and the columns of a frame.
import type { Table } from 'apache-arrow';
import { DdfError } from '../../../io/errors.js';
import { quoted } from '../../../io/wording.js';
import { type Block, type Dtype, exactly } from './block.js';

export function fromTable(_: unknown, __: unknown, table: Table, dtype: Dtype, length: number): Block {
  const [column, { name }] = [table.getChildAt(0)!, table.schema.fields[0]!];
  if (column.nullCount > 0) {
    throw new DdfError('TYPE_MISMATCH', `fromColumn: column ${quoted(name)} has nulls, which an array cannot hold.`, {
      column: name,
      remedy: 'Use fillNull or dropNulls first.',
    });
  }
  if (column.length !== length)
    throw new DdfError('INPUT_CHANGED', `fromColumn: a partition that had ${length} rows has ${column.length} now.`);
  return { data: exactly(column.toArray(), dtype, 'fromColumn'), shape: [length] };
}

/** The block has a value for each of `names` in each row. */
export function toColumns(
  _: unknown,
  __: unknown,
  { data }: Block,
  names: readonly string[],
  dtype: Dtype,
): Map<string, unknown> {
  const length = data.length / names.length;
  const read = (at: number): number | boolean => (dtype === 'bool' ? data[at] === 1 : data[at]!);
  return new Map(names.map((name, i) => [name, Array.from({ length }, (_, row) => read(row * names.length + i))]));
}
