// What the everyday functions of numbers and text give. Each case runs with the vector forms and on both kernels.
import { expect, test } from 'vitest';
import { mayHold } from '../../src/expr/bounds.ts';
import { treeOf } from '../../src/expr/builder.ts';
import { typeCheck } from '../../src/expr/check.ts';
import { exprText } from '../../src/expr/print.ts';
import { col, fromColumns } from '../../src/index.ts';
import { effort } from '../support/effort.js';
import { checkedRows, failure } from '../support/frames.js';
import { KERNELS, ON } from '../support/kernels.js';
import { generator } from '../support/random.js';

const ONE = fromColumns({ one: [1] });
const [LEAST, MOST] = [-(2n ** 63n), 2n ** 63n - 1n];
const NAN = Number.NaN;

/** A column of values for each formula, which all the kernels must agree on. */
async function columnsOf(df, formulas) {
  const made = df.assign(Object.fromEntries(formulas.map((formula, i) => [`v${i}`, formula])));
  const [rows, ...others] = await Promise.all(
    KERNELS.map((kernel) => checkedRows(made, { ...ON[kernel], style: 'exact' })),
  );
  for (const other of others) expect(other).toEqual(rows);
  return formulas.map((_, i) => rows.map((row) => row[`v${i}`]));
}

async function expectValues(cases) {
  const found = await columnsOf(
    ONE,
    cases.map(([formula]) => formula),
  );
  expect(cases.map(([formula], i) => [formula, found[i][0]])).toEqual(cases);
}

test('functions of numbers are exact, and treat nulls and NaN as documented', () =>
  expectValues([
    [`greatest(${MOST - 1n}, null, ${MOST})`, MOST],
    ['least(null, 2, 0.5, 0 / 0)', 0.5],
    ['greatest(1, 0 / 0)', NAN],
    ['1 / greatest(-1, 0 / -1, 0)', -Infinity],
    ['greatest(null, null)', null],
    ["least('é', 'z')", 'z'],
    ['clip(5, null, 3)', 3n],
    ['clip(null, 1, 3)', null],
    ['clip(0 / 0, 1, 3)', NAN],
    ['clip(2, 0 / 0, 3)', 2],
    ['clip(2, 3, 1)', 2n],
    ["clip(cast('19.99' as decimal(5,2)), 0, 9.5)", '9.50'],
    ['nullIf(9007199254740992 + one, 9007199254740992.0)', 9007199254740993n],
    ['nullIf(0 / 0, 0 / 0)', null],
    ['nullIf(2, null)', 2n],
    ['bucket(3, 1, 3, 3.5)', 2n],
    [`bucket(cast(${MOST} as int64), 0.5, ${MOST}, 1e19)`, 2n],
    ['bucket(cast(null as int8), 300)', null],
    ["bucket(cast('0.30' as decimal(3,2)), 0.1 + 0.2, 0.301)", 1n],
    [`sign(${LEAST})`, -1n],
    ['sign(0 / 0)', NAN],
    ["sign(cast('0.01' as decimal(3,2)))", 1n],
    ['floorDiv(-7, 2)', -4n],
    ['floorDiv(7, -2)', -4n],
    ['floorDiv(-7, -2)', 3n],
    ['floorDiv(7, 0)', null],
    [`floorDiv(${MOST}, 3)`, MOST / 3n],
    ['floorDiv(1, 0.1)', 9],
    ['floorDiv(-1, 0.0)', -Infinity],
    ['floorDiv(-1, 1 / 0)', -1],
    ["floorDiv(cast('1.00' as decimal(3,2)), 0.1)", '10'],
    ["floorDiv(cast('-0.01' as decimal(3,2)), 7)", '-1'],
    ['log10(1000)', 3],
    ['log2(0)', -Infinity],
    ['sin(1 / 0)', NAN],
    ['acos(2)', NAN],
    ['atan2(0, -1)', Math.PI],
    ['isNan(0 / 0) and not isNan(1) and isFinite(1) and not isFinite(-1 / 0)', true],
    ['isNan(null)', null],
    ["tryCast(' 12 ' as int8)", 12],
    ["tryCast('1.5' as int64)", null],
    ['tryCast(300 as int8)', null],
    ["tryCast(split('1,2', ',') as list<int64>)", [1n, 2n]],
    ["tryCast(split('1,x', ',') as list<int64>)", null],
  ]));

test('functions of text count characters, and keep backslashes and dollar signs apart', () =>
  expectValues([
    ["find('😀é-é', '-')", 2n],
    ["find('a', 'b')", -1n],
    ["find('', '')", 0n],
    ["padStart('é', 4, '😀x')", '😀x😀é'],
    ["padEnd('', 2)", '  '],
    ["padStart('abc', 2, '0')", 'abc'],
    ["padEnd('a', 3, '')", 'a'],
    ["trim('é-aé', '-é')", 'a'],
    ["trim('ã', 'é')", 'ã'],
    ["trimStart('\t a ')", 'a '],
    ["trimEnd('0100', '0')", '01'],
    ["extract('ab 12', '\\d+')", '12'],
    ["extract('ab 12', '(\\w+) (\\d+)')", 'ab'],
    ["extract('ab 12', '(?:[(]|\\w+) (?P<n>\\d+)', 'n')", '12'],
    ["extract('ab', '\\d+')", null],
    ["extract('ab', 'a(\\d*)b')", ''],
    ["extract('ab', 'a(\\d)?b')", null],
    [`extract('abcdefghijk', '${'(.)'.repeat(11)}', 11)`, 'k'],
    ["extractAll('a1 é22', '(\\D)(\\d+)', 2)", ['1', '22']],
    ["extractAll('a', '\\d')", []],
    ...['$2$1', '$$1', '\\1\\', '$0$&', '$$$1$', '$10'].flatMap((other, i) => {
      const wanted = ['bé-bé', '$1-$1', '\\1\\-\\1\\', 'ébéb-ébéb', '$é$-$é$', 'é0-é0'][i];
      return [`'${other}'`, `lower('${other}')`].map((text) => [`replaceMatches('éb-éb', '(é)(b)', ${text})`, wanted]);
    }),
    ["'a' || 1 + 2 || true", 'a3true'],
    ["'a' || null", null],
    ["'50%' like '%!%' escape '!' and '50x' not like '%!%' escape '!'", true],
    ["'a\\b' like 'a\\_'", true],
    ["'ZÜRICH' ilike 'zü_i%' and 'Zürich' ilike '%RICH'", true],
    ["null like '%'", null],
    ["substr('hello', 1, 2) || len('é') || ifnull(null, 7)", 'el17'],
  ]));

test('join gives the items as text, and null if one is null', async () => {
  const df = fromColumns(
    {
      words: [['x'], ['a', '', 'é'], [], null, ['a', null], ['b', 'c']],
      numbers: [[], [1, 2], [], null, [3], [4]],
      by: ['', '😀', '-', '-', '-', null],
    },
    { types: { words: 'list<string>', numbers: 'list<int64>' }, npartitions: 2 },
  );
  expect(await columnsOf(df, ['join(words, by)', col('numbers').join(', ')])).toEqual([
    ['x', 'a😀😀é', '', null, null, null],
    ['', '1, 2', '', null, '3', '4'],
  ]);
});

test('like matches as the equal regular expression does, whether its pattern is fixed or not', async () => {
  const r = generator(3);
  const word = (letters, most) => r.list(r.below(most), () => r.pick(letters)).join('');
  const texts = r.list(150, () => word(['a', 'a', 'b', 'é', '😀', '%', '_', '\n'], r.pick([4, 8, 40])));
  const patterns = r.list(effort(40, 600), () =>
    word(['a', 'ab', 'é', '😀', '%', '%', '_', '!%', '!_', '!!', '!a'], 6),
  );
  const expected = (pattern, parts) => {
    const source = pattern.replace(parts, (part) => ({ '%': '.*', _: '.' })[part] ?? [...part].at(-1));
    return texts.map((text) => new RegExp(`^${source}$`, 'su').test(text));
  };
  const formulas = patterns.flatMap((p) => [`s like '${p}'`, `s like lower('${p}')`, `s like '${p}' escape '!'`]);
  const found = await columnsOf(fromColumns({ s: texts }), formulas);
  for (const [i, formula] of formulas.entries())
    expect(found[i], formula).toEqual(expected(patterns[Math.floor(i / 3)], i % 3 === 2 ? /!?./gsu : /./gsu));
});

const SCHEMA = [{ name: 's', type: { kind: 'string' } }];
const checked = (text) => typeCheck(treeOf(text), SCHEMA, 'test');

test('a like with wildcards only at its ends is the simpler function', () => {
  expect(["s like 'a'", "s like 'a%'", "s like '%%a'", "s ilike '%A%'"].map((text) => exprText(checked(text)))).toEqual(
    ["s = 'a'", "startsWith(s, 'a')", "endsWith(s, 'a')", "contains(lower(s), 'a')"],
  );
});

test('a prefix skips the row groups that cannot have it', () => {
  const mayHave = (prefix) => mayHold(checked(`s like '${prefix}%'`), 9, () => ({ min: 'bcd', max: 'dd', nulls: 0 }));
  expect(['', 'b', 'bc', 'bcde', 'c', 'dd'].filter((prefix) => !mayHave(prefix))).toEqual([]);
  expect(['a', 'bb', 'bcc', 'ddd', 'e', 'é'].filter(mayHave)).toEqual([]);
});

test.each([
  [`floorDiv(${LEAST}, -1)`, /overflow/],
  ["padStart('a', 10001)", /10,000 characters/],
  ["extract('a', '(a)', 2)", /from 0 to 1/],
  ["extract('a', '(a)', 'b')", /no group named "b"/],
  ["extract('a', lower('a'))", /pattern must be fixed/],
  ["replaceMatches('a', 'a', '$1')", /no \$1. Write \$\$/],
  ["replaceMatches('a', 'a', lower('$1'))", /does not have/],
  ["'a' like 'a!' escape '!'", /ends with its escape/],
  ["tryCast(cast('x' as int64) as int8)", /"x" .* cannot be cast to int64/],
  ['tryCast(one as date)', /cannot be cast to date/],
])('%s is refused', async (formula, message) => {
  for (const kernel of KERNELS)
    expect((await failure(() => ONE.assign({ x: formula }).toRows(ON[kernel]))).message).toMatch(message);
});
