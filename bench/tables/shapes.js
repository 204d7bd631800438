// Tables of the shapes that TPC-H lacks. Each has its SQL, and perhaps options for DuckDB's writer.
import { drawsFor, numbers, scaled } from './draws.js';
import { COLOURS, NATIONS, WORLD_WORDS } from './words.js';

const { int, unit, pick, prose, words, zipf, sometimes } = drawsFor('i');

/** c0 to c99, in turn: small integers, prices, large integers, and floats that never repeat. */
export const WIDE_COLUMNS = Array.from({ length: 100 }, (_, i) => `c${i}`);
const WIDE_KINDS = [
  (name) => `${int(name, 0, 99)}::int`,
  (name) => `${int(name, 0, 99_999)} / 100`,
  (name) => int(name, 0, 1e9),
  unit,
];

const wide = (scale) => ({
  sql: `select ${WIDE_COLUMNS.map((name, i) => `${WIDE_KINDS[i % 4](name)} as ${name}`)} from ${numbers(scaled(1e6, scale))}`,
});

/** From 80% to 99% of each column is null, but for the id. */
const sparse = (scale) => ({
  sql: `select i as id, ${sometimes('site', 0.2, pick('site', COLOURS))} as site,
    ${sometimes('reading', 0.1, `${int('reading', 0, 99_999)} / 100`)} as reading,
    ${sometimes('backup', 0.05, `${int('backup', 0, 99_999)} / 100`)} as backup,
    ${sometimes('fault', 0.01, `${int('fault', 1, 40)}::int`)} as fault,
    ${sometimes('checked', 0.05, `date '1965-01-01' + ${int('checked', 0, 20_000)}::int`)} as checked
    from ${numbers(scaled(5e6, scale))}`,
});

/** A site's visits, in order of time. The busiest of a million visitors makes 5% of them. */
const skewed = (scale) => ({
  sql: `select i as id, timestamp '2024-01-01' + to_milliseconds(i * 6000 + ${int('moment', 0, 5999)}) as moment,
    ${zipf('visitor', scaled(1e6, scale))} as visitor, '/page/' || ${zipf('page', 20_000)} as page,
    ${int('millis', 1, 5000)}::int as millis, ${int('spent', 0, 9999)} / 100 as spent
    from ${numbers(scaled(4e6, scale))}`,
  options: ['compression zstd'],
});

/** Long text, of which a third of the words are not ASCII. */
const posts = (scale) => ({
  sql: `select i as id, ${pick('country', NATIONS)} as country,
    ${pick('author', WORLD_WORDS)} || '_' || ${int('suffix', 1, 500)} as author,
    repeat(' ', ${int('indent', 0, 2)}) || ${words('title', WORLD_WORDS, 4)} || repeat(' ', ${int('trail', 0, 1)}) as title,
    ${prose('body', WORLD_WORDS, 40, 300)} as body, ${int('likes', 0, 99_999)}::text as likes
    from ${numbers(scaled(5e5, scale))}`,
});

const someOf = (label, most, item) =>
  `[${Array.from({ length: most }, (_, n) => item(`${label} ${n}`))}][1:${int(label, 0, most)}]`;

/** Structs two deep, a list of text, and a list of structs. One buyer in twenty is null. */
const baskets = (scale) => {
  const home = `{country: ${pick('country', NATIONS)}, street: ${words('street', COLOURS, 2)}}`;
  const buyer = `{number: ${int('number', 1, 1e6)}, age: ${int('age', 18, 80)}::int, home: ${home}}`;
  const line = (label) => `{sku: ${int(`${label} sku`, 1, 5000)}::int, units: ${int(`${label} units`, 1, 9)}::int,
    price: ${int(`${label} price`, 1, 99_999)} / 100}`;
  return {
    sql: `select i as id, ${sometimes('buyer', 0.95, buyer)} as buyer, ${int('total', 0, 99_999)} / 100 as total,
      ${someOf('tags', 5, (label) => pick(label, COLOURS))} as tags, ${someOf('lines', 4, line)} as lines
      from ${numbers(scaled(3e6, scale))}`,
  };
};

/** What an application logs: a struct and a list, with a few nulls. */
const events = (scale) => ({
  sql: `select i as id, timestamp '2024-01-01' + to_seconds(i * 20 + ${int('at', 0, 19)}) as "at",
    ${pick('kind', ['view', 'click', 'buy', 'leave'])} as kind,
    {id: ${zipf('user', 1e6)}, name: ${words('name', WORLD_WORDS, 2)}, country: ${sometimes('abroad', 0.9, pick('country', NATIONS))}} as "user",
    ${someOf('tags', 4, (label) => pick(label, COLOURS))} as tags, ${sometimes('paid', 0.3, `${int('amount', 0, 99_999)} / 100`)} as amount
    from ${numbers(scaled(1.5e6, scale))}`,
});

export const SHAPES = { baskets, events, wide, sparse, skewed, posts };
