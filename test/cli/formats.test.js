import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { tableFromIPC } from 'apache-arrow';
import { expect, test } from 'vitest';
import { cli, printed } from '../support/cli.js';
import { effort } from '../support/effort.js';
import { folder, lines, tree } from '../support/files.js';
import { literal, sql } from '../support/oracle.js';
import { CLI, ddf, start } from '../support/process.js';

const FORMATS = ['parquet', 'csv', 'tsv', 'jsonl', 'json', 'arrow', ...effort([], ['csv.gz', 'json.gz', 'arrows'])];
const COLUMNS = `{id: 'bigint', amount: 'decimal(25,4)', ratio: 'double', "the ""text"", é": 'varchar', zip: 'varchar',
  seen: 'timestamp', day: 'date', ok: 'boolean'}`;
const AWKWARD = `select * from (values
  (9007199254740993, 123456789012345678901.2345::decimal(25,4), 0.1::double, 'say "hi", twice', '00501',
    timestamp '2024-02-29 23:59:59.123456', date '2024-02-29', true),
  (-9223372036854775807, -0.0001, 1e300, e'two\\nlines\\r\\nand\\ta tab', '10115', '1969-12-31 00:00:00', '1900-01-01', false),
  (0, 1.5, -2.5e-7, '', '00000', '2000-01-01 00:00:00', '2000-01-01', true),
  (null, null, null, null, null, null, null, null),
  (7, 0, 3, ' 東京 😀 \\ ', '99999', '2038-01-19 03:14:08', '9999-12-31', false),
  (8, 0, 3, 'null', '12345', '2038-01-19 03:14:08', '1970-01-01', false)
) as t(id, amount, ratio, "the ""text"", é", zip, seen, day, ok)`;

/** How DuckDB reads the file. It has no reader for Arrow. */
function scanOf(path) {
  if (path.endsWith('.parquet')) return `read_parquet(${literal(path)})`;
  const delimiter = literal(path.endsWith('.tsv') ? '\t' : ',');
  if (/\.[ct]sv/.test(path))
    return `read_csv(${literal(path)}, columns = ${COLUMNS}, delim = ${delimiter}, header = true, auto_detect = false, allow_quoted_nulls = false)`;
  const layout = path.endsWith('.jsonl') ? 'newline_delimited' : 'array';
  return /\.json/.test(path) ? `read_json(${literal(path)}, columns = ${COLUMNS}, format = '${layout}')` : undefined;
}

const asText = (source) => sql(`select columns(*)::varchar from ${source}`);

test('every pair of formats makes a round trip', async () => {
  const dir = folder();
  await sql(`copy (${AWKWARD}) to ${literal(join(dir, 'start.parquet'))}`);
  const expected = await asText(`(${AWKWARD})`);
  writeFileSync(join(dir, 'schema.json'), await printed('schema start.parquet --json', dir));
  const rows = await printed('head start.parquet --json', dir);
  const typed = (format) => (/^(parquet|arrow)/.test(format) ? '' : ' --schema schema.json');
  for (const from of FORMATS) {
    await printed(`convert start.parquet a.${from}`, dir);
    for (const to of FORMATS) {
      const name = `from_${from.replace('.', '_')}.${to}`;
      expect(await cli(`convert a.${from} ${name}${typed(from)}`, dir), name).toMatchObject({ code: 0, stderr: '' });
      const scan = scanOf(join(dir, name));
      if (scan) expect(await asText(scan), name).toEqual(expected);
      else
        expect(
          tableFromIPC(readFileSync(join(dir, name)))
            .getChild('id')
            .get(0),
        ).toBe(9007199254740993n);
      expect(await printed(`head ${name} --json${typed(to)}`, dir), name).toBe(rows);
    }
  }
});

test('stdout gets the bytes of the file', async () => {
  const dir = folder({ 'a.csv': `n,text\n${lines(50, (i) => `${i},t${i}`)}` });
  for (const format of ['parquet', 'csv', 'tsv', 'jsonl', 'json', 'arrow']) {
    await printed(`convert a.csv out.${format} --block-size 200`, dir);
    const { bytes, stderr } = await cli(`convert a.csv - --to ${format} --block-size 200`, dir);
    expect([bytes, stderr], format).toEqual([readFileSync(join(dir, `out.${format}`)), '']);
  }
  const { bytes } = await cli('convert a.csv - --to csv --compression gzip', dir);
  expect(gunzipSync(bytes)).toEqual(readFileSync(join(dir, 'a.csv')));
});

test.each([
  ['out.psv', 'a|b\n1|=x\n'],
  ['out.TAB', 'a\tb\n1\t=x\n'],
  ['out.txt --to tsv', 'a\tb\n1\t=x\n'],
  ['out.dat --to csv --out-delimiter : --no-out-header --delimiter ;', '1:=x\n'],
  ['out.csv --spreadsheet', "\ufeffa,b\r\n1,'=x\r\n"],
  ['out.json --to jsonl', '{"a":1,"b":"=x"}\n'],
  ['out.ndjson', '{"a":1,"b":"=x"}\n'],
])('convert writes %s', async (rest, text) => {
  const dir = folder({ 'a.csv': 'a;b\n1;=x\n' });
  await printed(`convert a.csv ${rest}`, dir);
  expect(readFileSync(join(dir, rest.split(' ')[0]), 'utf8')).toBe(text);
});

test.each([
  ['out', '.parquet'],
  ['out.txt', '.parquet'],
  ['v1.2', '.parquet'],
  ['sales.db', '.parquet'],
  ['out.csv/', '.parquet'],
  ['out --to tsv --compression gzip', '.tsv.gz'],
  ['2024.01 --to arrow', '.arrow'],
])('%s is a folder of %s', async (rest, extension) => {
  const [dir, name] = [folder({ 'a.csv': 'a,b\n1,x\n2,y\n' }), rest.split(' ')[0]];
  await printed(`convert a.csv ${rest} --npartitions 2`, dir);
  expect(tree(join(dir, name)).filter((part) => part.endsWith(extension))).toHaveLength(2);
  expect(await printed(`head ${name} --to csv`, dir)).toBe('a,b\n1,x\n2,y\n');
});

test.each([
  ['-', 'Pass --to'],
  ['out.csv.xz', 'cannot write .xz'],
  ['out.zst', 'cannot write .zst'],
  ['out.xlsx', '--spreadsheet'],
  ['out.gz', 'out.csv.gz'],
  ['out.parquet.gz', 'only text can be gzipped'],
  ['out.csv --to parquet', 'says CSV'],
  ['out.parquet --to csv', 'says Parquet'],
  ['out.jsonl --to json', 'says JSON Lines'],
  ['out --to xml', 'jsonl'],
  ['out.csv --compression zstd', 'gzip'],
  ['out.csv --compression gzip', 'ends in .gz'],
  ['out.arrow --compression gzip', '--compression does not apply'],
  ['out.csv --append', '--append does not apply'],
  ['out.json --row-group-size 5', '--row-group-size does not apply'],
  ['out.csv --npartitions 2', '--npartitions does not apply'],
  ['out.parquet --spreadsheet', '--spreadsheet does not apply'],
  ['out.tsv --out-delimiter ;', '--out-delimiter does not apply'],
  ['- --to parquet --partition-by a', 'standard output'],
  ['- --to csv --json', '--to json'],
  ['out.csv --rejects ./out.csv', 'names the output'],
])('convert refuses %s', async (rest, words) => {
  const dir = folder({ 'a.csv': 'a,b\n1,x\n' });
  const result = await cli(`convert a.csv ${rest}`, dir);
  expect(result).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(words) });
  expect(tree(dir)).toEqual(['a.csv']);
});

test('a terminal gets no binary output, and no control characters', async () => {
  const [dir, terminal] = [folder({ 'a.csv': 'a,b\n"\x1b[2J\r",\u202e東\n' }), { isTerminal: true }];
  for (const rest of ['parquet', 'arrow', 'csv --compression gzip'])
    expect(await cli(`convert a.csv - --to ${rest}`, dir, terminal)).toMatchObject({ code: 2, stdout: '' });
  expect(await printed('head a.csv --to tsv', dir, terminal)).toBe('a\tb\n"\\u001b[2J\\r"\t\\u202e東\n');
  expect(await printed('head a.csv --to tsv', dir)).toBe('a\tb\n"\x1b[2J\r"\t\u202e東\n');
});

test('a file converts onto itself, but only with --overwrite', async () => {
  const rows = Array.from({ length: 300 }, (_, i) => `${i}\n`);
  const dir = folder({ 'a.csv': `n\n${rows.join('')}` });
  const { code, stderr } = await cli('convert a.csv a.csv', dir);
  expect([code, stderr]).toEqual([1, expect.stringContaining('Pass --overwrite to replace it, or')]);
  await printed('convert a.csv a.csv --overwrite --sort n:desc --block-size 200', dir);
  expect([readFileSync(join(dir, 'a.csv'), 'utf8'), tree(dir)]).toEqual([`n\n${rows.reverse().join('')}`, ['a.csv']]);
});

test.runIf(effort(false, true))('a late value never makes stdout repeat itself', async () => {
  const block = lines(100, (i) => `${i},${'x'.repeat(700)}`);
  const dir = folder({ 'big.csv': `n,text\n${block.repeat(333)}007,x\n${block.repeat(700)}` });
  const numbers = lines(100, (i) => i);
  const whole = `n\n${numbers.repeat(333)}007\n${numbers.repeat(700)}`;
  const command = 'convert big.csv - --to csv --select n --block-size 4MB';
  expect((await printed(command, dir)) === whole).toBe(true);
  const { code, stdout, stderr } = await cli(`${command} --infer sample`, dir);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/"007".*incomplete.*--infer all/s)]);
  expect([stdout.length > 0, whole.startsWith(stdout)]).toEqual([true, true]);
});

test('a reader that leaves ends the job quietly, and nothing is left behind', async () => {
  const dir = folder({ 'tmp/keep': '' });
  const input = `n,text\n${lines(50_000, (i) => `${i},${'x'.repeat(40)}`)}`;
  const running = ddf('convert - - --to jsonl --temp-dir tmp --block-size 100KB'.split(' '), dir, { input });
  running.child.stdout.once('data', () => running.child.stdout.destroy());
  const { code, stdout, stderr } = await running;
  expect([code, stderr, stdout.length < input.length, tree(join(dir, 'tmp'))]).toEqual([0, '', true, ['keep']]);
});

test.skipIf(!existsSync('/dev/full'))(
  'a full disk on stdout is a failure, even if it cuts the last write short',
  async () => {
    const cwd = folder({ 'a.csv': `n\n${lines(1000, (i) => i)}` });
    const sh = (script) => start('sh', ['-c', script, process.execPath, CLI], { cwd });
    const results = await Promise.all([
      sh('"$0" "$1" schema a.csv > /dev/full'),
      sh('ulimit -f 2; "$0" "$1" convert a.csv - --to csv > out.csv'),
    ]);
    for (const result of results)
      expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining('standard output') });
    expect(statSync(join(cwd, 'out.csv')).size).toBeGreaterThan(0);
  },
);
