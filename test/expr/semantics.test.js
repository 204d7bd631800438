// The rules that every kernel obeys.
import { expect, test } from 'vitest';
import { col, expr, fromColumns, lit, when } from '../../src/index.ts';
import { longTest } from '../support/effort.js';
import { checkedRows, expectRows, failure } from '../support/frames.js';
import { KERNELS, ON } from '../support/kernels.js';

const ONE = fromColumns({ one: [1] });

async function evaluate(formula) {
  const df = ONE.assign({ x: formula });
  const [rows, ...others] = await Promise.all(
    KERNELS.map((kernel) => checkedRows(df, { ...ON[kernel], style: 'exact' })),
  );
  expect(others).toEqual([rows, rows]);
  return [df.schema.x, rows[0].x];
}

test.each([
  ['7 / 2', 'float64', 3.5],
  ['1 / 0', 'float64', Infinity],
  ['0 / 0', 'float64', Number.NaN],
  ['sqrt(-1)', 'float64', Number.NaN],
  ['ln(0)', 'float64', -Infinity],
  ['1e308 * 10', 'float64', Infinity],
  ['-7 % 3', 'int64', -1n],
  ['7 % 0', 'int64', null],
  ['7.5 % 0', 'float64', null],
  ['0 / 0 > 1 / 0 and 0 / 0 = 0 / 0 and 0 / 0 is not null', 'bool', true],
  ['cast(127 as int8) + cast(1 as int8)', 'int64', 128n],
  ['cast(3 as uint64) - cast(5 as uint64)', 'int64', -2n],
  ['-9223372036854775808', 'int64', -(2n ** 63n)],
  ['9007199254740993 + one', 'int64', 9007199254740994n],
  ["cast('0.10' as decimal(5,2)) + 0.2", 'decimal(6,2)', '0.30'],
  ["cast('19.99' as decimal(5,2)) * 1.1", 'decimal(7,3)', '21.989'],
  ["cast('12345678901234567.89' as decimal(20,2)) > 12345678901234567.88", 'bool', true],
  ["round(cast('9.95' as decimal(3,2)), 1)", 'decimal(3,1)', '10.0'],
  ["floor(cast('-0.5' as decimal(1,1)))", 'decimal(1,0)', '-1'],
  ['round(-2.5)', 'float64', -3],
  ['round(1250, -2)', 'int64', 1300n],
  ['ceil(9007199254740993)', 'int64', 9007199254740993n],
  ["'ﬀ' < '😀' and 'Z' < 'a'", 'bool', true],
  ["substring('héllo', 1, 3)", 'string', 'éll'],
  ["substring('héllo', -2)", 'string', 'lo'],
  ["substring('abc', null)", 'string', null],
  ["length('😀é')", 'int64', 2n],
  ["trim('\t a b\n\u00a0')", 'string', 'a b'],
  ["replace('a.b.c', '.', '')", 'string', 'abc'],
  ["split('a,,b', ',')", 'list<string>', ['a', '', 'b']],
  ["concat('a', 1, true)", 'string', 'a1true'],
  ["concat('a', null)", 'string', null],
  ['one in (2, null)', 'bool', null],
  ['case when one = 2 then 1 end', 'int64', null],
  ["case when one = 2 then cast('x' as int64) else 0.5 end", 'float64', 0.5],
  ["cast(' 007 ' as int64)", 'int64', 7n],
  ['cast(2.0 as int8)', 'int8', 2],
  ['cast(0.1 as decimal(3,2))', 'decimal(3,2)', '0.10'],
  ["cast('TRUE' as bool)", 'bool', true],
  ["cast('1969-12-31T23:59:59.999999999-01:30' as timestamp(ns))", 'timestamp(ns)', '1970-01-01T01:29:59.999999999'],
  ["cast(cast('1969-12-31 23:59' as timestamp) as date)", 'date', '1969-12-31'],
  ["cast(cast('8:05:00.25' as time) as string)", 'string', '08:05:00.25'],
  ["hour(cast('2024-03-31T01:30:00+02:00' as timestamptz(ms, Europe/Oslo)))", 'int64', 23n],
  ["weekday(cast('2024-01-01' as date))", 'int64', 0n],
  ["cast('2024-01-01' as date) < '2024-01-01 00:00:01'", 'bool', true],
  ["truncate(cast('1969-12-28 10:00' as timestamp), '1w')", 'timestamp', '1969-12-22T00:00:00'],
  ["truncate(cast('1969-12-28' as date), '3mo')", 'date', '1969-10-01'],
  ["parseDate('31.01.1960', '%d.%m.%Y')", 'date', '1960-01-31'],
  ["parseDate('2024-01-01 10:00 +0200', '%F %H:%M %z')", 'timestamptz', '2024-01-01T08:00:00Z'],
  ["formatDate(cast('2024-01-05 14:00Z' as timestamptz), '%b %d %I%p')", 'string', 'Jan 05 02PM'],
  ["cast(split('1,2', ',') as list<int32>)", 'list<int32>', [1, 2]],
])('%s is the %s %s', async (text, type, value) => {
  expect(await evaluate(text)).toEqual([type, value]);
});

test.each([
  ['9223372036854775807 + one', 'overflow'],
  ['abs(-9223372036854775808)', 'overflow'],
  ['cast(1.5 as int64)', '"1.5"'],
  ['cast(0 / 0 as int64)', '"nan"'],
  ['cast(300 as uint8)', '"300"'],
  ["cast('1.5' as int64)", '"1.5"'],
  ["cast('0x1f' as int64)", '"0x1f"'],
  ["cast('1_000' as float64)", '"1_000"'],
  ["cast('1e999' as float64)", '"1e999"'],
  ["cast('1.005' as decimal(9,2))", '"1.005"'],
  ['cast(1.005 as decimal(9,2))', '"1.005"'],
  ["cast(cast('1.55' as decimal(9,2)) as decimal(9,1))", '"1.55"'],
  ["cast(cast('1.50' as decimal(9,2)) as int64)", '"1.50"'],
  ["cast('yes' as bool)", '"yes"'],
  ["cast('2023-02-29' as date)", '"2023-02-29"'],
  ["cast('2023-01-01 10:00:00.0000001' as timestamp)", 'without changing it'],
  ["cast(cast('2023-01-01 10:00:00.5' as timestamp) as timestamp(s))", 'without changing it'],
  ["parseDate('soon', '%Y')", '"soon" does not fit'],
])('%s fails when it runs', async (text, words) => {
  for (const options of Object.values(ON))
    expect((await failure(checkedRows(ONE.assign({ x: text }), options))).message).toContain(words);
});

test.each([
  ["one + 'a'", 'needs a number, not string'],
  ["one = 'a'", 'int64 and string'],
  ['lower(one)', 'needs string'],
  ["cast(one as date) > 'soon'", 'int64 cannot be cast to date'],
  ["parseDate('', '%Y') > 'soon'", '"soon" is not a date'],
  ['oen + 1', 'Did you mean "one"?'],
  ['lenght(one)', 'Did you mean "length"?'],
  ['abs(1, 2)', 'abs(x) was given 2 arguments'],
  ["truncate(parseDate('', '%Y'), '2 days')", 'not a frequency'],
  ['one +', 'found the end'],
  ['one && true', 'Unexpected "&"'],
  ["'open", 'never closes'],
  ['one; drop table t', 'Unexpected ";"'],
  [`${'('.repeat(100_000)}1`, 'may nest'],
  [Array(2000).fill('one').join(' + '), 'may nest'],
])('mistake %# is refused at the call', async (text, words) => {
  expect((await failure(() => ONE.assign({ x: text }))).message).toContain(words);
});

test('text and the builder give the same tree', () => {
  const [a, b] = [col('a'), col('b c')];
  for (const [text, built] of [
    ['a + 1 > "b c" * -2', a.add(1).gt(b.mul(-2))],
    ["not a in (1, 'x') or a is null and true", a.isIn([1, 'x']).not().or(a.isNull().and(true))],
    ['a between 1 and 2.5 and a is not null and a <> 0', a.between(1, 2.5).and(a.isNotNull()).and(a.ne(0))],
    [
      "case when a < 0 then 'neg' when a = 0 then null else cast(a as string) end",
      when(a.lt(0), 'neg').when('a = 0', null).otherwise(a.cast('string')),
    ],
    ['(max(a) - min(a)) over ("b c")', a.max().sub(a.min()).over(['b c'])],
    ["STARTSWITH(lower(a), 'it''s')", a.lower().startsWith("it's")],
  ]) {
    expect(expr(text).tree).toEqual(built.tree);
  }
});

test('values and names stay text on their way through SQL', async () => {
  const nasty = ["'; drop table t; --", '\0\u00a0"\\', '$1 ? %s'];
  const df = fromColumns({ 'x"; --': nasty, a: [1, 2, 3], A: [4, 5, 6] });
  for (const [i, value] of nasty.entries()) {
    await expectRows(
      df
        .filter(expr`"x""; --" = ${value} and a in ${[1, 2, 3]}`)
        .assign({ d: 'A - a', v: lit(value) })
        .select(['a', 'd', 'v']),
      [{ a: i + 1, d: 3, v: value }],
    );
  }
});

longTest('long and deep expressions run', async () => {
  expect(await evaluate(Array(400).fill('one').join(' + '))).toEqual(['int64', 400n]);
  expect(await evaluate(Array.from({ length: 3000 }, (_, i) => `one = ${3000 - i}`).join(' or '))).toEqual([
    'bool',
    true,
  ]);
  expect(await evaluate(col('one').isIn(Array.from({ length: 20_000 }, (_, i) => i)))).toEqual(['bool', true]);
  const casts = Array.from({ length: 20 }).reduce((x) => x.cast('string').cast('int64'), col('one'));
  expect(await evaluate(casts)).toEqual(['int64', 1n]);
  const steps = Array.from({ length: 3000 }).reduce((df) => df.assign({ one: 'one + 1' }), ONE);
  await expectRows(steps, [{ one: 3001 }]);
});

test('a filter keeps bad rows from the steps after it', async () => {
  const df = fromColumns({ s: ['1', 'x', '30'] }).filter("matches(s, '^[0-9]+$')");
  await expectRows(df.filter('cast(s as int64) > 5').assign({ n: 'cast(s as int64)' }), [{ s: '30', n: 30 }]);
});

test('a text column beside a date keeps its time of day', async () => {
  const df = fromColumns({ s: ['2020-01-01 23:00:00'], d: [new Date('2020-01-01')] }, { types: { d: 'date' } });
  expect(await df.assign({ later: 's > d', same: 's = d' }).toRows()).toMatchObject([{ later: true, same: false }]);
});

test.each([
  ['infinity', "parseDate(s, '%d/%m/%y')"],
  ['epoch', "parseDate(s, '%d/%m/%Y')"],
  ['13/01/20', "parseDate(s, '%d/%m/%Y')"],
  ['2020-01-01 10:00+99:99', 'cast(s as timestamp)'],
])('%s is no date for %s', async (s, text) => {
  await expect(
    fromColumns({ s: [s] })
      .assign({ d: text })
      .toRows(),
  ).rejects.toThrow(s);
});
