// The syntax of expression text: that its words leave columns' names alone, and that its errors teach.
import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { folded } from '../../io/foreign-names.ts';
import { treeOf } from '../../src/expr/builder.ts';
import { FOREIGN_IDIOMS, FOREIGN_NAMES } from '../../src/expr/foreign-functions.ts';
import { functionNamed, NAMES } from '../../src/expr/names.ts';
import { exprText } from '../../src/expr/print.ts';
import { KEYWORDS } from '../../src/expr/tokens.ts';
import { col, fromColumns } from '../../src/index.ts';
import { effort } from '../support/effort.js';
import { failure } from '../support/frames.js';
import { generator } from '../support/random.js';

const WORDS = [
  'like',
  'ilike',
  'distinct',
  'partition',
  'by',
  'escape',
  'tryCast',
  'over',
  'order',
  'LIKE',
  'Distinct',
];
const FUNCTION_WORDS = [...NAMES.keys()].filter((name) => !KEYWORDS.has(name));

/** `E` is an expression and `N` a column. */
const PLAIN = [
  ...[
    'N',
    'N',
    '1',
    '.5',
    "'a'",
    '(E)',
    '- E',
    '+ E',
    '(not E)',
    'E - E',
    'E + E',
    'E * E',
    'E = E',
    'E and E',
    'E or (E)',
  ],
  ...['(E is not null)', '(E in (E, E))', '(E not in (E))', '(N not between N and N)', 'case when E then E else E end'],
  ...['cast(E as int64)', 'count(E)', 'count(N - 1)', 'count(N in (E))', 'count(N not in (E))', 'count(N is null)'],
  ...['coalesce(E, E)', 'sum(E) over (N)', 'count(N) over (N, N)'],
];
const NEWER = [
  ...[
    'N.N',
    '(E).N',
    'N[E]',
    'N[0].N',
    '(N || (E) || N)',
    '(N like N)',
    "(N not ilike 'a' escape '!')",
    'tryCast(E as list<int8>)',
  ],
  ...['count(distinct (E))', 'count(distinct N)', "count(N like 'a')", 'avg(E) over (partition by N, N)'],
];

/** With each column as `<name>`. */
function sample(r, rules, depth = 3) {
  return (depth === 0 ? 'N' : r.pick(rules)).replace(/[EN]/g, (part) =>
    part === 'E' ? sample(r, rules, depth - 1) : `«${r.pick(r.chance(0.8) ? WORDS : FUNCTION_WORDS)}»`,
  );
}

const bare = (text) => text.replace(/[«»]/g, '');

test('a column with the name of a word or a function means the same with and without quotes', () => {
  const r = generator(1);
  for (let i = 0; i < effort(3000, 100_000); i++) {
    const text = sample(r, i % 2 ? PLAIN : [...PLAIN, ...NEWER]);
    expect(treeOf(bare(text)), bare(text)).toEqual(treeOf(text.replace(/[«»]/g, '"')));
  }
});

test('a printed expression reads back as the same', () => {
  const r = generator(2);
  const trees = r.list(effort(2000, 50_000), () => treeOf(bare(sample(r, [...PLAIN, ...NEWER]))));
  // A long one is cut short.
  for (const tree of trees.filter((each) => !exprText(each).includes('…')))
    expect(treeOf(exprText(tree)), exprText(tree)).toEqual(tree);
});

test.each([
  ['count(distinct)', col('distinct').count()],
  ['count(distinct - 1)', col('distinct').sub(1).count()],
  ['count(distinct distinct)', col('distinct').nunique()],
  ['count(distinct not a)', col('a').not().nunique()],
  ['count(distinct like a)', col('distinct').like(col('a')).count()],
  ['bucket(a, 1, 2)', col('a').bucket([1, 2])],
  ['like like like', col('like').like(col('like'))],
  ['sum(x) over (partition, by)', col('x').sum().over('partition', 'by')],
  ['sum(x) OVER (PARTITION BY by)', col('x').sum().over('by')],
  ['a[-1].end', col('a').item(-1).field('end')],
  ['TRYCAST(a as decimal(9, 2))', col('a').tryCast('decimal(9,2)')],
  ['avg(a) + stddev(len(b))', col('a').avg().add(col('b').length().std())],
])('%s is what the builder makes', (text, built) => {
  expect(treeOf(text)).toEqual(built.tree);
});

test('a column that has the whole of a dotted name wins over a field', async () => {
  const df = fromColumns({
    a: [{ b: 1, c: { d: 2 }, 'e f': 3 }],
    'a.b': [4],
    'x.y': [{ z: 5 }],
    'n.1': [6],
    'p q': [{ r: 7 }],
  });
  const formulas = ["field(a, 'b')", 'a.c.d', 'a."e f"', 'a.b', 'x.y.z', 'n.1', '"p q".r', 'sum(a.b) over (a.b) * 2'];
  const [row] = await df.assign(Object.fromEntries(formulas.map((text, i) => [`v${i}`, text]))).toRows();
  expect(formulas.map((_, i) => row[`v${i}`])).toEqual([1, 2, 3, 4, 5, 6, 7, 8]);
});

const df = fromColumns({ a: [1], b: [2], s: ['x'], t: [new Date(0)], p: [true] });

test.each([
  ['nvl(a, 0)', 'coalesce(x, …)'],
  ["DATE_TRUNC('month', t)", 'truncate('],
  ["regexp_replace(s, 'a', 'b')", 'replaceMatches(text, pattern, with)'],
  ["starts_with(s, 'a')", 'startsWith(text, part)'],
  ['try_cast(s as int64)', 'tryCast(x as type)'],
  ['lead(a)', 'shift(x, -1)'],
  ['lenght(s)', 'Did you mean "length"'],
  ["s.str.contains('a')", 'contains('],
  ['a.fillna(0)', 'coalesce('],
  ['t.dt.year', 'need no dt'],
  ['t.year', 'year('],
  ['df.a', 'no prefix'],
  ['a = None', 'write null'],
  ['t < current_date', 'new Date()'],
  ['count(distinct -a)', 'count(distinct (-x))'],
  ['a > 1 && b > 1', 'a and b'],
  ['(a > 1) | (b > 1)', 'a or b'],
  ['a > 1 || b > 1', 'write or'],
  ["s = 'a' || b is null", 'write or'],
  ['p || (b > 1)', 'write or'],
  ['!p', 'not x'],
  ['a === 1', 'a = b'],
  ['a::string', 'cast(x as'],
  ['a ** 2', 'pow('],
  ['a // 2', 'floorDiv('],
  ['`a` + 1', 'double quotes'],
  ['a ?? 0', 'coalesce('],
  ['a if p else b', 'case when'],
  ['t + interval 1 day', 'dateAdd('],
  ["t + interval '1' day", 'dateAdd('],
  ["t > date '2024-01-31'", 'as date'],
  ['extract(year from t)', 'year(x)'],
  ['sum(a) over (order by t)', 'sort it first'],
  ['sum(a) over (partition by s order by t)', 'sort it first'],
  ['sum(a) filter (where p)', 'sum(case when'],
  ['sum(distinct a)', 'dropDuplicates'],
  ['a + 1 as c', 'from its key'],
  ['rank() over (order by a)', 'rank(x) over'],
  ['sum(a) over (year(t))', 'a column first'],
  ['count(distinct a, b)', 'dropDuplicates'],
  ['cast(a as VARCHAR)', '"string"'],
  ['cast(s as int)', '"int64"'],
  ['s + s', 'a || b'],
  ['s.length', 'length(x)'],
  ['a in [1, 2]', 'round brackets'],
  ['s[0:2]', 'substring('],
  ['a is None', 'is null'],
  ["case a when 1 then 'x' end", 'whole condition'],
])('%s is answered with %s', async (text, hint) => {
  expect((await failure(() => df.assign({ v: text }))).message).toContain(hint);
});

test('each foreign name has one meaning, and is not one of ours', () => {
  const names = [...Object.values(FOREIGN_NAMES), ...FOREIGN_IDIOMS.map(([some]) => some)]
    .flatMap((some) => some.split(' '))
    .map(folded);
  expect(Object.keys(FOREIGN_NAMES).filter((fn) => !NAMES.has(fn))).toEqual([]);
  expect(names.filter((name, i) => functionNamed(name) || names.indexOf(name) < i)).toEqual([]);
});

test("another library's method on an expression throws a hint, and the expression is still an ordinary object", async () => {
  const a = col('a');
  expect(() => a.fillna(0)).toThrow('x.coalesce(…)');
  expect(() => a.is_null()).toThrow('x.isNull()');
  expect(() => a.alias('b')).toThrow('from its key');
  expect(() => a.str.contains('x')).toThrow('need no str');
  expect(() => a.dt).toThrow('need no dt');
  expect(await a).toBe(a);
  expect([a.then, a.toJSON, a.whatever, 'fillna' in a]).toEqual([undefined, undefined, undefined, false]);
  expect(inspect(a, { showHidden: true, getters: true }) + JSON.stringify(a)).toContain('column');
});
