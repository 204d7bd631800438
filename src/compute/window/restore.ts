import { type Batch, columnNamed, selectColumns, viewOf } from '../../../io/table/column.js';
import { scratchArray } from '../../../io/table/scratch.js';
import { takeBatch } from '../../../io/table/take.js';

/** The batch has each row of one partition once, and the low half of a place is the row's number there. */
export function restoreOrder(batch: Batch, place: string): Batch {
  const [halves, rows] = [viewOf(columnNamed(batch, place).values, Int32Array), scratchArray(Int32Array, batch.length)];
  for (let row = 0; row < rows.length; row++) rows[halves[2 * row]!] = row;
  const others = batch.names.filter((name) => name !== place);
  return takeBatch(selectColumns(batch, others), rows);
}
