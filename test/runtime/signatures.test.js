import { describe, expect, test } from 'vitest';
import * as array from '../../src/array/index.ts';
import * as bag from '../../src/bag/index.ts';
import * as cluster from '../../src/cluster/index.ts';
import * as ddf from '../../src/index.ts';
import { file } from '../support/files.js';
import { expectRows, failure } from '../support/frames.js';

const { col, compute, concat, count, createEngine, delayed, expr, fromColumns, lit, readCsv, when } = ddf;
const df = fromColumns({ a: [1, 1, 2, null], b: [4, 3, 3, 3], c: ['w', 'x', 'y', 'z'] }, { npartitions: 2 });
const lazy = delayed(() => 1, { local: true })();
const engine = createEngine({ workers: 1 });
const [numbers, grid] = [bag.range(3), array.zeros([2, 2])];

describe('no public function or method ignores an argument', () => {
  const objects = {
    DataFrame: df,
    GroupBy: df.groupBy('a'),
    Resampled: fromColumns({ t: [new Date(0)] }, { index: 't' }).resample('1d'),
    Expr: when('a > mean(a)', 1),
    Total: numbers.count(),
    Future: engine.submit(() => 1, [], { local: true }),
    Engine: engine,
    Bag: numbers,
    NDArray: grid,
  };
  const INTERNAL = /^Engine\.(newTempFolder|resize|warm|retire|run|checkOpen)$/;
  const BY_JAVASCRIPT = /\.(constructor|then|DataFrame|DdfError)$/;
  const methodsOf = (object) =>
    object === Object.prototype
      ? []
      : Object.entries(Object.getOwnPropertyDescriptors(object))
          .flatMap(([name, { value }]) => (typeof value === 'function' ? name : []))
          .concat(methodsOf(Object.getPrototypeOf(object)));
  const calls = [
    ...Object.entries({ ddf, bag, array, cluster }).flatMap(([owner, names]) =>
      Object.keys(names).map((name) => [`${owner}.${name}`, names[name]]),
    ),
    ...Object.entries(objects).flatMap(([owner, object]) =>
      methodsOf(Object.getPrototypeOf(object)).map((name) => [`${owner}.${name}`, (...args) => object[name](...args)]),
    ),
  ].filter(([name]) => !INTERNAL.test(name) && !BY_JAVASCRIPT.test(name));

  /** Those that take any number of arguments, each with some that it does take. */
  const VARIADIC = {
    'ddf.concat': [df, df],
    'bag.zip': [numbers, numbers],
    'array.arange': [0, 4, 1, {}],
    'DataFrame.filter': ['a > 0', 'b > 0'],
    'Expr.isIn': [1, 2],
    'Expr.coalesce': [1, 2],
    'Expr.concat': [1, 2],
    'Expr.ifnull': [1, 2],
    'Expr.greatest': [1, 2],
    'Expr.least': [1, 2],
    'Expr.bucket': [1, 2],
    'Expr.and': [true, true],
    'Expr.or': [true, true],
    'Expr.over': ['a', 'b'],
    'Total.after': [lazy, lazy],
    'NDArray.block': [0, 0],
    'NDArray.slice': [0, 0],
    ...Object.fromEntries(
      ['select', 'drop', 'dropNulls', 'dropDuplicates', 'groupBy', 'sort'].map((name) => [
        `DataFrame.${name}`,
        ['a', 'b'],
      ]),
    ),
  };
  const stray = Symbol('stray');
  const outcome = async (call) => {
    const result = await call();
    return result?.[Symbol.asyncIterator] ? result.next() : result;
  };

  test('one too many is refused', async () => {
    const ignoring = [];
    for (const [name, call] of calls) {
      const args = VARIADIC[name];
      if (args) call(...args);
      const { code, message } = await outcome(() => call(...(args ? [...args, stray] : Array(9).fill('a')))).catch(
        (error) => error,
      );
      // With a fixed number of parameters, an error about the first argument would prove nothing.
      const isAbout = args || / does not take | was given 10 arguments| is not a method /.test(message);
      if (!(['INVALID_ARGUMENT', 'TYPE_MISMATCH'].includes(code) && isAbout)) ignoring.push(`${name}: ${message}`);
    }
    expect(calls.length).toBeGreaterThan(200);
    expect(ignoring).toEqual([]);
  });

  test('what is async refuses by rejecting', async () => {
    const promises = [
      readCsv('a.csv', {}, 1),
      bag.readText('a', {}, 1),
      compute(lazy, {}, 1),
      df.count({}, 1),
      df.unpersist(1),
      df.visualize({}, 1),
      df.stream({}, 1).next(),
      numbers.compute({}, 1),
      grid.compute({}, 1),
      engine.withLock('a', () => {}, 1),
      engine.close(1),
    ];
    for (const { reason } of await Promise.allSettled(promises)) expect(reason.message).toMatch(/does not take 1/);
  });
});

test.each([
  [() => concat([df, df], { axis: 1 }), 'a.merge(b'],
  [() => concat([df, df], 1), 'takes a frame, not 1'],
  [() => concat(df, df, { join: 'inner' }), 'no option "join"'],
  [() => df.rename('a', 'b'), "rename({ a: 'x'"],
  [() => df.assign({ x: 1 }, { y: 2 }), 'one object'],
  [() => df.agg(col('a').sum()), 'agg({ name: expression })'],
  [() => df.limit(2, 1), 'limit(n, { offset })'],
  [() => df.loc(undefined, 2, { inclusive: false }), 'does not take { inclusive'],
  [() => df.explode('a', 'b'), "explode('a').explode('b')"],
  [() => df.filter('a > x', { x: 1 }), 'To bind a value'],
  [() => df.sort('a', 'desc'), 'no column "desc"'],
  [() => df.dropDuplicates('a', { keep: false }), 'first, last, none'],
  [() => df.fillNull(Promise.resolve({ a: 0 })), 'takes an object'],
  [() => df.toRows(new AbortController().signal), 'options must be an object'],
  [() => df.toRows(new Map([['bigint', true]])), 'options must be an object'],
  [() => df.toRows({ signal: new AbortController() }), 'must be an AbortSignal'],
  [() => df.toRows({ onWarning: 'ignore' }), 'onWarning must be a function'],
  [() => df.toRows({ onProgress: true }), 'onProgress must be a function'],
  [() => df.divisions({ bigint: 'no' }), 'bigint must be'],
  [() => lazy.compute(lazy), 'options must be an object'],
  [() => compute(lazy, lazy), 'compute([a, b]'],
  [() => readCsv('a.csv', 'b.csv'), 'as a list'],
  [() => col('a', 'b'), 'names.map(col)'],
  [() => lit(1, 7), 'does not take 7'],
  [() => expr('a > b', 5), 'To bind a value'],
  [() => when('a > 1', 1, 2), 'otherwise(z)'],
  [() => numbers.distinct((n) => n % 2), 'foldBy'],
  [() => numbers.topK(1, { args: 2 }), 'without key'],
  [() => grid.std(0), '{ axis: 0 }'],
  [() => grid.round(2), 'whole numbers'],
  [() => grid.toDelayed({ boundary: 'reflect' }), 'without depth'],
  [() => array.arange(0, 4, 1, 2), 'does not take 2'],
  [() => engine.listen('end'), 'must be a function'],
  [() => df.mapPartitions((_, { rows }) => rows('a'), { local: true }).count(), 'rows({ columns'],
  [
    () =>
      df
        .groupBy('a')
        .mapGroups((_, { key }) => key('a'), { local: true })
        .count(),
    'key().city',
  ],
])('a refusal says what to write (%#)', async (call, text) => {
  expect((await failure((async () => call())())).message).toContain(text);
});

test('names, conditions and frames may be given one by one', async () => {
  expect(df.drop('a', 'b').columns).toEqual(['c']);
  expect(df.select('c', ['b', 'a']).columns).toEqual(['c', 'b', 'a']);
  expect(df.groupBy('a', 'b', { dropNulls: true }).agg({ n: count() }).columns).toEqual(['a', 'b', 'n']);
  const letters = async (frame) => (await frame.toRows()).map(({ c }) => c).join('');
  expect(await letters(df.filter('a = 1', col('b').eq(3)))).toBe('x');
  expect(await letters(df.sort('a', 'b'))).toBe('xwyz');
  expect(await letters(df.sort('b', 'a', { descending: true }))).toBe('wyxz');
  expect(await letters(df.dropNulls('b', 'a'))).toBe('wxy');
  expect(await letters(concat(df, df.limit(1)))).toBe('wxyzw');
  expect(await df.dropDuplicates('b', 'a').count()).toBe(4);
});

test('a function may be a callback', async () => {
  const names = ['a', 'b', 'a'];
  for (const columns of [names.map(col), Array.from(names, col), names.map(expr), Array.from(names, expr)])
    expect(columns.map(String)).toEqual(names);
  expect([0, Number.NaN].map(lit).map(String)).toEqual([lit(0), lit(Number.NaN)].map(String));
  for (const whole of [new Set(names), new Map([[1, 'a']])]) expect(() => whole.forEach(col)).not.toThrow();
  expect([['a'], 'b'].map(df.select.bind(df)).map(({ columns }) => columns)).toEqual([['a'], ['b']]);
  expect(Array.from(['a', 'b'], df.select.bind(df)).map(({ columns }) => columns)).toEqual([['a'], ['b']]);
  expect(await [[df, df]].map(concat)[0].count()).toBe(8);
  expect(await [df, df, df].reduce(concat).count()).toBe(12);
  expect(await compute([5, 6].map(delayed((n, i, all) => n + i + all.length, { local: true })))).toEqual([7, 9]);
  await expectRows((await Promise.all([file('n\n1\n')].map(readCsv)))[0], [{ n: 1 }]);
  expect(array.zeros([2, 2, 6]).slice(0, 0, [0, 5]).shape).toEqual([5]);
  const own = createEngine();
  await Promise.resolve({ rows: 1 }).then(own.close.bind(own));
  expect(own.closed).toBe(true);
});

test('an argument that says nothing is allowed, and so is a class of options', async () => {
  expect(df.select(['a'], undefined).limit(1, null).drop([], {}).resetIndex(undefined).columns).toEqual(['a']);
  expect(await concat([df, df], { axis: 0 }).count({ signal: undefined, onProgress: false })).toBe(8);
  class Settings {
    get bigint() {
      return true;
    }
  }
  expect(await df.select('b').head(1, new Settings())).toEqual([{ b: 4n }]);
});
