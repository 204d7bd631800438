// Merging by nearness, and making more rows. Each ends in a small total, so that the time is the step's own.
const ticks = ({ skewed }, remainder) => skewed.filter(`id % 4 ${remainder}`);
const nearest = (by, direction, sign) => ({
  frame: (tables) =>
    ticks(tables, '= 0')
      .select('moment', 'millis', ...by)
      .mergeAsof(ticks(tables, '> 0').select('moment', 'spent', ...by), { on: 'moment', by, direction })
      .agg({ found: 'count(spent)', total: 'sum(spent * millis)' }),
  sql: `select count(r.spent) as found, sum(r.spent * l.millis) as total
    from (from skewed where id % 4 = 0) l asof left join (from skewed where id % 4 > 0) r
    on ${[...by.map((key) => `l.${key} = r.${key}`), `l.moment ${sign} r.moment`].join(' and ')}`,
});

const MEASURES = ['l_quantity', 'l_extendedprice', 'l_discount', 'l_tax'];

export const reshaping = {
  asof: nearest([], 'backward', '>='),
  'asof-by-page': nearest(['page'], 'backward', '>='),
  'asof-by-visitor': nearest(['visitor'], 'forward', '<='),
  'asof-small': {
    frame: ({ lineitem, orders }) =>
      lineitem
        .mergeAsof(orders.filter('o_orderkey % 1000 = 1'), { leftOn: 'l_partkey', rightOn: 'o_orderkey' })
        .agg({ found: 'count(o_totalprice)', total: 'sum(o_totalprice)' }),
    sql: `select count(o_totalprice) as found, sum(o_totalprice) as total
      from lineitem asof left join (from orders where o_orderkey % 1000 = 1) on l_partkey >= o_orderkey`,
  },
  melt: {
    frame: ({ lineitem }) =>
      lineitem
        .melt({ keep: 'l_returnflag', columns: MEASURES })
        .groupBy('l_returnflag', 'variable')
        .agg({ total: 'sum(value)' }),
    sql: `select l_returnflag, variable, sum(value) as total
      from (select l_returnflag, ${MEASURES} from lineitem) unpivot include nulls (value for variable in (${MEASURES})) group by all`,
  },
  cross: {
    frame: ({ customer, supplier }) =>
      customer
        .merge(supplier.filter('s_suppkey <= 200'), { how: 'cross' })
        .filter('c_acctbal > s_acctbal')
        .agg({ pairs: 'count()' }),
    sql: 'select count(*) as pairs from customer, (from supplier where s_suppkey <= 200) where c_acctbal > s_acctbal',
  },
};
