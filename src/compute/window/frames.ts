// The vector forms of the windows that summarize a frame of rows.
import { heap } from '../../../io/table/heap.js';
import { scratch } from '../../../io/table/scratch.js';
import { INT64, isFloat } from '../../../io/table/types.js';
import { bothValid, flat, gather, newVector, type Vector, widened } from '../../../io/table/vector.js';
import { ticksPerDay } from '../../expr/calendar.js';
import { parsePeriod } from '../../expr/frequency.js';
import type { Window } from '../../expr/functions/definition.js';
import { definitionOf } from '../../expr/functions/index.js';
import { fewestOf } from '../../expr/functions/rolling.js';
import type { TypedCall } from '../../expr/tree.js';
import { sumOverflow } from '../aggregate/sums.js';
import { daysOf } from '../evaluate/days.js';
import { fitting } from '../evaluate/exact.js';
import { constantOf } from '../evaluate/values.js';
import { LANE_CODES, loops } from '../loops.js';
import type { Arranged, WindowForm } from './form.js';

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
    rows.argument(-1),
    [scratch.reserve(4 * rows.count), scratch.reserve(4 * rows.count)] as const,
  ];
  loops().periodFrames(rows.starts, rows.groups, times.at, spansOf(times, freq), ...frames);
  return frames;
}

/** As in assembly/window.ts. */
const KINDS = { sum: 0, exactSum: 1, mean: 2, std: 3, min: 4, max: 5 };

/** Null where a frame has fewer values than the `fewest`. */
function summarized(
  { fn, type }: TypedCall,
  given: Vector,
  frames: Frames,
  fewest: number,
  count = given.count,
): Vector {
  const name = fn.replace(/^(cum|rolling)/, '').toLowerCase() as keyof typeof KINDS;
  const kind = KINDS[name === 'sum' && !isFloat(type) ? 'exactSum' : name];
  const x = kind === KINDS.exactSum ? widened(given) : given;
  const made = newVector(type, count, scratch.reserve(count), kind === KINDS.exactSum ? 'wide' : 'double');
  const [older, least] = [
    scratch.reserve(24 * (count + 1)),
    Math.max(fewest, name === 'std' ? 2 : name === 'sum' ? 0 : 1),
  ];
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

const cumulative: WindowForm = {
  compute(call, rows) {
    const x = rows.argument(0);
    const made = summarized(call, x, rowFrames(rows, rows.count), 1);
    return inType(call, made.withValid(bothValid(made.valid, x.valid, rows.count)));
  },
  condense(call, { starts, groups, argument }) {
    const whole = { ...call, type: call.args[0]!.type };
    return { value: inType(whole, summarized(whole, argument(0), [starts, starts + 4], 1, groups)) };
  },
};

function framesOf(call: TypedCall, rows: Arranged): Frames {
  const reach = (definitionOf(call.fn) as Window).reach(call);
  return reach.kind === 'period'
    ? periodFrames(rows, reach.freq)
    : rowFrames(rows, 'rows' in reach ? reach.rows + 1 : 1);
}

const rolling: WindowForm = {
  compute: (call, rows) => inType(call, summarized(call, rows.argument(0), framesOf(call, rows), fewestOf(call.args))),
};

const rollingCount: WindowForm = {
  compute(call, rows) {
    const [{ count }, { valid }, frames] = [rows, rows.argument(0), framesOf(call, rows)];
    const made = newVector(call.type, count, scratch.reserve(count));
    const room = scratch.reserve(4 * count + 4);
    loops().countFrames(valid, ...frames, count, fewestOf(call.args), room, made.at, made.valid);
    return made;
  },
};

const rollingMedian: WindowForm = {
  compute(call, rows) {
    const [{ count }, x, frames] = [rows, rows.argument(0), framesOf(call, rows)];
    const made = newVector(call.type, count, scratch.reserve(count));
    const [fewest, room] = [Math.max(1, fewestOf(call.args)), scratch.reserve(20 * count + 96)];
    loops().slideMedians(x.at, x.valid, ...frames, count, fewest, room, made.at, made.valid);
    return made;
  },
};

export const FRAME_FORMS = { cumulative, rolling, rollingCount, rollingMedian };
