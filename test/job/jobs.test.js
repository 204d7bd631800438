import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readParquet } from '../../src/index.ts';
import { replayFixture } from '../../src/job/replay.ts';
import { effort, longTest } from '../support/effort.js';
import { folder, ROOT, VEGA } from '../support/files.js';
import { KERNELS, ON } from '../support/kernels.js';
import { ddf } from '../support/process.js';

const FIXTURES = join(ROOT, 'fixtures');
const CSV = { 'a.csv': 'k,v\nx,1\ny,2.5\nx,3\n' };
const json = JSON.stringify;

test.each(readdirSync(FIXTURES, { recursive: true }).filter((name) => name.endsWith('.json')))(
  'fixture %s',
  async (name) => {
    const data = /^(csv|forms|silent)/.test(name) ? undefined : VEGA;
    for (const kernel of effort(['vectors'], KERNELS))
      expect(await replayFixture(join(FIXTURES, name), data, ON[kernel]), kernel).toEqual([]);
  },
);

test('a wrong expectation fails with a diff', async () => {
  const good = {
    read: 'a.csv',
    expect: {
      rows: [
        ['x', 1],
        ['y', 2.5 + 1e-12],
        ['x', 3],
      ],
    },
  };
  const bad = {
    read: 'a.csv',
    expect: {
      types: { v: 'int64' },
      rows: [
        ['x', 1],
        ['y', 2],
        ['x', 3],
      ],
    },
  };
  const { code, stdout } = await ddf(
    ['replay', '.'],
    folder({ ...CSV, 'bad.json': json(bad), 'good.json': json(good) }),
  );
  expect([code, ...stdout.split('\n')]).toEqual([
    1,
    'FAIL bad.json',
    '     with the input whole:',
    '     type of "v":',
    '       - expected "int64"',
    '       + found    "float64"',
    '     rows: expected 3, found 3 (- expected, + found)',
    '       - row 2: ["y", 2]',
    '       + row 2: ["y", 2.5]',
    'ok   good.json',
    '1 passed, 1 failed',
    '',
  ]);
});

test.each([
  [{ expect: {} }, 'expects nothing'],
  [{ expect: { row: [] } }, 'Did you mean "rows"?'],
  [
    {
      expect: {
        rows: [
          ['x', 3],
          ['y', 2.5],
          ['x', 1],
        ],
      },
    },
    'in another order',
  ],
  [
    {
      expect: {
        rows: [
          ['x', 1],
          ['x', 1],
          ['y', 2.5],
        ],
        ordered: false,
      },
    },
    '+ row 3',
  ],
  [{ expect: { error: ['line 2'] } }, 'there was none'],
  [{ expect: { warning: ['late'] } }, 'warning:'],
  [{ expect: { partitionRows: [3] } }, 'in about 3 blocks'],
  [{ steps: [['mapSql', 'select 1']], expect: { rows: [] } }, 'Step 1: "mapSql" cannot be a step'],
  [{ steps: [['groupBy', ['k']]], expect: { rows: [] } }, 'followed by agg'],
  [{ version: 2, expect: { rows: [] } }, 'version 2'],
])('the fixture %j fails', async (fixture, words) => {
  const dir = folder({ ...CSV, 'f.json': json({ read: 'a.csv', ...fixture }) });
  expect((await replayFixture(join(dir, 'f.json'), undefined, {})).join('\n')).toContain(words);
});

test('ddf run writes beside the job, or prints', async () => {
  const steps = [
    ['filter', "k = 'x'"],
    ['agg', { total: 'sum(v)' }],
  ];
  const dir = folder({
    'jobs/a.csv': CSV['a.csv'],
    'jobs/print.json': json({ read: 'a.csv', steps }),
    'jobs/write.json': json({ read: ['a.csv'], write: { path: 'out', compression: 'gzip' } }),
  });
  expect(JSON.parse((await ddf(['run', 'jobs/print.json', '--json'], dir)).stdout)).toEqual([{ total: 4 }]);
  expect((await ddf(['run', 'jobs/write.json'], dir)).code).toBe(0);
  expect(await (await readParquet(join(dir, 'jobs/out'))).count()).toBe(3);
});

longTest('only "format" makes a job write a JSON array or Arrow', async () => {
  for (const [write, file, start] of [
    ['out.json', 'out.json', '{'],
    ['out.arrow', 'out.arrow/part-00000.parquet', 'PAR1'],
    [{ path: 'out.json', format: 'json' }, 'out.json', '['],
    [{ path: 'out.arrow', format: 'arrow' }, 'out.arrow', 'ARROW1'],
  ]) {
    const dir = folder({ ...CSV, 'job.json': json({ read: 'a.csv', write }) });
    expect((await ddf(['run', 'job.json'], dir)).code).toBe(0);
    expect(readFileSync(join(dir, file), 'latin1').slice(0, start.length)).toBe(start);
  }
});

test('ddf agg, and convert with --assign, --where and --select', async () => {
  const dir = folder(CSV);
  const { stdout } = await ddf(
    ['agg', 'a.csv', '--by', 'k', 'n=count()', 'span=max(v) - min(v)', '--where', "k = 'x'", '--json'],
    dir,
  );
  expect(JSON.parse(stdout)).toEqual([{ k: 'x', n: 2, span: 2 }]);
  await ddf(
    [
      'convert',
      'a.csv',
      'out',
      '--where',
      "k != 'y'",
      '--assign',
      'n=cast(v as int64)',
      '--where',
      'n > 1',
      '--select',
      'n,k',
    ],
    dir,
  );
  expect(await (await readParquet(join(dir, 'out'))).toRows()).toEqual([{ n: 3, k: 'x' }]);
});
