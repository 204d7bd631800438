// Random expressions, as ddf's text and as the SQL that should mean the same.
import { KINDS, sqlValue } from './tables.js';

export const quote = (name) => `"${name.replaceAll('"', '""')}"`;
export const ref = ({ name, id }) => ({ text: quote(name), sql: id });

/** `$kind` stands for an operand of that kind. A rule with one form is written the same way in both. */
const RULES = {
  int: [
    ['($int + $small)'],
    ['($int - $int)'],
    ['($int * 3)'],
    ['($int % $int)'],
    ['abs($int)'],
    ['greatest($int, $small, $int)'],
    ['clip($int, -1, 4)', 'case when $int < -1 then -1 when $int > 4 then 4 else $int end'],
    ['nullIf($int, $small)'],
    ['sign($decimal)', 'sign($decimal)::bigint'],
    ['floorDiv($int, $small)', 'floor($int / nullif($small, 0))::bigint'],
    [
      'bucket($float, -1, 0.25, 3)',
      'case when $float >= 3 then 3 when $float >= 0.25 then 2 else ($float >= -1)::bigint end',
    ],
    ['find($text, $text)', '(instr($text, $text) - 1)'],
    ['(tryCast($big as int8) + 0)', 'try_cast($big as tinyint)::bigint'],
    ['(- $int)'],
    ['length($text)'],
    ['year($date)'],
    ['hour($moment)'],
    ...['second($moment)', 'quarter($date)', 'week($date)', 'isoYear($date)', 'dayOfYear($moment)'].map((call) => [
      call,
    ]),
    ["dateDiff($date, $date, 'mo')", "(- date_sub('month', $date, $date))"],
    ["dateDiff($moment, $date, 'd')", "(- date_sub('day', $moment, $date::timestamp))"],
    ["toEpoch($moment, 'h')", 'floor(epoch($moment) / 3600)::bigint'],
    ['weekday($date)', '(isodow($date) - 1)'],
    ['cast($bool as int64)', '$bool::bigint'],
  ],
  float: [
    ['($float + $int)'],
    ['($float * $small)'],
    ['($int / 4)'],
    ['floor($float)'],
    ['least($float, $float)'],
    ['floorDiv($int, 0.75)', 'floor($int::double / 0.75)'],
    ['floor(8 * atan2($int, 3))'],
    ['floor(8 * sin($small))'],
    ['floor(log2(abs($int) + 1))'],
    ['round($float)'],
    ['cast($int as float64)', '$int::double'],
  ],
  decimal: [
    ['cast(cast($decimal as decimal(30,2)) + 0.5 as decimal(20,2))', '($decimal + 0.5)::decimal(20,2)'],
    ['abs($decimal)'],
    ['greatest($decimal, $decimal)'],
  ],
  text: [
    ['lower($text)'],
    ['($text || $small)'],
    ["padStart($text, 4, 'é')", "(repeat('é', 4 - length($text)) || $text)"],
    ['padEnd($text, 3)', "($text || repeat(' ', 3 - length($text)))"],
    ["trimStart($text, 'aé')", "regexp_replace($text, '^[aé]*', '')"],
    ["trim($text, 'az')", "regexp_replace($text, '^[az]*|[az]*$', '', 'g')"],
    ["extract($text, '([a-z])[a-z]')", "nullif(regexp_extract($text, '[a-z]{2}')[1], '')"],
    ["replaceMatches($text, 'a', '$&\\')", "replace($text, 'a', 'a\\')"],
    ["join(split($text, 'b'), '--')", "replace($text, 'b', '--')"],
    ['concat($text, $int)', '($text || $int)'],
    ['substring($text, 1, 2)', 'substring($text, 2, 2)'],
    ["replace($text, 'a', '''')"],
    ['cast($decimal as string)', '$decimal::varchar'],
    ['cast($moment as string)', '$moment::varchar'],
    ["formatDate($date, '%d.%m.%Y')", "strftime($date, '%d.%m.%Y')"],
  ],
  bool: [
    ...Object.keys(KINDS).flatMap((kind) => ['=', '<', '>='].map((op) => [`($${kind} ${op} $${kind})`])),
    ['($small != $big)'],
    ['($int < $float)'],
    ['($decimal > $int)'],
    ['($date < $moment)'],
    ['($bool and $bool)'],
    ['($bool or $bool)'],
    ['(not $bool)'],
    ['($float is null)'],
    ['($text is not null)'],
    ['($int in (1, 2, $small))'],
    ['($int not between 0 and $int)'],
    ['contains($text, $text)'],
    ['($text like $text)'],
    ["($text not like '_b%')"],
    ["($text ilike 'A%')"],
    ['isNan($float)'],
    ['isFinite($float)'],
    ["matches($text, '^[a-z]+$')", "regexp_matches($text, '^[a-z]+$')"],
  ],
  date: [
    ["truncate($date, '1mo')", "date_trunc('month', $date)::date"],
    ["truncate($date, '1w')", "date_trunc('week', $date)::date"],
    ['cast($moment as date)'],
    ["dateAdd($date, $small, 'mo')", '($date + to_months($small))::date'],
    ['makeDate(1970 + $small, 2, 28)', 'make_date(1970 + $small, 2, 28)'],
  ],
  moment: [
    ["truncate($moment, '15min')", 'time_bucket(interval 15 minute, $moment)'],
    ['cast($date as timestamp)'],
    ["dateAdd($date, $small, 'h')", '($date + to_hours($small))'],
    ["fromEpoch($small, 'min')", 'make_timestamp($small::bigint * 60000000)'],
    ["toLocal($moment, 'America/St_Johns')", "timezone('America/St_Johns', $moment::timestamptz)"],
    ["cast(fromLocal($moment, 'Asia/Kathmandu') as timestamp)", "timezone('Asia/Kathmandu', $moment)::timestamp"],
  ],
};

function constant(r, kind) {
  const value = KINDS[kind].value(r);
  const sql = sqlValue(value, kind);
  return { text: `cast(${sql.slice(0, sql.lastIndexOf('::'))} as ${KINDS[kind].type})`, sql };
}

/** Fills in a rule's two forms with the same operands. */
export function instantiate([text, sql = text], operand) {
  const operands = [...text.matchAll(/\$(\w+)/g)].map(([, kind]) => operand(kind));
  const fill = (template, form) => {
    let next = 0;
    return template.replace(/\$(\w+)/g, () => operands[next++ % operands.length][form]);
  };
  return { text: fill(text, 'text'), sql: fill(sql, 'sql') };
}

export function randomExpression(r, kind, columns, depth = 2) {
  const usable = columns.filter((column) => column.kind === kind);
  if (depth === 0 || r.chance(0.25))
    return usable.length > 0 && r.chance(0.85) ? ref(r.pick(usable)) : constant(r, kind);
  const general = [[`coalesce($${kind}, $${kind})`], [`case when $bool then $${kind} else $${kind} end`]];
  const has = (operand) => columns.some((column) => column.kind === operand);
  const rules = [...(RULES[kind] ?? []), ...general];
  const relevant = rules.filter(([text]) => has(/\$(\w+)/.exec(text)[1]));
  return instantiate(r.pick(relevant.length > 0 ? relevant : rules), (operand) =>
    randomExpression(r, operand, columns, depth - 1),
  );
}

/** [result kind, ddf, SQL]. A `fuzzy` result is right to within rounding, so no later step looks at it. */
export function aggregateRules(kind, ordered) {
  const x = `$${kind}`;
  const present = `filter (where ${x} is not null)`;
  return [
    ['int', 'count()', 'count(*)'],
    ['int', `count(${x})`],
    ['int', `nunique(${x})`, `count(distinct ${x})`],
    ['int', `approxNunique(${x})`, `count(distinct ${x})`],
    [kind, `min(${x})`],
    [kind, `max(${x})`],
    ['int', 'sum($int)', 'sum($int)::bigint'],
    ['float', 'sum($float)'],
    ['opaque', 'sum($decimal)'],
    ['opaque', `topK(${x}, 3)`, `list_reverse_sort(list(${x}) ${present})[1:3]`],
    ['fuzzy', 'mean($int)', 'avg($int)'],
    ['fuzzy', 'mean($float)', 'avg($float)'],
    ['fuzzy', 'std($int)', 'stddev_samp($int)'],
    ['fuzzy', 'variance($small)', 'var_samp($small)'],
    ['fuzzy', 'median($int)', 'quantile_cont($int::double, 0.5)'],
    ['fuzzy', 'quantile($small, 0.3)', 'quantile_cont($small::double, 0.3)'],
    ['fuzzy', 'corr($int, $small)'],
    ['fuzzy', 'cov($int, $small)', 'covar_samp($int, $small)'],
    // DuckDB gives equal values no skew at all, where pandas gives 0.
    ['fuzzy', 'skew($small)', 'if(count($small) > 2 and min($small) = max($small), 0, skewness($small))'],
    ['fuzzy', 'approxQuantile($int, 0.3)', 'quantile_cont($int::double, 0.3)'],
    ['int', 'product($small % 2)', 'product($small % 2)::bigint'],
    ['fuzzy', 'product(1 + $small / 64)'],
    ['bool', 'any($bool)', 'bool_or($bool)'],
    ['bool', 'all($bool)', 'bool_and($bool)'],
    [kind, `mode(${x})`, `list_sort([(-e.value::bigint, e.key) for e in map_entries(histogram(${x}))])[1][2]`],
    ...(ordered
      ? [
          [kind, `first(${x})`, `first(${x} order by o) ${present}`],
          [kind, `last(${x})`, `last(${x} order by o) ${present}`],
          [
            kind,
            `argMin(${x}, $small)`,
            `arg_min_null(${x}, ($small, o)) filter (where (${x}, $small)[2] is not null)`,
          ],
          ['int', `argMax($int, ${x})`, `arg_max_null($int, (${x}, -o)) filter (where ($int, ${x})[2] is not null)`],
          ['opaque', `list(${x})`, `list(${x} order by o) ${present}`],
        ]
      : []),
  ];
}
