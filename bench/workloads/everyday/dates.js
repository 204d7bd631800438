// Calendar arithmetic, zones and resampling.
const NEW_YORK = "timezone('America/New_York', timezone('UTC', moment))";

/** Each group's periods from its first to its last, with their totals where they have any. */
const filled = (totals, key, step) => `with totals as (${totals}),
  periods as (select ${key}, unnest(generate_series(min(moment), max(moment), interval ${step})) as moment from totals group by all)
  select ${key}, moment, coalesce(visits, 0) as visits, spent from periods left join totals using (${key}, moment) order by all`;

export const dates = {
  'date-add': {
    frame: ({ lineitem }) =>
      lineitem
        .filter("dateAdd(l_shipdate, l_linenumber, 'd') < l_receiptdate")
        .agg({ lines: 'count()', last: "max(dateAdd(l_commitdate, l_linenumber, 'mo'))" }),
    sql: `select count(*) as lines, max((l_commitdate + to_months(l_linenumber::int))::date) as last from lineitem
      where l_shipdate + l_linenumber::int < l_receiptdate`,
  },
  'date-diff': {
    frame: ({ lineitem }) =>
      lineitem.agg({
        days: "mean(dateDiff(l_receiptdate, l_shipdate, 'd'))",
        months: "mean(dateDiff(l_receiptdate, l_commitdate, 'mo'))",
      }),
    sql: "select avg(l_receiptdate - l_shipdate) as days, avg(date_sub('month', l_commitdate, l_receiptdate)) as months from lineitem",
  },
  'iso-weeks': {
    frame: ({ skewed }) =>
      skewed
        .assign({ year: 'isoYear(moment)', week: 'week(moment)' })
        .groupBy('year', 'week')
        .agg({ day: 'max(dayOfYear(moment))', last: "max(toEpoch(moment, 'ms'))" }),
    sql: 'select isoyear(moment) as year, week(moment) as week, max(dayofyear(moment)) as day, max(epoch_ms(moment)) as last from skewed group by all',
  },
  'local-hours': {
    frame: ({ skewed }) =>
      skewed.assign({ hour: "hour(toLocal(moment, 'America/New_York'))" }).groupBy('hour').agg({ visits: 'count()' }),
    sql: `select hour(${NEW_YORK}) as hour, count(*) as visits from skewed group by all`,
  },
  'resample-groups': {
    frame: ({ skewed }) =>
      skewed.setIndex('moment').groupBy('page').resample('1w').agg({ visits: 'count()', spent: 'sum(spent)' }),
    sql: filled(
      "select page, date_trunc('week', moment)::timestamp as moment, count(*) as visits, sum(spent) as spent from skewed group by all",
      'page',
      '1 week',
    ),
    ordered: true,
  },
};
