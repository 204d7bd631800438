import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { readParquet } from '../../src/index.ts';
import { printed } from '../support/cli.js';
import { effort } from '../support/effort.js';
import { folder, ROOT } from '../support/files.js';
import { literal, sql } from '../support/oracle.js';
import { node, start } from '../support/process.js';

async function typedTable(count) {
  const dir = folder();
  await sql(`copy (select i + 9007199254740993 * (i = 7)::int as id, nullif(i % 3, 0)::tinyint as "a ""b""\x1b", i % 2 = 0 as ok,
    (i % 5 / 4)::decimal(30,2) as amount, (i % 2 + 0.5)::float as ratio, chr(97 + i::int % 4) as text, 'ab'::blob as bytes,
    date '2024-01-01' + i::int % 2 as day, time '01:02:03' as clock, timestamptz '2024-01-01 00:00:00.000001Z' as seen,
    case when i > 0 then {x: i % 2, "y z": {w: nullif(i % 2, 1)}} end as s, [i % 3, null] as l, map {'k': [i % 2]} as m,
    null::varchar as __proto__ from range(${count}) as t(i)) to ${literal(join(dir, 'a.parquet'))}`);
  return dir;
}

test('describe covers every column and field, and marks what is approximate', async () => {
  const dir = await typedTable(6000);
  const [id, ...others] = JSON.parse(await printed('describe a.parquet --json', dir));
  expect(id).toMatchObject({ type: 'int64', count: 6000, approximate: true, min: '0', max: '9007199254741000' });
  expect(Math.abs(id.distinct - 6000)).toBeLessThan(300);
  expect(others.filter(({ approximate }) => approximate)).toEqual([]);
  expect(others.map(({ column, nulls, distinct, min, max }) => [column, nulls, distinct, min, max])).toEqual([
    ['a "b"\x1b', 2000, 2, '1', '2'],
    ['ok', 0, 2, 'false', 'true'],
    ['amount', 0, 5, '0.00', '1.00'],
    ['ratio', 0, 2, '0.5', '1.5'],
    ['text', 0, 4, 'a', 'd'],
    ['bytes', 0, 1, 'YWI=', 'YWI='],
    ['day', 0, 2, '2024-01-01', '2024-01-02'],
    ['clock', 0, 1, '01:02:03', '01:02:03'],
    ['seen', 0, 1, '2024-01-01T00:00:00.000001Z', '2024-01-01T00:00:00.000001Z'],
    ['s', 1, 2, null, null],
    ['s.x', 1, 2, '0', '1'],
    ['s.y z', 1, 2, null, null],
    ['s.y z.w', 3001, 1, '0', '0'],
    ['l', 0, 3, null, null],
    ['m', 0, 2, null, null],
    ['__proto__', 6000, 0, null, null],
  ]);
  expect(await printed('describe a.parquet', dir)).toMatch(
    /^id +int64 +0 +~[\d,]+ .*\na "b"\\u001b .*6,000 rows\. A count/ms,
  );
  expect(await printed('describe a.parquet --select ok --where id<0 --to csv', dir)).toBe(
    'column,type,count,nulls,distinct,approximate,min,max\nok,bool,0,0,0,false,,\n',
  );
});

test('schema --typescript prints the type of a row', async () => {
  const dir = folder({ 'a.jsonl': '{"a\\"\\n": 1, "new": {"x y": ["s"]}}\n' });
  expect(await printed('schema a.jsonl --typescript', dir)).toBe(
    'export type Row = {\n  "a\\"\\n": number | null;\n  new: {\n    "x y": (string | null)[] | null;\n  } | null;\n};\n',
  );
});

function sourceOf(value) {
  if (value instanceof Date) return 'new Date()';
  if (value instanceof Uint8Array) return 'new Uint8Array()';
  if (value instanceof Map) return `new Map(${sourceOf([...value])})`;
  if (Array.isArray(value)) return `[${value.map(sourceOf)}]`;
  if (typeof value !== 'object' || value === null) return inspect(value);
  return `{${Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}: ${sourceOf(item)}`)}}`;
}

test.runIf(effort(false, true))('the rows of toRows compile as that type', async () => {
  const cwd = await typedTable(3);
  const rows = await (await readParquet(join(cwd, 'a.parquet'))).toRows();
  const type = await printed('schema a.parquet --typescript', cwd);
  writeFileSync(join(cwd, 'row.ts'), `${type}export const rows: Row[] = ${sourceOf(rows)};\n`);
  const tsc = [join(ROOT, 'node_modules/typescript/bin/tsc'), '--strict', '--noEmit', '--lib', 'es2022', 'row.ts'];
  expect(await node(tsc, { cwd })).toMatchObject({ code: 0, stdout: '' });
});

const COMPLETE = {
  bash: (line) =>
    `. ./script; COMP_WORDS=(${line}); COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); _ddf; printf '%s\\n' "\${COMPREPLY[@]}"`,
  fish: (line) => `source ./script; complete -C '${line}' | cut -f1`,
};
const has = (shell) => spawnSync(shell, ['--version']).status === 0;

for (const [shell, complete] of Object.entries(COMPLETE))
  test.runIf(has(shell))(`${shell} completes commands, flags and their values`, async () => {
    const cwd = folder();
    writeFileSync(join(cwd, 'script'), await printed(`completion ${shell}`, cwd));
    const lines = ['ddf des', 'ddf convert a --spr', 'ddf head --to pa', 'ddf count --infer a', 'ddf completion z'];
    const { stdout, stderr } = await start(shell, ['-c', lines.map(complete).join('\n')], { cwd });
    expect([stdout, stderr]).toEqual(['describe\n--spreadsheet\nparquet\nall\nzsh\n', '']);
  });

test.runIf(has('zsh'))('zsh takes its completion script', async () => {
  const cwd = folder();
  writeFileSync(join(cwd, 'script'), await printed('completion zsh', cwd));
  const script = 'compdef() {}; _arguments() { print -l -- "$@" }; . ./script; words=(ddf head -); CURRENT=3; _ddf';
  expect((await start('zsh', ['-fc', script], { cwd })).stdout).toMatch(/^\*--to=\[.*\]:FORMAT:\(parquet csv/m);
});
