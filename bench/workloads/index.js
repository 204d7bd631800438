// The queries that are timed warm, by suite and name. A query has:
//   frame    a function from its tables to ddf's frame
//   sql      the same for DuckDB, which also tells what tables to open
//   ordered  true if both give the rows in one order, or SQL that sorts DuckDB's as ddf promises its own
//   answer   SQL for the right rows, where DuckDB's own way breaks ties at random or is approximate
//   within   how far a float may be from the right one, as a share of it
//   apart    true to leave it out of the mean
import { NAMED_QUERIES, queryFrame, querySql } from '../queries.js';
import { aggregates } from './everyday/aggregates.js';
import { cleaning } from './everyday/cleaning.js';
import { dates } from './everyday/dates.js';
import { expressions } from './everyday/expressions.js';
import { groups } from './everyday/groups.js';
import { nested } from './everyday/nested.js';
import { order } from './everyday/order.js';
import { reshaping } from './everyday/reshaping.js';
import { text } from './everyday/text.js';
import { windows } from './everyday/windows.js';
import { kernels } from './kernels.js';
import { orders } from './merges.js';
import { tpch } from './tpch/index.js';

const groupBy = (query) => ({ frame: ({ groupby }) => queryFrame(query, groupby), sql: querySql(query, 'groupby') });

export const WORKLOADS = {
  tpch,
  orders: () => orders,
  everyday: () => ({
    ...expressions,
    ...dates,
    ...text,
    ...nested,
    ...cleaning,
    ...groups,
    ...aggregates,
    ...order,
    ...windows,
    ...reshaping,
  }),
  parquet: () => Object.fromEntries(Object.entries(NAMED_QUERIES).map(([name, query]) => [name, groupBy(query)])),
  kernels: () => kernels,
};
