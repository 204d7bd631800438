// Syntax of SQL, Python and JavaScript that expression text does not have, each with what to write in its place.

export const BARS = 'Two bars join text. For either of two conditions, write or.';
export const RANK_BY = 'What to order by is the argument: rank(x) over (k), or rank(-x) to start from the greatest.';
const IN_ORDER =
  "Windows follow the frame's row order, so sort it first: sort('t').assign({ n: 'rowNumber() over (k)' }).";

/** `§` marks where the parser stopped, in text whose quotes have been emptied. The first that matches is given. */
const SPELLINGS: readonly (readonly [RegExp, string])[] = [
  [/§&/, 'Write a and b.'],
  [/§\|/, 'Write a or b. Two bars join text.'],
  [/§!?~[~*]* ?'/, "Write matches(text, 'pattern'), or text like 'a%'."],
  [/§[!~]/, 'Write not x, or a != b.'],
  [/[=!]=§=/, 'Write a = b, or a != b.'],
  [/<=§>|\bis (not )?§distinct\b/, 'For equality that counts nulls, write coalesce(a = b, a is null and b is null).'],
  [/=§>/, 'Write a >= b. An expression has no functions of its own: run those with mapRows.'],
  [/§::?/, 'Write cast(x as int64), or tryCast(x as int64) for null where that fails.'],
  [/\*§\*|§\^/, 'Write pow(x, y).'],
  [/\/§\//, 'Write floorDiv(a, b).'],
  [/-§>/, "Write a.b for a field, and parseJson(text, 'struct<b: int64>').b for one in JSON text."],
  [/§`/, 'Put a column name in double quotes: "unit price".'],
  [/§\?\?/, 'Write coalesce(a, b).'],
  [/§\?\./, 'Write a.b, which is null where a is.'],
  [/§[@$?]/, `To bind a value, write expr\`a > \${value}\`. To choose one, write case when … then … else … end.`],
  [/§if\b/, 'Write case when condition then a else b end.'],
  [/\binterval §|§interval\b/, "Write dateAdd(moment, 1, 'd'). The units are ns us ms s min h d w mo y."],
  [
    /\b(date|time|timestamp|timestamptz) ?§'/,
    "Write cast('2024-01-31' as date). Beside a date, the text alone will do.",
  ],
  [/§at time zone\b/, "Write toLocal(instant, 'Europe/Paris'), or fromLocal(timestamp, 'Europe/Paris')."],
  [/\bextract ?\( ?\w+ §from\b/, 'Each part of a date has a function: year(x), month(x), day(x), hour(x) and so on.'],
  [/\bsubstr(ing)? ?\(.*§from\b/, 'Write substring(text, start, length). Positions count from 0.'],
  [/\btrim ?\((.*§from\b| ?(both|leading|trailing) §)/, 'Write trim(text, characters), trimStart or trimEnd.'],
  [/\border §by\b|§order by\b/, IN_ORDER],
  [/§(rows|range) (between|\d|unbounded)/, 'Write a rolling window, such as rollingMean(x, 7), or cumsum(x).'],
  [/§filter ?\(/, 'Aggregates skip nulls, so write sum(case when condition then x end).'],
  [/§within group\b/, 'Write quantile(x, 0.5), or median(x).'],
  [/§(ignore|respect) nulls\b/, 'Aggregates skip nulls. To carry the last value over them, write fillForward(x).'],
  [
    /\bcount ?\( ?distinct [^()]*§[,)]/,
    'count(distinct x) takes one value. For several, call dropDuplicates and count the rows.',
  ],
  [
    /\bover ?\([^()]*§[-+*/%(]|\bover §/,
    'over takes columns in brackets, as in over (a, b). Make a computed key a column first.',
  ],
  [/cast ?\([^()]*§,/, 'Write cast(x as int64), or tryCast(x as int64).'],
  [/\bdistinct §/, 'Only count(distinct x) takes distinct. For another aggregate, call dropDuplicates first.'],
  [/§as\b/, "An expression gets its name from its key: assign({ total: 'a + b' }). To convert, write cast(x as type)."],
  [/§(asc|desc)\b/, "Give the direction to sort: sort('a', { descending: true })."],
  [/§(rlike|regexp|similar to|glob)\b/, "Write matches(text, 'pattern'), or text like 'a%'."],
  [/§(contains|startswith|endswith|matches)\b/, "It is a function: contains(text, 'part')."],
  [/§(isnull|notnull)\b|\bis (not )?§(none|na|nil|undefined)\b/, 'Write x is null, or x is not null.'],
  [/\bis (not )?§nan\b/, 'Write isNan(x).'],
  [/\bis (not )?§(true|false)\b/, 'Write coalesce(x, false), or coalesce(not x, false).'],
  [/§(div|mod)\b/, 'Write floorDiv(a, b), or a % b.'],
  [/§xor\b/, 'Write a != b.'],
  [/\bin ?§\[/, 'Put the list in round brackets: x in (1, 2).'],
  [/\bin §\w/, 'Write x in (1, 2), or contains(list, x) for a column of lists or of text.'],
  [/§\[/, 'Put a column name in double quotes, and a list after in within round brackets.'],
  [/\bcase §/, 'Each branch has a whole condition: case when x = 1 then … end.'],
  [/^ ?(select|where) §|§(from|where|group by)\b/, 'Give only the expression. For a whole query, use mapSql.'],
  [/^ ?lambda §/, "Write the body alone, with columns by their names, as in 'a + 1'."],
  [/\( ?§\*/, 'Only count(*) takes a star. Name a column.'],
];

const SLICE = /\[[^\]]*§:/;

/** What to write, if the text has a known foreign spelling at the place where it stopped making sense. */
export function spellingHint(source: string, at: number): string | undefined {
  const near = `${source
    .slice(0, at)
    .replace(/'[^']*'|"[^"]*"/g, "''")
    .slice(-200)}§${source.slice(at, at + 40)}`;
  const text = near.toLowerCase().replace(/\s+/g, ' ');
  if (SLICE.test(text))
    return 'Write substring(text, start, length) for part of a text, or x[i] for one item of a list.';
  return SPELLINGS.find(([pattern]) => pattern.test(text))?.[1];
}
