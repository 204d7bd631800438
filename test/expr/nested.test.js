// Fields, items and JSON, with the vector forms and as SQL on each kernel.
import { expect, test } from 'vitest';
import { col, fromColumns } from '../../src/index.ts';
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
