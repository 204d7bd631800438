// Cleaning and bucketing numbers and text.
export const cleaning = {
  'clip-and-bucket': {
    frame: ({ orders }) =>
      orders.assign({ band: 'bucket(o_totalprice, 50000, 100000, 200000, 400000)' }).groupBy('band').agg({
        clipped: 'sum(clip(o_totalprice, 60000, 300000))',
        most: 'max(greatest(o_custkey, floorDiv(o_orderkey, 40)))',
      }),
    sql: `select (o_totalprice >= 50000)::bigint + (o_totalprice >= 100000)::bigint + (o_totalprice >= 200000)::bigint
      + (o_totalprice >= 400000)::bigint as band, sum(least(greatest(o_totalprice, 60000), 300000)) as clipped,
      max(greatest(o_custkey, o_orderkey // 40)) as most from orders group by all`,
  },
  trigonometry: {
    frame: ({ orders }) => orders.agg({ angle: 'mean(atan2(sin(o_custkey / 1000), log10(o_totalprice)))' }),
    sql: 'select avg(atan2(sin(o_custkey / 1000), log10(o_totalprice))) as angle from orders',
  },
  like: {
    frame: ({ orders }) => orders.filter("o_comment like '%ur_ent%ing%'").agg({ found: 'count()' }),
    sql: "select count(*) as found from orders where o_comment like '%ur_ent%ing%'",
  },
  ilike: {
    frame: ({ posts }) => posts.filter("body ilike '%ZÜRICH%café%'").agg({ found: 'count()' }),
    sql: "select count(*) as found from posts where body ilike '%ZÜRICH%café%'",
  },
  'try-cast': {
    frame: ({ posts }) => posts.agg({ total: "sum(tryCast(replace(likes, '7', '?') as int64))" }),
    sql: "select sum(try_cast(replace(likes, '7', '?') as bigint))::bigint as total from posts",
  },
  'pad-and-find': {
    frame: ({ posts }) =>
      posts
        .assign({ code: "padStart(likes, 8, '0') || trimEnd(title)", place: "find(author, '_')" })
        .select('code', 'place'),
    sql: "select lpad(likes, 8, '0') || rtrim(title) as code, strpos(author, '_') - 1 as place from posts",
    ordered: true,
  },
  extract: {
    frame: ({ posts }) => posts.agg({ found: "count(extract(title, '(\\w+) café'))" }),
    sql: "select count(nullif(regexp_extract(title, '(\\w+) café', 1), '')) as found from posts",
  },
  'replace-matches': {
    frame: ({ posts }) => posts.assign({ short: "replaceMatches(title, '(\\w)\\w+', '$1')" }).select('short'),
    sql: "select regexp_replace(title, '(\\w)\\w+', '\\1', 'g') as short from posts",
    ordered: true,
  },
};
