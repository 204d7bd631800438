import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { IntervalDayTime, makeData, makeVector, Table, tableToIPC, vectorFromArray } from 'apache-arrow';
import { expect, test } from 'vitest';
import { cli, printed } from '../support/cli.js';
import { folder, lines } from '../support/files.js';

const FILES = {
  'a.csv': 'id,city,fare\n1,Oslo,5\n2,Rome,\n3,Oslo,9\n4,Lima,7\n5,Oslo,5\n',
  'b.jsonl': '{"name":"Oslo","fare":1}\n{"name":"Rome","fare":2}\n{"name":"Bern","fare":3}\n',
  'ids.csv': 'id,tag\n002,x\n',
  'odd.csv': '"x:desc","a=b"\n2,1\n1,2\n3,3\n',
  'job.json': '{"read": "a.csv", "steps": [["limit", 1]]}',
};

test.each([
  ['convert a.csv - --sort city,fare:desc,id:DESC --select id', 'id 4 3 5 1 2'],
  ['convert a.csv - --limit 2 --sort fare:desc --select id', 'id 3 4'],
  ['convert a.csv - --select city,fare --distinct --sort city,fare', 'city,fare Lima,7 Oslo,5 Oslo,9 Rome,'],
  ['convert a.csv - --limit 0', 'id,city,fare'],
  ['convert a.csv - --join b.jsonl --on city=name --assign d=fare-fare_right --where d>4 --select id,d', 'id,d 3,8'],
  ['convert a.csv - --join b.jsonl --on city=name --how anti', 'id,city,fare 4,Lima,7'],
  ['convert a.csv - --join ids.csv --on id --join-types id=int64 --select city,tag', 'city,tag Rome,x'],
  ['convert odd.csv - --sort "x:desc"', 'x:desc,a=b 1,2 2,1 3,3'],
  ['convert odd.csv - --join odd.csv --on "a=b" --how semi --sort "x:desc":desc --limit 1', 'x:desc,a=b 3,3'],
  ['head a.csv --sort id:desc -n 1', 'id,city,fare 5,Oslo,5'],
  ['agg a.csv --by city n=count() --sort n:desc,city --limit 2', 'city,n Oslo,3 Lima,1'],
  ['agg a.csv --join b.jsonl --how cross n=count()', 'n 15'],
  ['run job.json --out-delimiter ;', 'id;city;fare 1;Oslo;5'],
])('ddf %s', async (command, rows) => {
  expect(await printed(`${command} --to csv`, folder(FILES))).toBe(`${rows.replaceAll(' ', '\n')}\n`);
});

test.each([
  ['head a.csv --on id', '--on needs --join'],
  ['head a.csv --join b.jsonl', '--on id'],
  ['head a.csv --join b.jsonl --join a.csv --on id', 'only once'],
  ['head a.csv --join b.jsonl --on id --how sideways', 'anti'],
  ['head a.csv --seed 1', '--seed needs --sample'],
  ['head a.csv --sample 100', 'add --limit'],
  ['head a.csv --select city --distinct --sort id', 'must be in --select'],
  ['head a.csv --json --to csv', 'not both'],
  ['head a.csv --spreadsheet', 'needs --to csv'],
  ['convert a.csv out --sort id --index fare', 'not both'],
])('ddf %s is refused', async (command, words) => {
  const result = await cli(command, folder(FILES));
  expect(result).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining(words) });
});

test('a seed gives the same sample, and --limit cuts it', async () => {
  const dir = folder({ 'a.csv': `n\n${lines(2000, (i) => i)}` });
  const sample = async (flags) => (await printed(`convert a.csv - --to jsonl ${flags}`, dir)).trim().split('\n');
  const rows = await sample('--sample 0.1 --seed 1');
  expect(Math.abs(rows.length - 200)).toBeLessThan(60);
  expect(await sample('--sample 10% --seed 1 --limit 50')).toEqual(rows.slice(0, 50));
  expect(await sample('--sample 0.1 --seed 2')).not.toEqual(rows);
});

test('count takes the shaping flags, and reads only the footers of Parquet', async () => {
  const dir = folder(FILES);
  expect(await printed('count a.csv --where fare>5', dir)).toBe('2\n');
  expect(await printed('count a.csv --select city --distinct --json', dir)).toBe('{"rows":3}\n');
  await printed('convert a.csv a.parquet', dir);
  // With its pages gone, only the footer can tell.
  const bytes = readFileSync(join(dir, 'a.parquet'));
  writeFileSync(join(dir, 'a.parquet'), bytes.fill(0, 4, bytes.length - 8 - bytes.readUInt32LE(bytes.length - 8)));
  expect([await printed('count a.parquet', dir), (await cli('head a.parquet', dir)).code]).toEqual(['5\n', 1]);
});

test('a column of a type that ddf lacks stops only a command that uses it', async () => {
  const span = makeVector(makeData({ type: new IntervalDayTime(), length: 2, data: new Int32Array(4) }));
  const table = new Table({ a: span, 'a.b': vectorFromArray([1, 2]), s: vectorFromArray([{ x: 3 }, { x: 4 }]) });
  const dir = folder({ 'a.arrow': tableToIPC(table, 'file') });
  expect(await printed('agg a.arrow --where a.b>1 n=sum(s.x) --to csv', dir)).toBe('n\n4.0\n');
  expect(await printed('head a.arrow --assign a=a.b*2 --select a --sort a.b:desc --to csv', dir)).toBe('a\n4.0\n2.0\n');
  expect(await printed('count a.arrow --join a.arrow --on a.b --where s_right.x=3', dir)).toBe('1\n');
  expect(await printed('count a.arrow', dir)).toBe('2\n');
  for (const command of ['head a.arrow', 'head a.arrow --select a', 'count a.arrow --distinct'])
    expect(await cli(command, dir)).toMatchObject({ code: 1, stderr: expect.stringContaining('--select') });
});
