// Aggregates beyond sums and counts, each with seven groups and with 200,000.

/** `formulas` has ddf's text and the SQL for each output, and perhaps other SQL for its right value. */
const grouped = (formulas, more) => (key) => {
  const entries = Object.entries(formulas);
  const select = (form) =>
    `select ${key}, ${entries.map(([name, forms]) => `${forms[form] ?? forms.at(-1)} as ${name}`)} from lineitem group by all`;
  return {
    frame: ({ lineitem }) => lineitem.groupBy(key).agg(new Map(entries.map(([name, [text]]) => [name, text]))),
    sql: select(1),
    answer: select(2),
    ...more,
  };
};

const mode = (x) => (key) => ({
  ...grouped({ usual: [`mode(${x})`] })(key),
  answer: `select ${key}, first(${x} order by n desc, ${x}) as usual
    from (select ${key}, ${x}, count(*) as n from lineitem group by all) group by all`,
});

const QUERIES = {
  'arg-max': grouped({
    dearest: [
      'argMax(l_orderkey, l_extendedprice)',
      'arg_max(l_orderkey, l_extendedprice)',
      'first(l_orderkey order by l_extendedprice desc, l_orderkey)',
    ],
  }),
  'arg-min-text': grouped({
    earliest: [
      'argMin(l_shipinstruct, l_shipdate)',
      'arg_min(l_shipinstruct, l_shipdate)',
      'first(l_shipinstruct order by l_shipdate, l_orderkey, l_linenumber)',
    ],
  }),
  mode: mode('l_suppkey'),
  'mode-text': mode('l_shipinstruct'),
  product: grouped({ kept: ['product(1 - l_linenumber / 1000000)'] }),
  'product-exact': grouped({
    sign: ['product(l_linenumber % 2 * 2 - 1)', 'product(l_linenumber % 2 * 2 - 1)::bigint'],
  }),
  'any-all': grouped({
    late: ['any(l_receiptdate > l_commitdate)', 'bool_or(l_receiptdate > l_commitdate)'],
    small: ['all(l_quantity < 50)', 'bool_and(l_quantity < 50)'],
  }),
  cov: grouped({ cov: ['cov(l_quantity, l_extendedprice)', 'covar_samp(l_quantity, l_extendedprice)'] }),
  // DuckDB's sums of powers lose digits where the skew is near 0.
  skew: grouped({ skew: ['skew(l_extendedprice)', 'skewness(l_extendedprice)'] }, { within: 1e-6 }),
  'approx-quantile': grouped(
    {
      high: [
        'approxQuantile(l_extendedprice, 0.9)',
        'approx_quantile(l_extendedprice::double, 0.9)',
        'quantile_cont(l_extendedprice::double, 0.9)',
      ],
    },
    { within: 1e-3 },
  ),
};

export const aggregates = Object.fromEntries(
  Object.entries(QUERIES).flatMap(([name, query]) => [
    [name, query('l_shipmode')],
    [`${name}-many`, query('l_partkey')],
  ]),
);
