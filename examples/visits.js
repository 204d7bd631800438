// Visits from a click log. A user's visit ends when 30 minutes pass with no click.
import { readCsv } from 'ddf';
import { below, file, pick, times, within } from './support/made-up.js';

const pages = ['/', '/search', '/item', '/basket', '/pay'];
export const log = file('clicks.csv', [
  'user,time,page',
  ...times(20_000, () => `u${below(200)},${within('2024-03-01', 86_400)},${pick(pages)}`),
]);

export const visits = (await readCsv(log))
  .sort('time')
  .assign({ pause: "dateDiff(time, shift(time), 'min') over (user)" })
  .assign({ visit: 'cumsum(pause is null or pause >= 30) over (user)' })
  .groupBy('user', 'visit')
  .agg({
    clicks: 'count()',
    seconds: "dateDiff(max(time), min(time), 's')",
    entry: 'first(page)',
    exit: 'last(page)',
  })
  .sort('user', 'visit');

console.table(await visits.head());
