// Ranks, fills and smoothing. SQL has no row order, so its windows follow the key that the file is in order of.

/** A value on about one row in five. */
const READING = 'case when millis % 5 = 0 then spent end';

/** One more column of a table, beside its key. */
const added = (table, key, text, sql, from = table) => ({
  frame: (tables) => tables[table].assign({ result: text }).select(key, 'result'),
  sql: `select ${key}, ${sql} as result from ${from}`,
  ordered: key,
});
const ofOrders = (text, sql) => added('orders', 'o_orderkey', text, sql);
const ofReadings = (text, sql) =>
  added('skewed', 'id', text.replace('reading', READING), sql, `(select *, ${READING} as reading from skewed)`);

const nearest = (value, side, by = '') =>
  side === 'before'
    ? `last_value(${value} ignore nulls) over (${by} order by id rows unbounded preceding)`
    : `last_value(${value} ignore nulls) over (${by} order by id desc rows unbounded preceding)`;

export const windows = {
  rank: ofOrders('rank(o_totalprice)', 'rank() over (order by o_totalprice)'),
  'dense-rank': ofOrders('denseRank(o_orderdate)', 'dense_rank() over (order by o_orderdate)'),
  'rank-few': ofOrders(
    'rank(o_totalprice) over (o_orderpriority)',
    'rank() over (partition by o_orderpriority order by o_totalprice)',
  ),
  'rank-many': ofOrders(
    'denseRank(o_totalprice) over (o_custkey)',
    'dense_rank() over (partition by o_custkey order by o_totalprice)',
  ),
  'top-of-each': {
    frame: ({ orders }) =>
      orders
        .select('o_orderkey', 'o_custkey', 'o_totalprice')
        .sort('o_totalprice', { descending: true })
        .filter('rowNumber() over (o_custkey) <= 2'),
    sql: `select o_orderkey, o_custkey, o_totalprice from orders
      qualify row_number() over (partition by o_custkey order by o_totalprice desc, o_orderkey) <= 2
      order by o_totalprice desc, o_orderkey`,
    ordered: true,
  },
  fill: ofReadings('fillForward(reading)', nearest('reading', 'before')),
  'fill-groups': ofReadings(
    'fillBackward(reading) over (visitor)',
    nearest('reading', 'after', 'partition by visitor'),
  ),
  // DuckDB's fill goes on past the first and the last value.
  interpolate: ofReadings(
    'interpolate(reading)',
    `case when id between (select min(id) from skewed where ${READING} is not null)
      and (select max(id) from skewed where ${READING} is not null) then fill(reading) over (order by id) end`,
  ),
  // SQL has no such average. Weights that grow from the start of a block of rows give it with running sums, and the
  // block before makes up the rest: 0.7 to the power of 1,000 is too little to show.
  'ewm-mean': {
    frame: ({ skewed }) => skewed.assign({ smooth: 'ewmMean(spent, 0.3)' }).select('id', 'smooth'),
    sql: `with weighted as (select id, id // 1000 as block, spent, pow(0.7, -(id % 1000)) as weight from skewed),
        carried as (select block + 1 as block, sum(spent * weight) * pow(0.7, 1000) as total, sum(weight) * pow(0.7, 1000) as weights
          from weighted group by all)
      select id, (sum(spent * weight) over earlier + coalesce(total, 0)) / (sum(weight) over earlier + coalesce(weights, 0)) as smooth
      from weighted left join carried using (block) window earlier as (partition by block order by id rows unbounded preceding)`,
    ordered: 'id',
  },
  'rolling-median': added(
    'skewed',
    'id',
    'rollingMedian(spent, 51, 1)',
    'median(spent) over (order by id rows 50 preceding)',
  ),
  visits: added(
    'skewed',
    'id',
    "cumsum(coalesce(dateDiff(moment, shift(moment), 'min') >= 30, true)) over (visitor)",
    '(sum(starts::int) over (partition by visitor order by id rows unbounded preceding))::bigint',
    `(select *, coalesce(moment - lag(moment) over (partition by visitor order by id) >= interval 30 minutes, true) as starts
      from skewed)`,
  ),
};
