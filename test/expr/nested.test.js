// Fields, items and JSON, with the vector forms and as SQL on each kernel.

import { expect, test } from 'vitest';
import { withScratch } from '../../io/table/scratch.ts';
import { nanosPerTick } from '../../io/table/stored.ts';
import { isMoment, typeName } from '../../io/table/types.ts';
import { Program } from '../../src/compute/evaluate/program.ts';
import { valueAt, vectorFrom } from '../../src/compute/evaluate/values.ts';
import { typeCheck } from '../../src/expr/check.ts';
import { literalOf } from '../../src/expr/literals.ts';
import { call, column } from '../../src/expr/tree.ts';
import { col, concat, fromColumns } from '../../src/index.ts';
import { EDGES } from '../compute/edge-values.js';
import { checkedRows, failure } from '../support/frames.js';
import { KERNELS, ON } from '../support/kernels.js';

const user = (a, A, city) => ({ a, A, 'x."y': a > 1, ['__proto__']: `p${a}`, home: city && { city } });
const DF = fromColumns(
  {
    user: [user(1, 'one', 'Oslo'), null, user(3, null, null), user(4, 'four', 'Lima')],
    list: [[10, null, 30], [], null, [2n ** 60n + 1n]],
    words: [['a', 'b'], ['c'], ['a'], null],
    pairs: [[{ k: 1 }, null], [{ k: 2 }], [], null],
    map: [new Map([['a', 1.5]]), new Map(), null, new Map(Object.entries({ b: null, a: 2.5 }))],
    i: [-1, 0, 0, null],
    key: ['a', 'a', 'b', 'b'],
  },
  {
    npartitions: 2,
    types: {
      user: 'struct<a: int32, A: string, "x.\\"y": bool, __proto__: string, home: struct<city: string>>',
      list: 'list<int64>',
      map: 'map<string, float64>',
    },
  },
);

async function valuesOf(formula, df = DF) {
  const made = df.assign({ x: formula }).select(['x']);
  const [rows, ...others] = await Promise.all(
    KERNELS.map((kernel) => checkedRows(made, { ...ON[kernel], style: 'bigint' })),
  );
  expect(others).toEqual([rows, rows]);
  return rows.map(({ x }) => x);
}

test.each([
  [col('user').field('a'), [1, null, 3, 4]],
  [col('user').field('A'), ['one', null, null, 'four']],
  [col('user').field('x."y'), [false, null, true, true]],
  [col('user').item('__proto__'), ['p1', null, 'p3', 'p4']],
  [col('user').field('home').field('city'), ['Oslo', null, null, 'Lima']],
  [col('user').field('home').isNull(), [false, true, true, false]],
  ['item(list, 0)', [10n, null, null, 2n ** 60n + 1n]],
  ['item(list, -3)', [10n, null, null, null]],
  ['item(list, i)', [30n, null, null, null]],
  ['item(list, null)', [null, null, null, null]],
  ['item(list, 4294967296)', [null, null, null, null]],
  ['item(list, 9223372036854775807)', [null, null, null, null]],
  ['item(list, -9223372036854775808)', [null, null, null, null]],
  ['item(words, i)', ['b', 'c', 'a', null]],
  ["field(item(pairs, -1), 'k')", [null, 2n, null, null]],
  ["item(map, 'a')", [1.5, null, null, 2.5]],
  ["field(map, 'a')", [1.5, null, null, 2.5]],
  ['item(map, key)', [1.5, null, null, null]],
  ['contains(list, 30)', [true, false, null, false]],
  ['contains(list, 1152921504606846976)', [false, false, null, false]],
  ['contains(list, null)', [null, null, null, null]],
  ['contains(words, key)', [true, false, false, null]],
  ['contains(map, key)', [true, false, null, true]],
  ['contains(pairs, item(pairs, 0))', [true, true, null, null]],
  ['length(list)', [3n, 0n, null, 1n]],
])('%s', async (formula, wanted) => {
  expect(await valuesOf(formula)).toEqual(wanted);
});

test('a value of another type is looked for exactly', async () => {
  const df = fromColumns({ l: [[1, 2], [3]], f: [2, 2.5] }, { types: { l: 'list<int8>', f: 'float64' } });
  expect(await valuesOf('contains(l, f)', df)).toEqual([true, false]);
  expect(await valuesOf('contains(l, 2.5)', df)).toEqual([false, false]);
  expect(await valuesOf('contains(l, 259)', df)).toEqual([false, false]);
});

test.each([
  ["field(user, 'hom')", 'there is no field "hom". Did you mean "home"?'],
  ["field(user, 'street')", 'The fields are "a", "A", '],
  ['field(user, key)', 'must be fixed text'],
  ["field(pairs, 'k')", 'Take one item first'],
  ["field(key, 'k')", 'parseJson'],
  ["item(list, 'a')", 'it needs an integer'],
  ["contains(list, 'a')", 'do not go together'],
])('%s is refused', async (formula, message) => {
  expect((await failure(() => DF.assign({ x: formula }))).message).toContain(message);
});

const json = (text, type) =>
  valuesOf(col('t').parseJson(type), fromColumns({ t: [text, null] }, { types: { t: 'string' } }));

test.each([
  [
    '{"a": 9007199254740993, "z": [1], "b": null}',
    'struct<a: int64, b: bool, c: date>',
    { a: 2n ** 53n + 1n, b: null, c: null },
  ],
  ['[12345678901234567890.12, "0.10"]', 'list<decimal(22,2)>', ['12345678901234567890.12', '0.10']],
  ['{"raw": {"n": 1.50}}', 'struct<raw: string>', { raw: '{"n":1.50}' }],
  [' null ', 'int8', null],
])('parseJson reads %s as %s', async (text, type, wanted) => {
  expect(await json(text, type)).toEqual([wanted, null]);
});

test.each([
  ['{a: 1}', 'struct<a: int64>', 'is not JSON'],
  ['{1.50: 1}', 'struct<a: int64>', 'is not JSON'],
  ['', 'int64', 'is not JSON'],
  ['[1.5]', 'list<int64>', 'does not fit list<int64>'],
  ['300', 'int8', 'does not fit'],
  ['1e999', 'float64', 'does not fit'],
  ['0.125', 'decimal(9,2)', 'does not fit'],
  ['"2024-01-01 00:00:00.5"', 'timestamp(s)', 'does not fit'],
  ['[]', 'struct<a: int64>', 'does not fit'],
])('parseJson refuses %s as %s, and shows it', async (text, type, complaint) => {
  expect((await failure(json(text, type))).message).toContain(`"${text}" in t ${complaint}`);
});

test('a condition guards parseJson', async () => {
  const df = fromColumns({ t: ['[1]', 'oops'] });
  const formula = "case when startsWith(t, '[') then parseJson(t, 'list<int8>') end";
  expect(await valuesOf(formula, df)).toEqual([[1], null]);
});

test('parseJson undoes toJson for the edge values of every type', async () => {
  for (const { type, values: all } of EDGES) {
    // Dates are spelled and read as far as JavaScript's reach.
    const values = all.filter(
      (value) => !isMoment(type) || value === null || (value * nanosPerTick(type)) ** 2n < 864n ** 2n * 10n ** 38n,
    );
    const x = typeCheck(
      call('parseJson', [call('toJson', [column('c')]), literalOf(typeName(type))]),
      [{ name: 'c', type }],
      'test',
    );
    const back = await withScratch(
      async () => {
        const given = vectorFrom(type, values);
        const [made] = await new Program([x], { vectors: false }, 'test').run({
          count: values.length,
          read: () => given,
        });
        return values.map((_, row) => valueAt(made, row));
      },
      () => {},
    );
    expect(back, typeName(type)).toEqual(values);
  }
});

test('parseJson undoes toJson for nested values, and keeps the order of a map', async () => {
  const types = {
    ...DF.schema,
    ordered: 'map<string, string>',
    keyed: 'map<int64, list<date>>',
    wide: 'struct<d: decimal(50,1)>',
  };
  const more = fromColumns(
    {
      ordered: [
        new Map([
          ['b', '1'],
          ['2', '"3":'],
          ['1', null],
        ]),
      ],
      keyed: [new Map([[2n ** 62n + 1n, [new Date(0), null]]])],
      wide: [{ d: `${'9'.repeat(49)}.5` }],
    },
    { types: { ordered: types.ordered, keyed: types.keyed, wide: types.wide } },
  );
  const df = concat([DF, more]);
  const back = df.assign(
    Object.fromEntries(df.columns.map((name) => [name, col(name).toJson().parseJson(types[name])])),
  );
  const rows = await back.toRows({ bigint: true });
  expect(rows).toEqual(await df.toRows({ bigint: true }));
  expect([...rows[4].ordered.keys()]).toEqual(['b', '2', '1']);
  expect(await valuesOf('toJson(list)')).toEqual(['[10,null,30]', '[]', null, '[1152921504606846977]']);
  expect(await more.assign({ d: 'wide.d' }).select('d').toRows()).toEqual([{ d: `${'9'.repeat(49)}.5` }]);
});
