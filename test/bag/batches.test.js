// Partitions that are longer than a batch, and keys of every kind that has a table of its own.
import { expect, test } from 'vitest';
import { fromSequence, range } from '../../src/bag/index.ts';
import { compute } from '../../src/index.ts';
import { failure } from '../support/frames.js';
import { generator } from '../support/random.js';

test('keys are equal only if they are, and keep the order in which they came', async () => {
  const r = generator(1);
  const text = () =>
    r.list(r.below(14), () => r.pick(['\0', '\0', '\u0001', 'ÿ', 'a', 'Ā'].slice(0, 2 + r.below(5)))).join('');
  const others = [
    0,
    1,
    65_535,
    65_536,
    -1,
    0.5,
    '1',
    'null',
    null,
    true,
    [1],
    ['1'],
    [1, 2],
    ['1,2'],
    [[1]],
    [],
    { a: 1 },
  ];
  const items = r.list(9000, () => (r.chance(0.8) ? text() : r.pick(others)));
  const counts = new Map();
  for (const item of items) counts.set(item, (counts.get(item) ?? 0) + 1);
  const bag = fromSequence(items, { npartitions: 2 });
  const folded = bag.foldBy(
    (item) => item,
    (sum) => (sum % 3 ? sum + 1 : Promise.resolve(sum + 1)),
    0,
    { combine: async (a, b) => a + b },
  );
  expect(await compute([bag.frequencies(), folded, bag.distinct()])).toEqual([
    [...counts],
    [...counts],
    [...counts.keys()],
  ]);
});

test.each([0, 5, 3000])('the top %i of many batches are the greatest, and ties keep their order', async (k) => {
  const top = range(20_000, { npartitions: 2 }).topK(k, { key: (n) => n % 1500 });
  const all = Array.from({ length: 20_000 }, (_, n) => n);
  expect(await top.compute()).toEqual(all.sort((a, b) => (b % 1500) - (a % 1500)).slice(0, k));
});

test('an error in a late batch names the step that threw, and not the one that was reading', async () => {
  const bag = range(9000, { npartitions: 2 }).flatMap((n) => (n === 8000 ? n : [n]));
  const error = await failure(
    bag
      .filter((n) => n > 0)
      .count()
      .compute(),
  );
  expect([error.step, error.partition]).toEqual(['flatMap', 1]);
});
