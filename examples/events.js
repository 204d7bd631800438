// Nested JSON events: flatten their fields, make a row of each item, and count them for each day in New York.
import { readJsonl } from 'ddf';
import { below, file, pick, times, within } from './support/made-up.js';

const event = (id) => ({
  id,
  // The clocks there go forward on 10 March.
  at: within('2024-03-08', 5 * 86_400),
  user: { name: `u${below(500)}`, device: { os: pick(['android', 'ios', 'linux']) } },
  items: times(below(4), () => ({ sku: pick(['tea', 'jam', 'rye']), units: 1 + below(3) })),
});
export const events = file(
  'events.jsonl',
  times(10_000, (id) => JSON.stringify(event(id))),
);

export const daily = (await readJsonl(events, { types: { at: 'timestamptz' } }))
  .assign({ os: 'user.device.os', day: "cast(toLocal(at, 'America/New_York') as date)" })
  .explode('items')
  .dropNulls('items')
  .unnest('items')
  .groupBy('day', 'os', 'sku')
  .agg({ events: 'count(distinct id)', units: 'sum(units)' })
  .sort('day', 'os', 'sku');

console.table(await daily.head());
