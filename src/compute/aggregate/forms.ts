// The vector forms of aggregates, under the names that the table of functions gives. Their states are those of the SQL.
import { viewOf } from '../../../io/table/column.js';
import { heap } from '../../../io/table/heap.js';
import type { Pool } from '../../../io/table/pool.js';
import { addressOf, scratch } from '../../../io/table/scratch.js';
import { takeColumn } from '../../../io/table/take.js';
import { type DataType, FLOAT64, INT32, INT64 } from '../../../io/table/types.js';
import { boxed, counting, laneOf, newVector, type Vector } from '../../../io/table/vector.js';
import { storedVector, vectorOf } from '../../../io/table/vector-columns.js';
import { fractionOf, runningSum, SKETCH, sizeOf } from '../../expr/functions/aggregates.js';
import type { Aggregate } from '../../expr/functions/definition.js';
import { definitionOf } from '../../expr/functions/index.js';
import { literal } from '../../expr/literals.js';
import type { Typed, TypedCall } from '../../expr/tree.js';
import { nearestDoubles } from '../evaluate/casts.js';
import { exactly, fitting } from '../evaluate/exact.js';
import { onDoubles, unitsAsFloats } from '../evaluate/floats.js';
import { vectorFrom } from '../evaluate/values.js';
import { hashesOf } from '../hash/hashes.js';
import { joinFlags, loops } from '../loops.js';
import { SortKeys } from '../sort/keys.js';
import { type Accumulator, fed } from './accumulator.js';
import { Best, End, Extreme, hasRanks, ranksOf } from './extremes.js';
import { Histograms } from './histograms.js';
import { idsOfItems, Leading, ofItems, Values } from './lists.js';
import { Moments, momentResults } from './moments.js';
import { Product, productResults } from './products.js';
import { Count, Sum, sumOverflow } from './sums.js';

/** Gives the states, for so many groups. */
export type States = (groups: number) => Promise<Vector[]>;

export interface Setting {
  readonly call: TypedCall;
  /** The call's arguments and any place, or else its states. */
  readonly inputs: readonly Typed[];
  readonly fromRows: boolean;
  /** Aggregates that ask for the same `kind` of accumulator on the same inputs share one. */
  use(kind: string, inputs: readonly Typed[], make: (pool: Pool) => Accumulator): States;
}

export interface AggregateForm {
  /** By default it takes any flat type. */
  readonly takesBoxed?: boolean;
  accumulate(setting: Setting): States;
  final(states: readonly Vector[], call: TypedCall): Vector;
}

const first: AggregateForm['final'] = ([state]) => state!;
const sumOf = ({ use }: Setting, x: Typed, type: DataType): States =>
  use(`sum ${type.kind}`, [x], (pool) => new Sum(pool, type));

function countOf(setting: Setting, x: Typed | undefined): States {
  if (!setting.fromRows) {
    const sums = sumOf(setting, x!, INT64);
    return async (groups) => [(await sums(groups))[0]!.withValid(0)];
  }
  const [rows, nulls] = [[], x && [x]].map(
    (inputs) => inputs && setting.use('count', inputs, (pool) => new Count(pool)),
  );
  return nulls ? async (groups) => [exactly('sub', (await rows!(groups))[0]!, (await nulls(groups))[0]!)!] : rows!;
}

const count: AggregateForm = {
  takesBoxed: true,
  accumulate: (setting) => countOf(setting, setting.inputs[0]),
  final: first,
};

const totalOf = (setting: Setting): States =>
  sumOf(setting, setting.inputs[0]!, runningSum(setting.call.args[0]!.type));

const sum: AggregateForm = {
  accumulate: totalOf,
  final([total], { type }) {
    const result = type.kind === 'int64' ? fitting(type)(total) : total;
    if (!result) throw sumOverflow(type);
    return result;
  },
};

const mean: AggregateForm = {
  accumulate(setting) {
    const [totals, counts] = [totalOf(setting), countOf(setting, setting.inputs.at(-1))];
    return async (groups) => [...(await totals(groups)), ...(await counts(groups))];
  },
  final: ([total, n]) =>
    onDoubles('div', total!.lane === 'double' ? total! : nearestDoubles(total!), unitsAsFloats(n!)),
};

const extreme: AggregateForm = {
  accumulate({ use, inputs, call: { fn, type } }) {
    const least = fn === 'min' || fn === 'all';
    return use(fn, inputs, (pool) =>
      hasRanks(type) ? new Best(pool, type, least) : new Extreme(pool, [type], { key: 0, least }),
    );
  },
  final: first,
};

const typesOf = (inputs: readonly Typed[]): DataType[] => inputs.map(({ type }) => type);

const atExtreme: AggregateForm = {
  accumulate: ({ use, inputs, call: { fn } }) =>
    use(fn, inputs, (pool) => new Extreme(pool, typesOf(inputs), { key: 1, least: fn === 'argMin', tie: 2 })),
  final: first,
};

const mode: AggregateForm = {
  accumulate: ({ use, inputs: [x, n = literal(1n, INT64)] }) =>
    use('mode', [x!, n], (pool) => new Extreme(pool, [x!.type, INT64], { key: 1, least: false, tie: 0 })),
  final: ([x], { type }) => (x!.lane === 'double' ? onDoubles('add', x!, 0).as(type) : x!),
};

const product: AggregateForm = {
  accumulate: ({ use, inputs, call }) => use('product', inputs, (pool) => new Product(pool, call.args[0]!.type)),
  final: (states, { type }) => productResults(states, type),
};

const end: AggregateForm = {
  accumulate: ({ use, inputs, call: { fn, type } }) => use(fn, inputs, (pool) => new End(pool, type, fn === 'first')),
  final: first,
};

const moments: AggregateForm = {
  accumulate({ use, inputs, call }) {
    const size = (definitionOf(call.fn) as Aggregate).states(call).length;
    return use(`moments ${size}`, inputs, (pool) => new Moments(pool, size));
  },
  final: ([n, ...rest], { fn, args }) => momentResults(fn, n!, rest.slice(args.length)),
};

/** From rows, or from the items of lists that such an accumulator has made. */
const listed = (
  { use, inputs, fromRows }: Setting,
  kind: string,
  many: number,
  make: (pool: Pool) => Accumulator,
): States => use(`${kind} ${fromRows}`, inputs.slice(0, many), (pool) => (fromRows ? make(pool) : ofItems(make(pool))));

const quantile: AggregateForm = {
  accumulate: (setting) => listed(setting, 'values', 1, (pool) => new Values(pool, [FLOAT64])),
  final([lists], { args }) {
    const { column, count, valid } = lists!;
    const [made, release] = [newVector(FLOAT64, count, valid), scratch.mark()];
    loops().quantiles(
      ranksOf(vectorOf(column.children[0]!)),
      addressOf(column.offsets!),
      count,
      fractionOf(args[1]),
      made.at,
    );
    release();
    return made;
  },
};

/** A group has either values or bins. */
const histogram: AggregateForm = {
  accumulate: ({ use, inputs, fromRows }) =>
    use('histogram', inputs.slice(0, fromRows ? 1 : 2), (pool) => new Histograms(pool)),
  final([values, bins], call) {
    const [made, { column, count, valid }] = [quantile.final([values!], call), bins!];
    const numbers = addressOf(column.children[0]!.values);
    loops().binQuantiles(numbers, addressOf(column.offsets!), count, fractionOf(call.args[1]), made.at);
    return made.withValid(made.valid && valid && joinFlags('or', made.valid, valid, count));
  },
};

/** Up to this many, every group has room for them all, whether it has them or not. */
const MAX_IN_PLACE = 16;

const topK: AggregateForm = {
  accumulate(setting) {
    const [{ type }, size] = [setting.call.args[0]!, sizeOf(setting.call.args[1]!)];
    return listed(setting, `top ${size}`, 1, (pool) =>
      hasRanks(type) && size <= MAX_IN_PLACE
        ? new Best(pool, type, false, size)
        : new Leading(pool, type, size, 'descending'),
    );
  },
  final: first,
};

const list: AggregateForm = {
  takesBoxed: true,
  accumulate: (setting) => listed(setting, 'list', 2, (pool) => new Values(pool, [setting.call.args[0]!.type, INT64])),
  final([lists, places]) {
    const { column, count } = lists!;
    const items = column.children[0]!;
    const owners = storedVector(INT32, items.length, idsOfItems(column, counting(count)), 0);
    const keys = new SortKeys([owners, vectorOf(places!.column.children[0]!)]);
    return keys.firstOutOfOrder() < 0 ? lists! : boxed({ ...column, children: [takeColumn(items, keys.sorted())] });
  },
};

const UINT64: DataType = { kind: 'uint64' };

/** Its hashes are not those of the SQL, so the two estimates differ within their error. They have 63 bits. */
const sketch: AggregateForm = {
  takesBoxed: true,
  accumulate: (setting) =>
    listed(setting, 'sketch', 1, (pool) => {
      const least = new Leading(pool, UINT64, SKETCH, 'distinct');
      return setting.fromRows ? ofHashes(least) : least;
    }),
  final([lists]) {
    const { offsets, children } = lists!.column;
    const hashes = viewOf(children[0]!.values, BigUint64Array);
    const estimates = Array.from({ length: lists!.count }, (_, i) => {
      const size = offsets![i + 1]! - offsets![i]!;
      return BigInt(size < SKETCH ? size : Math.round(((SKETCH - 1) * 2 ** 63) / Number(hashes[offsets![i + 1]! - 1])));
    });
    return vectorFrom(INT64, estimates);
  },
};

function ofHashes(inner: Accumulator): Accumulator {
  return fed(inner, (values, groups) => {
    const [at, { i32 }] = [hashesOf(values, groups.rows), heap()];
    for (let row = 0; row < groups.rows; row++) i32[(at >> 2) + 2 * row + 1]! &= 0x7fffffff;
    return inner.add([storedVector(UINT64, groups.rows, at, values[0]!.valid)], groups);
  });
}

const FORMS: Record<string, AggregateForm> = {
  count,
  sum,
  mean,
  product,
  extreme,
  atExtreme,
  mode,
  end,
  moments,
  quantile,
  histogram,
  topK,
  list,
  sketch,
};

/** Undefined for a call that only its SQL can compute. */
export function aggregateFormOf({ fn, args }: TypedCall): AggregateForm | undefined {
  const form = FORMS[(definitionOf(fn) as Aggregate).vector ?? ''];
  return form?.takesBoxed || args.every(({ type }) => laneOf(type) !== 'boxed') ? form : undefined;
}
