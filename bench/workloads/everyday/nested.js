// Fields of structs and items of lists. ddf counts items from 0, and SQL from 1.
export const nested = {
  'field-groups': {
    frame: ({ baskets }) =>
      baskets.assign({ country: 'buyer.home.country' }).groupBy('country').agg({ age: 'mean(buyer.age)' }),
    sql: 'select buyer.home.country as country, avg(buyer.age) as age from baskets group by all',
  },
  'field-filter': {
    frame: ({ baskets }) =>
      baskets.filter("buyer.home.country = 'PERU' and buyer.age < 30").agg({ found: 'count()', total: 'sum(total)' }),
    sql: `select count(*) as found, sum(total) as total from baskets
      where buyer.home.country = 'PERU' and buyer.age < 30`,
  },
  'list-item': {
    frame: ({ baskets }) => baskets.assign({ tag: 'tags[0]' }).groupBy('tag').agg({ found: 'count()' }),
    sql: 'select tags[1] as tag, count(*) as found from baskets group by all',
  },
  'list-contains': {
    frame: ({ baskets }) => baskets.filter("contains(tags, 'green')").agg({ found: 'count()' }),
    sql: "select count(*) as found from baskets where list_contains(tags, 'green')",
  },
  'explode-count': {
    frame: ({ baskets }) => baskets.explode('tags').dropNulls('tags').groupBy('tags').agg({ found: 'count()' }),
    sql: 'select tags, count(*) as found from (select unnest(tags) as tags from baskets) group by all',
  },
  'explode-fields': {
    frame: ({ baskets }) =>
      baskets.explode('lines').unnest('lines').dropNulls('sku').groupBy('sku').agg({ units: 'sum(units)' }),
    sql: `select line.sku as sku, sum(line.units) as units from (select unnest(lines) as line from baskets)
      group by all`,
  },
  unnest: {
    frame: ({ baskets }) => baskets.select('id', 'buyer').unnest('buyer').unnest('home'),
    sql: 'select id, unnest(buyer, recursive := true) from baskets',
    ordered: true,
  },
};
