// The vector forms of windows, under the names that the table of functions gives.
import { heap } from '../../../io/table/heap.js';
import { scratch } from '../../../io/table/scratch.js';
import { INT64, isFloat } from '../../../io/table/types.js';
import {
  bothValid,
  flat,
  gather,
  gatherOrNull,
  laneOf,
  newVector,
  type Vector,
  widened,
} from '../../../io/table/vector.js';
import { ticksPerDay } from '../../expr/calendar.js';
import { parsePeriod } from '../../expr/frequency.js';
import type { Window } from '../../expr/functions/definition.js';
import { definitionOf } from '../../expr/functions/index.js';
import { offsetOf } from '../../expr/functions/windows.js';
import type { TypedCall } from '../../expr/tree.js';
import { sumOverflow } from '../aggregate/sums.js';
import { daysOf } from '../evaluate/days.js';
import { fitting } from '../evaluate/exact.js';
import { NUMBER_FORMS } from '../evaluate/numbers.js';
import { constantOf } from '../evaluate/values.js';
import { LANE_CODES, loops } from '../loops.js';

/** Rows that are arranged group by group, each in its own order. */
export interface Arranged {
  readonly count: number;
  readonly groups: number;
  /** The address of where each group starts, and the last ends. */
  readonly starts: number;
  /** The values of one of the call's arguments, flat. */
  argument(position: number): Vector;
}

export type WindowForm = (call: TypedCall, rows: Arranged) => Vector;

/** Each row's first row, and the row after its last. */
type Frames = readonly [firsts: number, ends: number];

function rowFrames({ count, starts, groups }: Arranged, size: number): Frames {
  const frames = [scratch.reserve(4 * count), scratch.reserve(4 * count)] as const;
  loops().rowFrames(starts, groups, size, ...frames);
  return frames;
}

/** How far back each row's frame reaches, as an unsigned number of ticks. */
function spansOf(times: Vector, freq: string): number {
  const [period, { count }] = [parsePeriod(freq, times.type), times];
  const unsigned = (ticks: bigint): bigint => BigInt.asIntN(64, ticks < 2n ** 64n ? ticks : -1n);
  if ('ticks' in period) return flat(constantOf(INT64, unsigned(period.ticks), count)).at;
  const spans = newVector(INT64, count);
  loops().daysInMonthsBefore(daysOf(times).at, count, BigInt(period.months), spans.at);
  const days = new BigInt64Array(heap().buffer, spans.at, count);
  const day = ticksPerDay(times.type);
  for (let row = 0; day > 1n && row < count; row++) days[row] = unsigned(days[row]! * day);
  return spans.at;
}

function periodFrames(rows: Arranged, freq: string): Frames {
  const [times, frames] = [
    rows.argument(2),
    [scratch.reserve(4 * rows.count), scratch.reserve(4 * rows.count)] as const,
  ];
  loops().periodFrames(rows.starts, rows.groups, times.at, spansOf(times, freq), ...frames);
  return frames;
}

/** As in assembly/window.ts. */
const KINDS = { sum: 0, exactSum: 1, mean: 2, std: 3, min: 4, max: 5 };

/** Null where a frame has fewer values than the `fewest`. */
function summarized({ fn, type }: TypedCall, given: Vector, frames: Frames, fewest: number): Vector {
  const name = fn.replace(/^(cum|rolling)/, '').toLowerCase() as keyof typeof KINDS;
  const kind = KINDS[name === 'sum' && !isFloat(type) ? 'exactSum' : name];
  const [x, { count }] = [kind === KINDS.exactSum ? widened(given) : given, given];
  const made = newVector(type, count, scratch.reserve(count), kind === KINDS.exactSum ? 'wide' : 'double');
  const [older, least] = [scratch.reserve(24 * (count + 1)), Math.max(fewest, name === 'std' ? 2 : 1)];
  const fits = loops().slide(
    kind,
    LANE_CODES[x.lane],
    x.at,
    x.valid,
    ...frames,
    count,
    least,
    older,
    made.at,
    made.valid,
  );
  if (!fits) throw sumOverflow(type);
  return kind >= KINDS.min ? gather(x.withValid(0), made.at, count).withValid(made.valid) : made;
}

function inType({ type }: TypedCall, made: Vector): Vector {
  const result = made.lane === 'wide' ? fitting(type)(made) : made.as(type);
  if (!result) throw sumOverflow(type);
  return result;
}

const cumulative: WindowForm = (call, rows) => {
  const x = rows.argument(0);
  const made = summarized(call, x, rowFrames(rows, rows.count), 1);
  return inType(call, made.withValid(bothValid(made.valid, x.valid, rows.count)));
};

const rolling: WindowForm = (call, rows) => {
  const reach = (definitionOf(call.fn) as Window).reach(call);
  const size = 'rows' in reach ? reach.rows + 1 : 1;
  const frames = reach.kind === 'period' ? periodFrames(rows, reach.freq) : rowFrames(rows, size);
  return inType(call, summarized(call, rows.argument(0), frames, size));
};

const shift: WindowForm = (call, { count, starts, groups, argument }) => {
  const earlier = scratch.reserve(4 * count);
  loops().shiftedRows(starts, groups, BigInt(offsetOf(call)), earlier);
  return gatherOrNull(argument(0), earlier, count);
};

const diff: WindowForm = (call, rows) => {
  const subtract = NUMBER_FORMS.arithmetic.prepare(
    { ...call, fn: 'sub', args: [call.args[0]!, call.args[0]!] },
    scratch,
  );
  return subtract([rows.argument(0), shift(call, rows)]);
};

const FORMS: Record<string, WindowForm> = { cumulative, rolling, shift, diff };

/** Undefined for a call that only its SQL can compute. */
export function windowFormOf({ fn, type }: TypedCall): WindowForm | undefined {
  const form = FORMS[(definitionOf(fn) as Window).vector ?? ''];
  return form === shift || laneOf(type) !== 'boxed' ? form : undefined;
}
