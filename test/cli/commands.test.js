import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { readCsv, readParquet } from '../../src/index.ts';
import { cli } from '../support/cli.js';
import { folder, lines, tree } from '../support/files.js';
import { ddf, script } from '../support/process.js';

const FILES = { 'a.csv': 'zip,n,note\n00501,9007199254740993,"\x1b[2J\n東京"\n10115,2,\n' };

test('convert, then info and head', async () => {
  const dir = folder(FILES);
  expect(await ddf(['convert', 'a.csv', 'a.parquet'], dir)).toMatchObject({ code: 0, stdout: '', stderr: '' });
  expect(JSON.parse((await cli(['info', 'a.parquet', '--json'], dir)).stdout)).toMatchObject({
    format: 'parquet',
    rows: 2,
    compression: 'snappy',
  });
  expect((await ddf(['head', 'a.parquet'], dir)).stdout.split('\n')).toEqual([
    'zip                    n  note',
    'string             int64  string',
    '00501   9007199254740993  \\u001b[2J\\n東京',
    '10115                  2  null',
    '',
  ]);
  expect((await cli(['head', 'a.csv', '-n', '1', '--json'], dir)).stdout).toContain('"n": 9007199254740993');
});

test('schema --json prints what --schema reads', async () => {
  const dir = folder(FILES);
  const { stdout } = await cli(['schema', 'a.csv', '--json', '--types', 'n=decimal(20,2),zip=int32'], dir);
  writeFileSync(join(dir, 'schema.json'), stdout);
  expect(
    JSON.parse((await cli(['convert', 'a.csv', 'out', '--schema', 'schema.json', '--json'], dir)).stdout),
  ).toMatchObject({ rows: 2 });
  expect((await readParquet(join(dir, 'out'))).schema).toEqual({ zip: 'int32', n: 'decimal(20,2)', note: 'string' });
});

test.each([
  [['convert', 'nope.csv', 'out'], 1, 'nope.csv: no such file'],
  [['convert', 'ragged.csv', 'out'], 1, 'ragged.csv, line 3: expected 2 fields but found 1'],
  [['convert', 'quote.csv', 'out.parquet'], 1, 'quote.csv, line 2: a quote opens here and never closes'],
  [['convert', 'photo.csv', 'out'], 1, 'photo.csv is binary'],
  [['convert', 'a.csv', 'old.parquet'], 1, '--overwrite'],
  [['convert', 'a.csv'], 2, 'Usage'],
  [['convert', 'a.csv', 'out', '--overwite'], 2, 'Did you mean "--overwrite"?'],
  [['convert', 'a.csv', 'out', '--workers', 'many'], 2, '--workers'],
  [['convert', 'a.csv', 'out', '--compression', 'rar'], 2, 'snappy'],
  [['covnert'], 2, 'Did you mean "convert"?'],
])('ddf %j exits with %i, says why in two lines and writes nothing', async (args, code, words) => {
  const dir = folder({
    ...FILES,
    'ragged.csv': 'a,b\n1,2\n3\n',
    'quote.csv': 'a,b\n1,"x\n',
    'photo.csv': Buffer.from('\x89PNG\r\n', 'latin1'),
    'old.parquet': 'x',
  });
  const before = tree(dir);
  const result = await cli(args, dir);
  expect(result).toMatchObject({ code, stdout: '', stderr: expect.stringContaining(words) });
  expect(result.stderr.trim().split('\n').length).toBeLessThanOrEqual(2);
  expect(tree(dir)).toEqual(before);
});

test('a late value widens its column', async () => {
  const block = lines(1000, (i) => `${i},${'x'.repeat(64)}`);
  const dir = folder({ 'big.csv': `n,text\n${block.repeat(333)}007,x\n${block.repeat(700)}` });
  const { code, stderr } = await cli(['convert', 'big.csv', 'out'], dir);
  expect([code, stderr]).toEqual([0, expect.stringContaining('Widened "n" from int64 to string')]);
  const df = await readParquet(join(dir, 'out'));
  expect([df.schema.n, await df.count()]).toEqual(['string', 1_033_001]);
});

test('from standard input too, and each bad row is kept once with its place', async () => {
  const block = lines(1000, (i) => `${i},${'x'.repeat(64)}`);
  const [dir, input] = [folder(), `n,text\n1,"2",3\n${block.repeat(333)}0.5,x\n${block.repeat(700)}last\n`];
  const { code, stderr } = await ddf(['convert', '-', 'out', '--rejects', 'bad.csv'], dir, { input });
  expect([code, stderr]).toEqual([0, expect.stringMatching(/Widened "n" from int64 to float64.*2 bad rows/s)]);
  for (const part of tree(join(dir, 'out')))
    expect((await readParquet(join(dir, 'out', part))).schema.n).toBe('float64');
  expect(await (await readCsv(join(dir, 'bad.csv'))).sort('line').toRows()).toEqual([
    { file: 'stdin', line: 2, reason: 'expected 2 fields but found 3', text: '1,"2",3' },
    { file: 'stdin', line: 1_033_004, reason: 'expected 2 fields but found 1', text: 'last' },
  ]);
});

test('a job that rejects every row fails and writes nothing, and no cell of its rejects is a formula', async () => {
  const rows = ['=1+1,a', '-2,b,c', "'x,d", ' @y,e', 'z,=f'];
  const dir = folder({ '=a.csv': `n,text\n${rows.join('\n')}\n` });
  const { code, stderr } = await cli(['convert', '=a.csv', 'out', '--types', 'n=int8', '--rejects', 'bad.csv'], dir);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/Every row of =a.csv was rejected \(5 rows\)/)]);
  expect(tree(dir)).toEqual(['=a.csv', 'bad.csv']);
  const kept = await (await readCsv(join(dir, 'bad.csv'))).sort('line').toRows();
  expect(kept.flatMap(Object.values).filter((cell) => /^\s*[-=+@]/.test(cell))).toEqual([]);
  expect(kept.map(({ file, text }) => [file, text.replace(/^'/, '')])).toEqual(rows.map((row) => ["'=a.csv", row]));
});

test('rejects hold no formula for a spreadsheet that splits at semicolons, and give the lines back', async () => {
  const rows = ['x;=1+1;3', "x;'a; @b", 'x;"=2";"a\n+b"'];
  const dir = folder({ 'a.csv': `n;text\n1;a\n${rows.join('\n')}\n` });
  await cli(['convert', 'a.csv', 'out', '--delimiter', ';', '--rejects', 'bad.csv'], dir);
  const texts = (await (await readCsv(join(dir, 'bad.csv'))).sort('line').toRows()).map(({ text }) => text);
  expect(texts).toEqual(["x;'=1+1;3", "x;''a;' @b", `x;'"=2";"a\n'+b"`]);
  expect(texts.map((text) => text.replace(/(^|[;\r\n])'/g, '$1'))).toEqual(rows);
});

test('--dry-run prints what was detected, and writes nothing', async () => {
  const dir = folder({ 'a.csv': Buffer.from('Umsatz\n\nTag;Größe\n31.01.2024;1,5\n', 'latin1') });
  const { stdout } = await cli(['convert', 'a.csv', 'out', '--dry-run'], dir);
  for (const fact of [/windows-1252/i, /delimiter.*;/, /Tag +date/, /Größe +float64/]) expect(stdout).toMatch(fact);
  expect(tree(dir)).toEqual(['a.csv']);
});

test('Ctrl-C exits with 130 and leaves the old data', async () => {
  const dir = folder({ 'a.csv': `n\n${lines(100_000, (i) => i)}`, 'old.csv': 'n\n1\n' });
  await ddf(['convert', 'old.csv', 'out'], dir);
  const before = tree(dir);
  const running = ddf(['convert', 'a.csv', 'out', '--block-size', '100', '--overwrite'], dir);
  const staged = join(dir, 'out/.ddf/staged');
  while (running.child.exitCode === null && !(existsSync(staged) && tree(staged).length > 3)) await sleep(10);
  running.child.kill('SIGINT');
  expect([(await running).code, tree(dir)]).toEqual([130, before]);
  expect(await (await readParquet(join(dir, 'out'))).toRows()).toEqual([{ n: 1 }]);
});

test('a program exits by itself, with its workers still warm', async () => {
  const source = `
    await (await ddf.readCsv('a.csv')).toParquet('out');
    console.log(process.report.getReport().workers.length > 0);`;
  expect(await script(source, { cwd: folder(FILES) })).toMatchObject({ code: 0, stdout: 'true\n', stderr: '' });
});

test('--explain prints what each step did to stderr, and with --dry-run only the plan', async () => {
  const dir = folder({ 'in.csv': 'n\n1\n2\n3\n' });
  const planned = await cli(['convert', 'in.csv', 'out.parquet', '--where', 'n > 1', '--explain', '--dry-run'], dir);
  expect([planned.stderr, tree(dir)]).toEqual([expect.stringContaining('filter n > 1'), ['in.csv']]);
  const { stdout, stderr } = await cli(
    ['agg', 'in.csv', '--where', 'n > 1', 'total=sum(n)', '--explain', '--json'],
    dir,
  );
  expect(stdout).toContain('"total": 5');
  expect(stderr).toMatch(/readCsv in.csv, columns: n\n +3 rows.*\n +filter n > 1\n +2 rows, [\d.]+ ms/);
});
