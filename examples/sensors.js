// Sensor readings that come at odd times: put each sensor on a grid, fill its gaps, smooth it, and flag the outliers.
import { readCsv } from 'ddf';
import { below, file, times, within } from './support/made-up.js';

const reading = () => 18 + below(300) / 100 + (below(400) === 0 ? 40 : 0);
export const readings = file('readings.csv', [
  'sensor,time,celsius',
  ...times(12_000, () => `s${below(20)},${within('2024-03-01', 2 * 86_400)},${reading().toFixed(2)}`),
]);

export const cleaned = (await readCsv(readings))
  .setIndex('time')
  .groupBy('sensor')
  .resample('10min')
  .agg({ celsius: 'mean(celsius)' })
  .assign({ celsius: 'interpolate(celsius) over (sensor)', wasMissing: 'celsius is null' })
  .assign({ smooth: 'rollingMedian(celsius, 7, 1) over (sensor)' })
  .assign({ outlier: 'abs(celsius - smooth) > 3 * std(celsius - smooth) over (sensor)' })
  .sort('sensor', 'time');

console.table(await cleaned.filter('outlier').head());
