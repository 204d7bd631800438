// Steps on a batch that is in the order of a key.
import { DdfError } from '../../io/errors.js';
import { type Batch, type Column, columnNamed, isValid, nullCount } from '../../io/table/column.js';
import { keyTexts, pick } from '../../io/table/divisions.js';
import { RowOrder } from '../../io/table/order.js';
import { sliceBatch } from '../../io/table/rearrange.js';
import { storedReader } from '../../io/table/scalars.js';
import { plural, quoted } from '../../io/wording.js';
import { SortKeys } from '../compute/sort/keys.js';
import type { KeyRange, RowCut, Step } from './ops.js';

function rowsIn(keys: Column, { from, to, closed }: KeyRange): [start: number, end: number] {
  const order = new RowOrder([keys]);
  return [
    from ? order.countBefore(new RowOrder([from]), 0) : 0,
    to ? order.countBefore(new RowOrder([to]), 0, closed) : keys.length,
  ];
}

export function cutRows(batch: Batch, cut: RowCut): Batch {
  return cut.kind === 'slice'
    ? sliceBatch(batch, cut.start, cut.end)
    : sliceBatch(batch, ...rowsIn(columnNamed(batch, cut.name), cut));
}

export const keyText = (keys: Column, row = 0): string =>
  isValid(keys, row) ? quoted(keyTexts(pick(keys, [row]))[0]!) : 'null';

export function checkKeys(batch: Batch, { name, from, to, closed, sorted, claim }: Step & { kind: 'check' }): Batch {
  const keys = columnNamed(batch, name);
  const violated = (problem: string): DdfError =>
    new DdfError('INDEX_VIOLATED', `${claim}, but column ${quoted(name)} has ${problem}.`, { column: name });
  if (nullCount(keys) > 0) throw violated(plural(nullCount(keys), 'null'));
  const order = new RowOrder([keys]);
  const all = SortKeys.ofColumns([keys]);
  const fall = sorted ? all.firstOutOfOrder() : -1;
  if (fall >= 0) throw violated(`${keyText(keys, fall)} after ${keyText(keys, fall - 1)}`);
  const [low, high] = from && to ? [new RowOrder([from]), new RowOrder([to])] : [];
  for (const row of keys.length === 0 ? [] : sorted ? [0, keys.length - 1] : all.ends()) {
    if (!low || !high) throw violated(`${keyText(keys, row)}, where the frame had no keys`);
    if (order.compare(row, low, 0) < 0 || order.compare(row, high, 0) >= Number(closed)) {
      throw violated(`${keyText(keys, row)}, outside the divisions ${keyText(from!)} to ${keyText(to!)}`);
    }
  }
  return batch;
}

export function tail(batch: Batch, keep: Step & { kind: 'tail' }): Batch {
  if (batch.length === 0) return batch;
  const read = storedReader(columnNamed(batch, keep.name));
  const earliest = BigInt(read(batch.length - 1)) - keep.span;
  let start = batch.length;
  while (start > 0 && read(start - 1) >= earliest) start--;
  return sliceBatch(batch, start, batch.length);
}
