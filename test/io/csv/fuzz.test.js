import { expect, test } from 'vitest';
import { DdfError, readCsv } from '../../../src/index.ts';
import { effort, longTest } from '../../support/effort.js';
import { file } from '../../support/files.js';
import { arrays, failure, parse } from '../../support/frames.js';
import { generator } from '../../support/random.js';

const PIECES = [',', ',', '\n', '\n', '\r\n', '"', '""', 'a', 'é', '7', '0', '-', '.', 'e', 'NA', 'x'.repeat(70)];

/** RFC 4180 with bare quotes allowed, a character at a time. Undefined if the text is malformed. */
function reference(text, width) {
  const field = /(?:"((?:[^"]|"")*)"|(?!")([^,\n]*?))(,|\r?\n|$)/y;
  const rows = [];
  for (let row = []; field.lastIndex < text.length || row.length > 0; ) {
    const match = field.exec(text);
    if (!match) return undefined;
    row.push(match[1]?.replaceAll('""', '"') ?? (match[2] || null));
    if (match[3] === ',') continue;
    if (row.length === width) rows.push(row);
    else if (row.length > 1 || row[0] !== null) return undefined;
    row = [];
  }
  return rows;
}

test.each(effort([1], [1, 2, 3, 4]))(
  'mangled text %i reads as a plain parser reads it, or both refuse it',
  async (seed) => {
    const r = generator(seed);
    const outcomes = new Set();
    for (let round = 0; round < 100; round++) {
      const cell = () => r.list(r.below(4), () => r.pick(PIECES.slice(7))).join('');
      const parts = r
        .list(1 + r.below(12), () => [r.chance(0.3) ? `"${cell()}\n,"` : cell(), ',', cell(), '\n'])
        .flat();
      for (let i = r.below(3); i > 0; i--) parts.splice(r.below(parts.length), r.below(2), r.pick(PIECES));
      // With one whole row, a delimiter at the end of the others is a fault and not the file's way.
      const body = `p,q\n${parts.join('')}`;
      const options = { delimiter: ',', skipRows: 0, types: { a: 'string', b: 'string' }, blockSize: 1 + r.below(200) };
      const found = await parse(`a,b\n${body}`, options).catch((error) => void expect(error).toBeInstanceOf(DdfError));
      expect(found?.rows, JSON.stringify(body)).toEqual(reference(body, 2));
      outcomes.add(Boolean(found));
    }
    expect(outcomes.size).toBe(2);
  },
);

test('whatever is taken for a number has the value that its text has', async () => {
  const r = generator(5);
  const texts = r.list(1500, () =>
    r.list(1 + r.below(r.pick([5, 24])), () => r.pick([...'0123456789012345678901234567899-+.eE x'])).join(''),
  );
  const { types, rows } = await parse(`${texts.map((_, i) => `c${i}`)}\n${texts}\n`, { delimiter: ',', decimal: '.' });
  for (const [i, text] of texts.entries()) {
    const digits = text.replaceAll(' ', '');
    if (types[i] === 'int64') expect(rows[0][i], text).toBe(BigInt(digits));
    else if (types[i] === 'float64') expect(rows[0][i], text).toBe(Number(digits));
    else if (types[i] === 'string') expect(rows[0][i] ?? text).toBe(text);
  }
  expect([...new Set(types)]).toEqual(expect.arrayContaining(['int64', 'float64', 'string']));
});

test('random bytes give rows or a DdfError, the same at any block size', async () => {
  const r = generator(6);
  for (let round = 0; round < 120; round++) {
    const path = file(
      Buffer.from(
        r.list(r.below(120), () => (r.chance(0.03) ? r.below(256) : r.pick([...Buffer.from('1a,;"\n\n\r\t/:. ')]))),
      ),
    );
    const read = (blockSize) =>
      readCsv(path, { blockSize, onWarning() {} })
        .then((df) => arrays(df, { bigint: true }))
        .catch((error) => (error instanceof DdfError && error.code !== 'INTERNAL' ? 'refused' : Promise.reject(error)));
    expect(await read(7)).toEqual(await read(1000));
  }
});

longTest('a row or a header beyond the limits is refused', async () => {
  expect((await failure(parse(`${'a,'.repeat(60_000)}a\n`))).code).toBe('LIMIT_EXCEEDED');
  const row = Buffer.concat([Buffer.from('a,b\n1,'), Buffer.alloc(130 * 2 ** 20, 'x')]);
  expect((await failure(parse(row))).code).toBe('LIMIT_EXCEEDED');
});
