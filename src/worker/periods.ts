// The steps that add the periods in which there were no rows.
import { DdfError } from '../../io/errors.js';
import {
  type Batch,
  type Column,
  columnNamed,
  isValid,
  makeColumn,
  nullColumn,
  nullCount,
  viewOf,
} from '../../io/table/column.js';
import { concatColumns } from '../../io/table/rearrange.js';
import { takeBatch, takeColumn } from '../../io/table/take.js';
import { FLOAT64 } from '../../io/table/types.js';
import { quoted } from '../../io/wording.js';
import { Groups } from '../compute/hash/groups.js';
import { countable, type Gaps, momentsAt, nextStart, periodColumn, usualLength } from '../expr/periods.js';
import type { Step } from './ops.js';
import { cutRows } from './ordered.js';

export const MAX_PERIODS = 2_000_000_000;

/** Where a piece ends, and the periods that have been added up to its row. */
export const GAP_CUTS = ['row', 'time', 'added'].map((name) => ({ name, type: FLOAT64 }));

export function fillPeriods(batch: Batch, step: Step & { kind: 'fillPeriods' }): Batch {
  const { name, from, to } = step;
  const labels = periodColumn(step, concatColumns([from!, to!]));
  const rows = new Groups([columnNamed(batch, name)], batch.length).find([labels], labels.length);
  const { names, columns, length } = takeBatch(batch, rows);
  return cutRows({ names, length, columns: columns.with(names.indexOf(name), labels) }, { ...step, kind: 'range' });
}

function secondsIn({ values }: Column): (row: number) => number {
  const words = viewOf(values, Int32Array);
  return (row) => words[2 * row + 1]! * 2 ** 32 + (words[2 * row]! >>> 0);
}

/** For each row its own period, and the time before which those that it stands for start. */
function spansOf(batch: Batch, { period, until }: Gaps): [(row: number) => number, (row: number) => number] {
  const ends = columnNamed(batch, until);
  const [startOf, endOf] = [secondsIn(columnNamed(batch, period)), secondsIn(ends)];
  return [startOf, (row) => (isValid(ends, row) ? endOf(row) : startOf(row) + 1)];
}

/** Stops once it has seen too many periods, which the last row then shows. */
export function cutGaps(batch: Batch, step: Step & { kind: 'cutGaps' }): Batch {
  if (nullCount(columnNamed(batch, step.period)) > 0)
    throw new DdfError('INDEX_VIOLATED', `resample: the index ${quoted(step.index)} has nulls, and can have none.`, {
      column: step.index,
      remedy: 'Use dropNulls or fillNull before setIndex.',
    });
  const [[startOf, endOf], length] = [spansOf(batch, step), usualLength(step.freq)];
  const texts = step.keys.flatMap((name) => columnNamed(batch, name).offsets ?? []);
  const cuts: [row: number, time: number, added: number][] = [];
  let [free, added] = [step.room, 0];
  for (let row = 0; row < batch.length; row++) {
    let [time, size] = [countable(startOf(row)), step.rowBytes];
    let count = Math.max(1, Math.round((endOf(row) - time) / length));
    added += count - 1;
    if (added > MAX_PERIODS) break;
    for (const offsets of texts) size += offsets[row + 1]! - offsets[row]!;
    while (count > 1 && count * size > free) {
      const taken = Math.max(1, Math.floor(free / size));
      time += Math.floor(taken * length);
      cuts.push([row, time, added]);
      [count, free] = [count - taken, step.room];
    }
    // The rows that are there already are known to fit.
    free -= (count - 1) * size;
  }
  cuts.push([batch.length, Infinity, added]);
  const columns = GAP_CUTS.map((_, i) =>
    makeColumn(FLOAT64, cuts.length, { values: new Uint8Array(Float64Array.from(cuts, (cut) => cut[i]!).buffer) }),
  );
  return { names: GAP_CUTS.map(({ name }) => name), columns, length: cuts.length };
}

export function fillGaps(batch: Batch, step: Step & { kind: 'fillGaps' }): Batch {
  const [[startOf, endOf], next] = [spansOf(batch, step), nextStart(step)];
  function walk(visit: (start: number, row: number, isOwn: boolean) => void): void {
    for (let row = 0; row < batch.length; row++) {
      const first = startOf(row);
      const end = row === batch.length - 1 ? Math.min(endOf(row), step.to) : endOf(row);
      for (let start = row === 0 && step.from > first ? next(step.from - 1) : first; start < end; start = next(start))
        visit(start, row, start === first);
    }
  }
  let length = 0;
  walk(() => length++);
  const [starts, ofGroups, ofOwn] = [new Float64Array(length), new Int32Array(length), new Int32Array(length)];
  let at = 0;
  walk((start, row, isOwn) => {
    starts[at] = start;
    ofGroups[at] = row;
    ofOwn[at++] = isOwn ? row : -1;
  });
  const columns = batch.columns.map((column, i) => {
    const name = batch.names[i]!;
    if (name === step.period) return momentsAt(starts, column.type);
    if (name === step.until) return nullColumn(column.type, length);
    return takeColumn(column, step.keys.includes(name) ? ofGroups : ofOwn);
  });
  return { names: batch.names, columns, length };
}
