// The vector forms of the windows in which one row may stand for many. expr/functions/carried.ts says what they carry.
import { heap } from '../../../io/table/heap.js';
import { scratch } from '../../../io/table/scratch.js';
import { FLOAT64, isFloat } from '../../../io/table/types.js';
import { gatherOrNull, newVector, slice, type Vector, widened } from '../../../io/table/vector.js';
import { alphaOf } from '../../expr/functions/carried.js';
import type { Side } from '../../expr/functions/definition.js';
import { productMisfit } from '../../expr/functions/product.js';
import type { TypedCall } from '../../expr/tree.js';
import { fitting } from '../evaluate/exact.js';
import { overflow } from '../evaluate/form.js';
import { LANE_CODES, loops } from '../loops.js';
import type { Arranged, Condensed, WindowForm } from './form.js';

/** The address of a state's numbers, as the loops take it. */
const numbersOf = ({ state }: Arranged, name: string): number => state(name)?.at ?? 0;

const gapsOf = (rows: Arranged) => [numbersOf(rows, 'before'), numbersOf(rows, 'after')] as const;

/** Each group's row with a value that is nearest to rows which have the group on this side, or -1. */
function endRows({ starts, groups }: Arranged, valid: number, side: Side): number {
  const chosen = scratch.reserve(4 * groups);
  loops().endValues(starts, groups, valid, side === 'after', chosen);
  return chosen;
}

export const endValues = (rows: Arranged, x: Vector, side: Side): Condensed => ({
  value: gatherOrNull(x, endRows(rows, x.valid, side), rows.groups),
});

/** How many rows each group has on each side of its `chosen` one. */
function rowsAround(rows: Arranged, chosen: number): Condensed {
  const [before, after] = [newVector(FLOAT64, rows.groups), newVector(FLOAT64, rows.groups)];
  loops().rowsAround(rows.starts, rows.groups, chosen, ...gapsOf(rows), before.at, after.at);
  return { before, after };
}

const fill: WindowForm = {
  compute({ fn }, { count, starts, groups, argument }) {
    const [x, nearest] = [argument(0), scratch.reserve(4 * count)];
    if (!x.valid) return x;
    loops().nearestValues(starts, groups, x.valid, fn === 'fillBackward', nearest);
    return gatherOrNull(x, nearest, count);
  },
  condense: (_, rows, side) => endValues(rows, rows.argument(0), side),
};

const rowNumber: WindowForm = {
  compute({ type }, rows) {
    const made = newVector(type, rows.count);
    loops().numberRows(rows.starts, rows.groups, numbersOf(rows, 'before'), made.at);
    return made;
  },
  condense: (_, rows) => rowsAround(rows, endRows(rows, 0, 'before')),
};

const interpolate: WindowForm = {
  compute({ type }, rows) {
    const [x, { count }] = [rows.argument(0), rows];
    if (!x.valid) return x;
    const made = newVector(type, count, scratch.reserve(count));
    heap()
      .bytes.copyWithin(made.at, x.at, x.at + 8 * count)
      .copyWithin(made.valid, x.valid, x.valid + count);
    loops().interpolateRows(rows.starts, rows.groups, ...gapsOf(rows), made.at, made.valid);
    return made;
  },
  condense(_, rows, side) {
    const x = rows.argument(0);
    return { ...endValues(rows, x, side), ...rowsAround(rows, endRows(rows, x.valid, side)) };
  },
};

function decayed({ args }: TypedCall, rows: Arranged): { means: Vector; weight: Vector } {
  const [x, { count, starts, groups }] = [rows.argument(0), rows];
  const [means, weight] = [newVector(FLOAT64, count, scratch.reserve(count)), newVector(FLOAT64, groups)];
  const states = [...gapsOf(rows), numbersOf(rows, 'weight')];
  loops().decayingMeans(starts, groups, x.at, x.valid, 1 - alphaOf(args), ...states, means.at, means.valid, weight.at);
  return { means, weight };
}

const ewmMean: WindowForm = {
  compute: (call, rows) => decayed(call, rows).means,
  condense(call, rows) {
    const [{ means, weight }, last] = [decayed(call, rows), endRows(rows, rows.argument(0).valid, 'before')];
    return { value: gatherOrNull(means, last, rows.groups), weight, ...rowsAround(rows, last) };
  },
};

function multiplied(rows: Arranged): { products: Vector; value: Vector; exponent: Vector } {
  const [x, { count, starts, groups }] = [rows.argument(0), rows];
  const products = newVector(FLOAT64, count, x.valid);
  const [value, exponent] = [newVector(FLOAT64, groups), newVector(FLOAT64, groups)];
  loops().runningProducts(
    starts,
    groups,
    x.at,
    x.valid,
    numbersOf(rows, 'exponent'),
    products.at,
    value.at,
    exponent.at,
  );
  return { products, value, exponent };
}

function multipliedExactly({ argument, count, starts, groups }: Arranged): { products: Vector; value: Vector } {
  const x = widened(argument(0));
  const [products, value] = [newVector(x.type, count, x.valid, 'wide'), newVector(x.type, groups, 0, 'wide')];
  loops().runningIntegerProducts(starts, groups, x.at, x.valid, products.at, value.at);
  return { products, value };
}

const cumprod: WindowForm = {
  compute({ type }, rows) {
    if (isFloat(type)) return multiplied(rows).products;
    const made = fitting(type)(multipliedExactly(rows).products);
    if (!made) throw overflow(productMisfit(type));
    return made;
  },
  condense: ({ type }, rows) => (isFloat(type) ? multiplied(rows) : multipliedExactly(rows)),
};

/** See `rankRows` for `ends` and `totals`. */
function ranked({ fn, type }: TypedCall, rows: Arranged, leastOfEach: Vector, ends = 0, totals = 0): Vector {
  const [given, { count, starts, groups }] = [rows.argument(0), rows];
  const [x, least] = given.lane === leastOfEach.lane ? [given, leastOfEach] : [widened(given), widened(leastOfEach)];
  const made = newVector(type, count, x.valid);
  const states = ['before', 'ties', 'distinct'].map((name) => numbersOf(rows, name));
  const rooms = [scratch.reserve(28 * count + 32), scratch.reserve(4 * count)];
  const key = [LANE_CODES[x.lane], x.at, x.valid, least.at];
  loops().rankRows(starts, groups, ...key, ...states, fn === 'denseRank', ...rooms, made.at, ends, totals);
  return made;
}

const rank: WindowForm = {
  // Only a group's first row may stand for other values, so none has a least value that matters.
  compute: (call, rows) => ranked(call, rows, rows.argument(0)),
  condense(call, rows) {
    const [x, { groups }] = [rows.argument(0), rows];
    const [least, ends, totals] = [
      rows.state('least') ?? x,
      scratch.reserve(8 * groups),
      newVector(FLOAT64, 3 * groups),
    ];
    ranked(call, rows, least, ends, totals.at);
    return {
      least: gatherOrNull(least, ends, groups),
      value: gatherOrNull(x, ends + 4 * groups, groups),
      before: slice(totals, 0, groups),
      ties: slice(totals, groups, groups),
      distinct: slice(totals, 2 * groups, groups),
    };
  },
};

export const CARRIED_FORMS = { fill, rowNumber, interpolate, ewmMean, cumprod, rank };
