// The methods that pandas, Dask, Polars and SQL's builders give a table, and what to write for each in ddf.
import { folded, type Hints, hintFinder } from '../../io/foreign-names.js';
import { FUNCTIONS } from '../expr/functions/index.js';

const ON_FRAMES: Hints = [
  ['query where having', "Write filter('a > 0')."],
  ['withColumns withColumn mutate derive eval insert', "Write assign({ c: 'a + b' })."],
  ['withColumnRenamed', "Write rename({ old: 'new' })."],
  ['getColumn pluck project', "Write select('a'), or use col('a') in an expression."],
  ['pop exclude', "Write drop('a')."],
  ['astype convertDtypes', "Write cast({ a: 'int32' })."],
  ['dropna', 'Write dropNulls(names).'],
  ['fillna fillNan', 'Write fillNull({ a: 0 }).'],
  ['ffill bfill pad backfill', "Write assign({ a: 'fillForward(a)' }), or fillBackward."],
  ['distinct dedupe', 'Write dropDuplicates(names).'],
  ['duplicated isDuplicated', "Write assign({ again: 'rowNumber() over (key) > 1' })."],
  ['sortValues sortBy orderBy arrange sortIndex', 'Write sort(names, { descending }).'],
  ['nlargest nsmallest topK bottomK', "Write sort('a', { descending: true }).limit(n)."],
  ['slice offset skip take', 'Write limit(n, { offset }).'],
  ['join', "Write merge(other, { on: 'id', how: 'left' })."],
  ['crossJoin', "Write merge(other, { how: 'cross' })."],
  ['joinAsof asof asofJoin', "Write mergeAsof(other, { on: 'time', by: 'id' })."],
  ['append vstack union unionAll unionByName extend', 'Import concat, and write concat([a, b]).'],
  ['combineFirst update', "Merge with how: 'outer', then assign coalesce(a, a_right)."],
  ['unpivot stack gather fold', 'Write melt({ keep, columns }).'],
  ['pivotTable unstack crosstab', "Write pivot({ index, column, values: await df.unique(column), agg: 'sum(x)' })."],
  ['jsonNormalize flatten', "Write unnest('a') for a struct, or explode('a') for a list."],
  ['groupByDynamic upsample asfreq', "Write setIndex('time').resample('1h').agg({ … })."],
  ['aggregate summarize summarise rollup', "Write agg({ total: 'sum(a)' })."],
  [
    'rolling expanding ewm',
    "Windows are expressions: assign({ m: 'rollingMean(a, 3)' }), cumsum(a) or ewmMean(a, 0.3).",
  ],
  ['withRowIndex withRowCount', "Write assign({ row: 'rowNumber()' }), which counts from 1."],
  ['isna isnull notna notnull nullCount', "Write filter('a is null'), or agg({ missing: 'count() - count(a)' })."],
  ['var prod nUnique idxmax idxmin', "Write agg({ x: 'variance(a)' }), or product, nunique, argMax or argMin."],
  ['apply map applymap mapElements', "Write mapRows((row) => ({ c: … }), { adds: { c: 'float64' } })."],
  ['mapBatches', 'Write mapPartitions(fn, { schema }).'],
  [
    'collect toPandas toDict toDicts toRecords toArray toList objects',
    'Write await toRows(), or await compute() for an Arrow table.',
  ],
  [
    'iterrows itertuples iterRows',
    'Write for await (const row of df.rows()), or await toRows() if they fit in memory.',
  ],
  ['show print glimpse info printSchema', 'Write console.log(df) for its columns, or console.table(await df.head()).'],
  ['writeParquet', 'Write await toParquet(path).'],
  ['writeCsv sinkCsv', 'Write await toCsv(path).'],
  ['writeJson', 'Write await toJson(path) for an array, or toJsonl(path) for lines.'],
  ['writeNdjson sinkNdjson', 'Write await toJsonl(path).'],
  ['writeIpc sinkIpc writeIpcStream toFeather', "Write await toArrow(path), or toStream('arrow') for its bytes."],
  ['getPartition', 'Write partitions(i).'],
  ['cache', 'Write await persist().'],
  ['lazy copy clone', 'A frame is lazy and never changes, so leave that call out.'],
  ['sql', "Write await mapSql('select … from df'), which runs on each partition."],
];

const ON_GROUPS: Hints = [
  ['count len', "Write agg({ n: 'count()' })."],
  ['aggregate summarize summarise', "Write agg({ total: 'sum(a)' })."],
  ['transform', "Write df.assign({ m: 'mean(a) over (key)' })."],
  ['apply', 'Write mapGroups(fn, { schema }).'],
  ['head tail cumcount nth', "Write df.filter('rowNumber() over (key) <= n'), after a sort if the order matters."],
  ['filter having', "Write df.filter('count() over (key) > 1'), or filter the result of agg."],
  ['rolling ffill bfill', "Write df.assign({ m: 'rollingMean(a, 3) over (key)' }), or fillForward(a) over (key)."],
  ['toRows compute collect select', "Groups become a frame through agg, as in agg({ n: 'count()' })."],
];

/** A function of expressions, called as if it were a method of a table. */
function asExpression(name: string, isGrouped: boolean): string | undefined {
  const [fn, definition] = Object.entries(FUNCTIONS).find(([own]) => folded(own) === folded(name)) ?? [];
  if (!definition || 'symbol' in definition) return undefined;
  const call = `${fn}(${definition.params})`;
  if (definition.kind === 'aggregate') return `It is an aggregate. Write agg({ name: '${call}' }).`;
  return `It is an expression. Write df.assign({ name: '${call}${isGrouped && definition.kind === 'window' ? ' over (key)' : ''}' }).`;
}

const [onFrames, onGroups] = [hintFinder(ON_FRAMES), hintFinder(ON_GROUPS)];

export const FOREIGN_TO_FRAMES = {
  subject: 'A frame',
  methods: (name: string) => onFrames(name) ?? asExpression(name, false),
  properties: hintFinder([
    ['iloc iat', 'For rows by their place, write limit(n, { offset }). For columns, write select(names).'],
    ['dtypes', 'It is called schema.'],
  ]),
};

export const FOREIGN_TO_GROUPS = {
  subject: 'A grouped frame',
  methods: (name: string) => onGroups(name) ?? asExpression(name, true),
};
