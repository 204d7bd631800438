// Each example's result, against what native DuckDB makes of the same files.
import { expect, test } from 'vitest';
import { example } from './support/example.js';
import { arrays } from './support/frames.js';
import { literal, sql } from './support/oracle.js';

async function expectSame(df, query) {
  const near = (value) =>
    typeof value === 'bigint' ? Number(value) : typeof value === 'number' ? expect.closeTo(value, 9) : value;
  const wanted = await sql(query);
  expect(wanted.length).toBeGreaterThan(5);
  expect(await arrays(df)).toEqual(wanted.map((row) => row.map(near)));
}

const numbered = (path) => `(select *, row_number() over () as line from read_csv(${literal(path)}))`;

test('visits', async () => {
  const { log, visits } = await example('visits');
  await expectSame(
    visits,
    `with marked as (select *, coalesce(time - lag(time) over w >= interval 30 minute, true) as starts
        from ${numbered(log)} window w as (partition by "user" order by time, line)),
      counted as (select *, sum(starts::int) over (partition by "user" order by time, line) as visit from marked)
    select "user", visit, count(*), (epoch_ms(max(time)) - epoch_ms(min(time))) // 1000,
      first(page order by time, line), last(page order by time, line)
    from counted group by all order by 1, 2`,
  );
});

test('cohorts', async () => {
  const { orders, retention } = await example('cohorts');
  const ages = [0, 1, 2, 3, 4, 5];
  expect(retention.columns).toEqual(['cohort', ...ages.map(String)]);
  const share = (age) =>
    `round(nullif(count(distinct customer) filter (date_diff('month', cohort, placed::date) = ${age}), 0) / count(distinct customer), 3)`;
  await expectSame(
    retention,
    `select cohort, ${ages.map(share)}
    from (select *, date_trunc('month', min(placed) over (partition by customer))::date as cohort from ${literal(orders)})
    group by 1 order by 1`,
  );
});

test('events', async () => {
  const { events, daily } = await example('events');
  await expectSame(
    daily,
    `select timezone('America/New_York', "at"::timestamptz)::date, "user".device.os, item.sku, count(distinct id), sum(item.units)
    from (select *, unnest(items) as item from read_json(${literal(events)})) group by all order by 1, 2, 3`,
  );
});

test('sensors', async () => {
  const { readings, cleaned } = await example('sensors');
  const known = (value, frame) =>
    `${frame === 'back' ? 'last' : 'first'}_value(if(celsius is null, null, ${value}) ignore nulls) over ${frame}`;
  const [a, b, from, to] = ['celsius', 'epoch(time)'].flatMap((value) => [known(value, 'back'), known(value, 'ahead')]);
  await expectSame(
    cleaned,
    `with means as (select sensor, time_bucket(interval 10 minute, time::timestamp) as time, avg(celsius) as celsius
        from ${literal(readings)} group by all),
      grid as (select sensor, unnest(generate_series(min(time), max(time), interval 10 minute)) as time from means group by 1),
      filled as (select sensor, time, coalesce(celsius, ${a} + (${b} - ${a}) * (epoch(time) - ${from}) / (${to} - ${from})) as level,
          celsius is null as missing
        from grid left join means using (sensor, time)
        window back as (partition by sensor order by time),
          ahead as (partition by sensor order by time rows between current row and unbounded following)),
      smoothed as (select *, median(level) over (partition by sensor order by time rows 6 preceding) as smooth from filled)
    select *, abs(level - smooth) > 3 * stddev_samp(level - smooth) over (partition by sensor) from smoothed order by 1, 2`,
  );
});

test('fills', async () => {
  const { trades, quotes, worst } = await example('fills');
  const exact = (name) => `${name}::decimal(9,2)`;
  await expectSame(
    worst,
    `select day, id, symbol, side, ${['price', 'bid', 'ask'].map((name) => `${exact(name)}::text`)}, loss::text
    from (select *, t.time::date as day,
        size * if(side = 'buy', ${exact('price')} - ${exact('ask')}, ${exact('bid')} - ${exact('price')}) as loss
      from ${literal(trades)} t asof left join ${literal(quotes)} q using (symbol, time))
    qualify row_number() over (partition by day order by loss desc nulls last, id) <= 5 order by day, loss desc, id`,
  );
});
