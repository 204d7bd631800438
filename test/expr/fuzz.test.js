import { expect, test } from 'vitest';
import { DdfError, fromColumns } from '../../src/index.ts';
import { failure } from '../support/frames.js';
import { sql } from '../support/oracle.js';
import { generator } from '../support/random.js';

const df = fromColumns({ a: [7], b: [-2], s: ['x'] }, { types: { a: 'int64', b: 'int64' } });
const TOKENS =
  `a b s 1 2.5 1e999 'x' ' " ( ( ) ) , + - * / % = != < and or not in between is null case when then else end
  cast as int64 list< over sum abs round substring coalesce __proto__ constructor \0 😀 ; --`.split(/\s+/);

test('a soup of tokens is an expression that runs, or a DdfError', async () => {
  const r = generator(1);
  const accepted = new Set();
  for (let round = 0; round < 40_000; round++) {
    const text = r.list(1 + r.below(7), () => r.pick(TOKENS)).join(r.chance(0.8) ? ' ' : '');
    try {
      df.assign({ v: text });
      accepted.add(text);
    } catch (error) {
      if (!(error instanceof DdfError)) throw new Error(text, { cause: error });
    }
  }
  expect(accepted.size).toBeGreaterThan(50);
  expect(await df.assign(Object.fromEntries([...accepted].map((text, i) => [`v${i}`, text]))).toRows()).toHaveLength(1);
});

test('operators with few brackets bind as they do in DuckDB', async () => {
  const r = generator(2);
  const chain = (item, operators) => r.list(1 + r.below(3), (i) => `${i ? r.pick(operators) : ''} ${item()}`).join(' ');
  const term = (depth) =>
    depth < 2 && r.chance(0.2) ? `(${number(depth + 1)})` : r.pick(['a', 'b', '- a', '3', '10 % 4']);
  const number = (depth = 0) => chain(() => term(depth), ['+', '-', '*']);
  const comparison = () =>
    r.pick(['', 'not ']) +
    number() +
    r.pick([
      ` ${r.pick(['<', '>=', '=', '!='])} ${number()}`,
      ` between ${number()} and ${number()}`,
      ' not in (7, 3)',
      ' is null',
    ]);
  const texts = r.list(300, (i) => (i % 2 ? number() : chain(comparison, ['and', 'or'])));
  const [row] = await df.assign(Object.fromEntries(texts.map((text, i) => [`v${i}`, text]))).toRows();
  const [expected] = await sql(`select ${texts} from (select 7::bigint a, -2::bigint b)`);
  for (const [i, text] of texts.entries()) expect(String(row[`v${i}`]), text).toBe(String(expected[i]));
});

test.each([
  ['brackets', `${'('.repeat(1e5)}a${')'.repeat(1e5)}`],
  ['signs', `${'- '.repeat(1e5)}a`],
  ['calls', `${'abs('.repeat(1e5)}a${')'.repeat(1e5)}`],
  ['a chain', `a${' + a'.repeat(1e5)}`],
])('%s nested beyond the limit are refused', async (_, text) => {
  expect((await failure(() => df.assign({ v: text }))).code).toBe('LIMIT_EXCEEDED');
});
