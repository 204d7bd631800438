import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { DdfError, readCsv } from '../../../src/index.ts';
import { effort } from '../../support/effort.js';
import { file, folder, lines } from '../../support/files.js';
import { arrays, failure, parse } from '../../support/frames.js';
import { generator } from '../../support/random.js';

const raw = String.raw;
const latin1 = (text) => Buffer.from(text, 'latin1');
const text = (...names) => Object.fromEntries(names.map((name) => [name, 'string']));

test.each([
  ['comments that hold quotes', '# "a\na,b\n#,"\nx,"y\n#z"\n#', { comment: '#' }, [['x', 'y\n#z']]],
  ['a mark inside a line', '//c\na,b\n/x,//y\n', { comment: '//' }, [['/x', '//y']]],
  ['a Postgres dump', `a\tb\n${raw`x\ty\n\\N`}\t\\N\n`, { escape: '\\' }, [['x\ty\n\\N', null]]],
  ['a MySQL dump', 'a,b\nx\\,y\\\nz,"\\"\\0"\n', { escape: '\\' }, [['x,y\nz', '"\0']]],
  ['what is no escape', raw`a,b${'\n'}\d+,"x""\é"`, { escape: '\\' }, [[raw`\d+`, raw`x"\é`]]],
  ['a quote as the escape', 'a,b\n"x""",y\n', { escape: '"' }, [['x"', 'y']]],
  ['a long delimiter', 'a||b\r\nx|y|||"z\r\n', { delimiter: '||' }, [['x|y', '|"z']]],
  ['a delimiter outside ASCII', 'a§b\nxç§y\n', { delimiter: '§' }, [['xç', 'y']]],
  ['the same in a code page', latin1('a§b\nxç§y\n'), { delimiter: '§', encoding: 'latin1' }, [['xç', 'y']]],
  ['aligned columns', '  a \t b \r\n\n "x y"   z  \r\n', { delimiter: 'whitespace' }, [['x y', 'z']]],
  ['padding and comments', '#\na, b\nx, "y, z"\n', { comment: '#' }, [['x', 'y, z']]],
  ['a last delimiter', 'a;b\r\nx;;\r\n', {}, [['x', null]]],
  ['a last delimiter below a title', 'My report\n\na,b\nx,y,\n', { onWarning() {} }, [['x', 'y']]],
  ['a last delimiter and names', 'x|y|\n', { header: false, names: ['a', 'b'] }, [['x', 'y']]],
  ['a declared delimiter outside ASCII', latin1('sep=§\na§b\nx§y\n'), {}, [['x', 'y']]],
  ['Ctrl-Z after a value', 'a,b\nx,"y"\x1a\x1a', {}, [['x', 'y']]],
  ['Ctrl-Z after the header', 'a,b\x1a', {}, []],
  ['names for a header', 'p,q,r\nx,y\n', { header: true, names: ['a', 'b'] }, [['x', 'y']]],
  ['more names than fields', 'x\n', { header: false, names: ['a', 'b'], shortRows: 'pad' }, [['x', null]]],
])('%s', async (_, content, options, rows) => {
  expect(await parse(content, options)).toMatchObject({ columns: ['a', 'b'], rows });
});

test('with no header, the longest of the first rows says how many columns there are', async () => {
  for (const header of [false, undefined]) {
    expect((await parse('2.5,1\n3.5,2,x\n', { shortRows: 'pad', header })).rows).toEqual([
      [2.5, 1n, null],
      [3.5, 2n, 'x'],
    ]);
  }
});

test('a bad row does not turn a title into the header of rows with a last delimiter', async () => {
  const { columns } = await parse('Report,May\nid,kind,\n1,fir,\n2,oak,\n3,a,b,c\n', { onBadRow: 'skip' });
  expect(columns).toEqual(['id', 'kind', 'column_3']);
});

test('names drop a first row only if it is surely a header', async () => {
  const names = ['a', 'b'];
  expect(await parse('id,kind\n1,fir\n', { names })).toMatchObject({ rows: [[1n, 'fir']], warnings: [] });
  expect(await parse('A,B\nx,y\n', { names })).toMatchObject({ rows: [['x', 'y']], warnings: [] });
  expect(await parse('p,q\nx,y\n', { names })).toMatchObject({
    rows: { length: 2 },
    warnings: [{ code: 'HEADER_GUESSED' }],
  });
});

test('each of several files has its own comments, and later ones may lack the header', async () => {
  const dir = folder({ '1.csv': '#x\na::b\n1::p\n', '2.csv': '#y\n2::q\n3\n', '3.csv': '#z\n' });
  const df = await readCsv(dir, { comment: '#', delimiter: '::', header: 'first', shortRows: 'pad' });
  expect(await arrays(df)).toEqual([
    [1, 'p'],
    [2, 'q'],
    [3, null],
  ]);
});

test.each([
  [{ names: ['a', 'a'] }, '"a" twice'],
  [{ names: ['a'] }, '2 fields in its first row, but 1 name was given'],
  [{ delimiter: '' }, '1 to 16 bytes'],
  [{ comment: '#\n' }, 'no line end'],
  [{ delimiter: '","' }, 'must differ'],
  [{ delimiter: '\\', escape: '\\' }, 'must differ'],
  [{ shortRows: true }, 'shortRows'],
  [{ dateFormat: '%s %Y' }, 'beside %s'],
])('%j is refused', async (options, words) => {
  expect((await failure(parse('a,b\n1,2\n', options))).message).toContain(words);
});

test('a bad row has its own line and text, at any block size', async () => {
  const content = `#"\na::b\n${lines(20, (i) => `# it's "${i}\nx\\\ny::${i}`)}"p\nq"::no\\:\r\n1::2::3\n`;
  const options = { comment: '#', delimiter: '::', escape: '\\', types: { b: 'int64' } };
  for (const blockSize of [9, 100, 1000]) {
    const { rows, warnings } = await parse(content, { ...options, blockSize, onBadRow: 'skip' });
    expect(rows.length).toBe(20);
    expect(warnings.map(({ line, text }) => [line, text]).sort()).toEqual([
      [63, '"p\nq"::no\\:'],
      [65, '1::2::3'],
    ]);
  }
  expect(await failure(parse(content, options))).toMatchObject({ line: 64, column: 'b' });
});

describe('given types', () => {
  const read = async (values, type, options) =>
    (await parse(`k|v\n${lines(values.length, (i) => `x|${values[i]}`)}`, { types: { v: type }, ...options })).rows.map(
      ([, value]) => value,
    );

  test.each([
    [
      ['$1,200.50', '($3.25)', '$(1)', '-$4', '$-.5', '( 12.00 )', '7', 'NA'],
      [1200.5, -3.25, -1, -4, -0.5, -12, 7, null],
    ],
    [
      ['1.234,50 €', '-3,25\u00a0€', '€ 2'],
      [1234.5, -3.25, 2],
    ],
    [
      ['R$ 1,5', '(R$ 2)'],
      [1.5, -2],
    ],
  ])('%j are amounts', async (values, expected) => {
    expect(await read(values, 'float64')).toEqual(expected);
    expect((await read(values, 'decimal(9,2)')).map((value) => value && Number(value))).toEqual(expected);
  });

  test.each(['€2', 'US$2', '$$2', '(-2)', '-($2)', '(2', '2)', '$', '$2-', '$2.5', '2 kr'])(
    '%s is no int64 among dollars',
    async (value) => {
      expect(await failure(read(['$1', value], 'int64', { blockSize: 4 }))).toMatchObject({
        code: 'BAD_VALUE',
        line: 3,
      });
    },
  );

  test('a currency sign is the same in every encoding', async () => {
    const dir = folder({ 'a.csv': 'v\n£1\n', 'b.csv': latin1('v\n£2\n') });
    expect(await arrays(await readCsv(dir, { types: { v: 'int64' }, onWarning() {} }))).toEqual([[1], [2]]);
  });

  test('short booleans and amounts are never inferred', async () => {
    expect(await read(['t', 'F', 'y', 'N', 'Yes', 'no', '1', '0'], 'bool')).toEqual(
      Array(4).fill([true, false]).flat(),
    );
    expect((await parse('a,b,c\nt,$1,(2)\n')).types).toEqual(['string', 'string', 'string']);
  });

  test('%s reads seconds since 1970, and for all columns leaves small numbers alone', async () => {
    const { types, rows } = await parse('id,at\n1,1700000000.25\n2,-1.5\n3,0\n', { dateFormat: '%s' });
    expect(types).toEqual(['int64', 'timestamp']);
    expect(rows.map(([, at]) => +at)).toEqual([1700000000250, -1500, 0]);
    await failure(read(['1700000000000'], 'timestamp', { dateFormat: '%s' }));
  });
});

/** A parser that looks ahead and shares nothing with ddf's. Undefined if the text is malformed. */
function reference(body, width, { delimiter, quote, escape: escapes, comment, shortRows }) {
  const rows = [];
  const aligned = delimiter === 'whitespace';
  let rest = body.endsWith('\n') ? body : `${body}\n`;
  const eat = (what) => {
    const found = typeof what === 'string' ? rest.startsWith(what) && what : what?.exec(rest)?.[0];
    if (found) rest = rest.slice(found.length);
    return found;
  };
  const separator = aligned ? /^[ \t]+/ : delimiter;
  const character = () => {
    if (!eat(escapes)) return eat(/^./s);
    const next = eat(/^./s);
    return { n: '\n', t: '\t' }[next] ?? (/[a-zé\d]/i.test(next) ? escapes + next : next);
  };
  while (rest) {
    if (aligned) eat(separator);
    if ((eat(comment) && eat(/^[^\n]*\n/)) || (delimiter === '\t' ? eat(/^[ \r]*\n/) : eat(/^[ \t\r]*\n/))) continue;
    const row = [];
    for (let ended = false; !ended; ) {
      let [value, before] = ['', rest];
      const inQuotes = quote && eat(quote);
      while (inQuotes && (rest.startsWith(quote + quote) || !eat(quote))) {
        if (!rest) return undefined;
        value += eat(quote + quote) ? quote : character();
      }
      let bare = '';
      for (;;) {
        if (!rest) return undefined;
        const source = before.slice(0, before.length - rest.length);
        ended = Boolean(eat(aligned ? /^[ \t]*\r?\n/ : /^\r?\n/));
        if (ended || eat(separator)) {
          if (inQuotes && /[^ \t\r]/.test(bare)) return undefined;
          row.push(inQuotes ? value : escapes && source === '\\N' ? null : bare || null);
          break;
        }
        const isEscaped = rest[0] === escapes;
        const next = character();
        bare += inQuotes && isEscaped ? 'junk' : next;
      }
    }
    while (shortRows && row.length < width) row.push(null);
    if (row.length !== width) return undefined;
    rows.push(row);
  }
  return rows;
}

test.each(effort([1], [1, 2, 3, 4, 5, 6]))('mangled dialects %i read as a plain parser reads them', async (seed) => {
  const r = generator(seed);
  const outcomes = new Set();
  for (let round = 0; round < effort(50, 150); round++) {
    const dialect = {
      delimiter: r.pick([',', '\t', '::', ':;:', '→', 'whitespace']),
      quote: r.pick(['"', '"', "'", null]),
      escape: r.pick(['\\', undefined]),
      comment: r.pick(['#', '#:', undefined]),
      shortRows: r.pick(['pad', undefined]),
    };
    const gap = () => (dialect.delimiter === 'whitespace' ? r.pick([' ', '   ', '\t ']) : dialect.delimiter);
    const words = ['a', 'é', 'n', 'c#', 'y:z', 'x'.repeat(37)];
    const marks = [gap(), '\n', '\r\n', '"', '""', "'", '\\', '\\N', '\\\\', '#', ':', '#:"\n'];
    const word = () => r.list(1 + r.below(3), () => r.pick(words)).join('');
    const cell = () =>
      dialect.quote && r.chance(0.3) ? [dialect.quote, word(), r.pick(marks), dialect.quote] : [word()];
    const parts = r.list(1 + r.below(8), () => [...cell(), gap(), ...cell(), '\n']).flat();
    for (let i = r.below(3); i > 0; i--) parts.splice(r.below(parts.length), r.below(2), r.pick(marks));
    // The first row is whole, so that neither padding nor a last delimiter is detected.
    const body = `p${gap()}q\n${parts.join('')}`;
    const whole = `a${gap()}b\n${body}`;
    const content = r.pick([() => whole, () => gzipSync(whole), () => Buffer.from(`\ufeff${whole}`, 'utf16le')])();
    const options = { ...dialect, skipRows: 0, types: text('a', 'b'), blockSize: 10 + r.below(200) };
    const found = await parse(content, options).catch((error) => void expect(error).toBeInstanceOf(DdfError));
    expect(found?.rows, JSON.stringify([body, dialect])).toEqual(reference(body, 2, dialect));
    outcomes.add(Boolean(found));
  }
  expect(outcomes.size).toBe(2);
});

test('delimiters, comments and escapes may lie across the ends of what is scanned at once', async () => {
  const count = effort(30_000, 300_000);
  const content = `a<=>b\n${lines(count, (i) => `${i}<=>"\\"\n${i % 7}"\n//"`)}`;
  for (const [stored, blockSize] of [
    [content, 20_011],
    [gzipSync(content), 300_000],
  ]) {
    const df = await readCsv(file(stored), { delimiter: '<=>', comment: '//', escape: '\\', blockSize });
    expect(await arrays(df.agg({ n: 'count()', a: 'max(a)', b: 'max(b)' }))).toEqual([[count, count - 1, '"\n6']]);
  }
});
