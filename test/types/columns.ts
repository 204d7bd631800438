// Compiled, never run. Each line that follows an expected error must fail to compile, and every other must pass.
import {
  col,
  compute,
  concat,
  count,
  type DataFrame,
  fromRows,
  readCsv,
  rowNumber,
  when,
} from '../../dist/src/index.js';

const trips = await readCsv<{ city: string; fare: number; tip: number | null }>('trips.csv');
const paid = trips
  .filter(col('fare').gt(0))
  .assign({ rate: col('tip').div(col('fare')), text: 'fare * 2', copy: col('city') });
const cities = paid.groupBy(['city']).agg({ n: count(), rate: col('rate').mean() });

export const row: { city: string; n: number; rate: number | null } | undefined = (await cities.toRows())[0];
export const copy: string | undefined = (await paid.head())[0]?.copy;
export const [total, { files }]: [number | null, { files: string[] }] = await compute([
  trips.value(col('fare').sum()),
  trips.sinkParquet('out'),
]);
export const { table }: { table: { numRows: number } } = await compute({ table: trips });
export const cleaned: {
  band: number | null;
  code: string | null;
  words: string[] | null;
  near: boolean | null;
  size: number | null;
}[] = await trips
  .assign({
    band: col('fare').clip(0, 100).bucket([10, 20]),
    code: col('city').substr(0, 2).padEnd(3),
    words: col('city').extractAll('[a-z]+'),
    near: col('city').ilike('new%'),
    size: col('city').len(),
  })
  .toRows();

// @ts-expect-error
trips.assign({ x: col('fare').bucket(1, col('tpi')) });
// @ts-expect-error
trips.select(['fair']);
// @ts-expect-error
trips.filter(col('fair').gt(0));
// @ts-expect-error
trips.assign({ x: col('fare').add(col('tpi')) });
// @ts-expect-error
trips.assign({ x: when(col('fare').gt(0), 1).otherwise(col('tpi')) });
// @ts-expect-error
trips.groupBy(['town']);
// @ts-expect-error
trips.groupBy(['city']).agg({ n: count(col('tpi')) });
// @ts-expect-error
trips.rename({ town: 'place' });
// @ts-expect-error
trips.cast({ fare: 'int64', fair: 'int64' });
// @ts-expect-error
trips.fillNull({ tpi: 0 });
// @ts-expect-error
trips.drop(['tip']).select(['tip']);
// @ts-expect-error
trips.rename({ city: 'place' }).select(['city']);
// @ts-expect-error
cities.filter(col('fare').gt(0));
// @ts-expect-error
trips.mapPartitions((_, { rows }) => rows().map(({ fair }) => ({ fair })));
// @ts-expect-error
trips.mapPartitions(() => [], { schema: { word: 'string' } }).select(['city']);

// @ts-expect-error
trips.mapRows(({ fair }) => ({ fair }));
trips.mapRows(({ city }) => ({ town: city }), { schema: { town: 'string' } }).select(['town']);

trips.rename({ city: 'place' }).select(['place']);
trips
  .mapPartitions((_, { args }) => [{ word: args.top?.toFixed(1) }], {
    schema: { word: 'string' },
    args: { top: trips.value(col('fare').max()) },
  })
  .select(['word']);
concat([fromRows([{ a: 1 }]), fromRows([{ b: 'x' }])]).select(['a', 'b']);
trips.filter(col(String('computed at run time')).isNull());
(await readCsv('unknown.csv'))
  .assign({ x: col('anything') })
  .drop(['y'])
  .rename({ a: 'b' })
  .select(['whatever']);

// A frame whose columns are known is still a frame.
export const anyFrame: DataFrame = fromRows([{ a: 1 }]);

const zones = fromRows([{ city: 'Oslo', zone: 1, fare: 2 }]);
export const merged: { zone: number | null; fare_right: number | null } | undefined = (
  await trips.merge(zones, { on: ['city'], how: 'left' }).head()
)[0];
trips.merge(zones, { leftOn: 'city', rightOn: 'city', suffixes: ['_trip', '_zone'] }).sort(['fare_zone', 'city']);
// @ts-expect-error
trips.merge(zones, { on: ['zone'] });
// @ts-expect-error
trips.merge(zones, { on: 'city', how: 'semi' }).select(['zone']);
// @ts-expect-error
trips.setIndex('town');
// @ts-expect-error
trips.assign({ total: col('fare').cumsum().over(['town']) });

// Ranks are numbers, whatever they rank.
export const places: { n: number; place: number | null }[] = await trips
  .assign({ n: rowNumber().over('city'), place: col('city').rank() })
  .toRows();
// @ts-expect-error
col('fare').rowNumber();

// Several arguments, and functions as callbacks.
export const two: { city: string; fare: number }[] = await trips.select('city', 'fare').toRows();
export const left: { tip: number | null }[] = await trips.drop('city', 'fare').toRows();
export const keyed: { city: string; fare: number; n: number }[] = await trips
  .groupBy('city', 'fare', { dropNulls: true })
  .agg({ n: count() })
  .toRows();
export const stacked: { city: string | null; fare: number | null }[] = await concat(
  trips.select('city'),
  trips.select('fare'),
).toRows();
export const bound = [
  (['city'] as const).map(trips.select.bind(trips)),
  (['city'] as const).map(trips.drop.bind(trips)),
  (['city'] as const).map(trips.dropNulls.bind(trips)),
  ['tip > 0'].map(trips.filter.bind(trips)),
];
export const callbacks = [['city', 'fare'].map(col), [[trips], [trips, trips]].map(concat)];
trips.filter(col('fare').gt(0), 'tip > 0').sort('city', 'fare', { descending: true }).sort('city', 'tip');
trips.groupBy('city', 'fare').agg({ n: count() }).select('city', 'fare', 'n').dropNulls('city', 'n').dropNulls();
trips.dropDuplicates('city', 'fare', { keep: 'last' }).dropDuplicates({ keep: 'none' }).dropDuplicates(undefined, {});
// @ts-expect-error
trips.select('city', 'fair');
// @ts-expect-error
trips.filter('tip > 0', col('fair').gt(0));
// @ts-expect-error
trips.groupBy('city', 'fare').agg({ n: count() }).select('tip');
// @ts-expect-error
trips.dropDuplicates('city', { keep: 'middle' });
// @ts-expect-error
concat([trips, trips], { axis: 1 });

const readings = await readCsv<{ sensor: string; at: Date; value: number }>('readings.csv');
const local = col('at').toLocal('Asia/Tokyo').dateAdd(col('value'), 'd');
const hourly = readings.setIndex('at').groupBy('sensor').resample('1h', { zone: 'Asia/Tokyo' });
export const periods: { sensor: string; last: Date | null; days: number | null }[] = await hourly
  .agg({ last: local.max(), days: local.dateDiff(col('at'), 'd').sum() })
  .toRows();
// @ts-expect-error
readings.resample('1h', { tz: 'Asia/Tokyo' });
