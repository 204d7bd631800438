import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { fromColumns, fromModule } from '../../src/index.ts';
import { longTest } from '../support/effort.js';
import { file, folder, ROOT } from '../support/files.js';
import { expectRows, failure, watchEvents } from '../support/frames.js';
import { node, PACKAGE, script } from '../support/process.js';

const df = fromColumns({ n: [1, 2, 3] }, { npartitions: 2 });

test('a function may return a table, columns or rows, now or later', async () => {
  const doubled = [{ n: 2 }, { n: 4 }, { n: 6 }];
  await expectRows(
    df.mapPartitions((table) => table.slice(1)),
    [{ n: 2 }],
  );
  await expectRows(
    df.mapPartitions((table) => ({
      n: table
        .getChild('n')
        .toArray()
        .map((n) => n * 2n),
    })),
    doubled,
  );
  await expectRows(
    df.mapPartitions(async (_, { rows }) => rows().map(({ n }) => ({ n: n * 2 }))),
    doubled,
  );
  await expectRows(
    df.mapPartitions((_, { partition, npartitions }) => (partition ? [{ n: npartitions }] : [])),
    [{ n: 2 }],
  );
});

test('a self-contained function runs on a worker, with no warning', async () => {
  const warnings = [];
  const where = df.mapPartitions(
    async function place() {
      class Answer {
        main = null;
      }
      const { isMainThread } = await import('node:worker_threads');
      return [{ ...new Answer(), main: isMainThread }];
    },
    { schema: { main: 'bool' } },
  );
  await expectRows(where, [{ main: false }, { main: false }], { onWarning: (warning) => warnings.push(warning) });
  expect(warnings).toEqual([]);
});

test('a function that captures runs here, with one warning that names what and the ways out', async () => {
  const [warnings, factor] = [[], 10];
  const options = { onWarning: (warning) => warnings.push(warning.message) };
  const scale = (_, { rows }) => rows().map(({ n }) => ({ n: n * factor + basename('').length }));
  await expectRows(df.mapPartitions(scale, { local: true }), [{ n: 10 }, { n: 20 }, { n: 30 }], options);
  expect(warnings).toEqual([]);
  for (let i = 0; i < 2; i++) await df.mapPartitions(scale).count(options);
  expect(warnings).toEqual([expect.stringMatching(/"factor", "basename".*args.*fromModule/s)]);
});

test('args that would lose their class keep the function here', async () => {
  const warnings = [];
  const scaled = df.mapPartitions((_, { args }) => [{ n: args.url.port }], {
    args: { url: new URL('http://localhost:8') },
    schema: { n: 'string' },
  });
  await expectRows(scaled, [{ n: '8' }, { n: '8' }], { onWarning: ({ code }) => warnings.push(code) });
  expect(warnings).toEqual(['LOCAL_FUNCTION']);
});

test('a function from a module may import anything', async () => {
  const path = file("import { EOL } from 'node:os'; export const tag = () => [{ n: EOL.length }];", 'tag.mjs');
  await expectRows(df.mapPartitions(fromModule(path, 'tag')), [{ n: 1 }, { n: 1 }]);
  expect((await failure(df.mapPartitions(fromModule(path, 'tags')).count())).message).toContain('Did you mean "tag"?');
});

test.each([false, true])('lazy args are computed once, wherever they are nested (local: %s)', async (local) => {
  const of = watchEvents();
  const args = { totals: [df.value('sum(n)')], lookup: new Map([['all', df]]), plain: 100 };
  const added = df.mapPartitions(
    (_, { args: { totals, lookup, plain } }) => [{ n: totals[0] + lookup.get('all').numRows + plain }],
    { args, local },
  );
  await expectRows(added, [{ n: 109 }, { n: 109 }]);
  expect(of('start', 'final agg')).toHaveLength(1);
});

test('a mismatch prints the schema that was found, ready to paste', async () => {
  const fn = (_, { rows }) => rows().map(({ n }) => ({ n, 'n / 2': n / 2, at: new Date(0) }));
  const { message } = await failure(df.limit(2).mapPartitions(fn).count());
  expect(message).toContain(`pass schema: { n: 'int64', "n / 2": 'float64', at: 'timestamp' }`);
  expect((await failure(df.mapPartitions(() => [{ n: 0.5 }]).count())).message).toContain(
    'holds 0.5 in row 0, which int64 cannot hold exactly',
  );
});

test('sorting a column in place changes no other reader', async () => {
  const reversed = df.mapPartitions((table) => ({ n: table.getChild('n').toArray().reverse() }));
  for (let i = 0; i < 2; i++) await expectRows(reversed, [{ n: 2 }, { n: 1 }, { n: 3 }]);
});

longTest('a function that throws, exits or is aborted fails its own computation only', async () => {
  const slow = df.mapPartitions((table) => new Promise((resolve) => setTimeout(resolve, 300, table)));
  const spinning = df.limit(1).mapPartitions(() => {
    for (;;);
  });
  const [rows, thrown, exited, aborted] = await Promise.all([
    slow.count(),
    failure(df.mapPartitions((table, { partition }) => (partition ? JSON.parse('{') : table)).count()),
    failure(df.mapPartitions(() => process.exit(3)).count()),
    failure(spinning.count({ signal: AbortSignal.timeout(1500) })),
  ]);
  expect([rows, exited.code, aborted.code]).toEqual([3, 'WORKER_DIED', 'ABORTED']);
  expect(thrown).toMatchObject({
    code: 'USER_FUNCTION',
    step: 'mapPartitions',
    partition: 1,
    cause: { name: 'SyntaxError' },
  });
  expect(await slow.count()).toBe(3);
});

const PROGRAM = `import { fromColumns } from '${PACKAGE}';
const df = fromColumns({ n: [1] });
const onWarning = (warning) => console.log(warning.message);
await df.mapPartitions(async (table, { rows }) => {
  const named = (row) => ({ ...row });
  console.log('from the worker', await named(rows()[0]).n);
  throw new RangeError('too far');
}).count({ onWarning }).catch((error) => console.log(error.stack.split('\\n').slice(0, 2).join('\\n')));
`;
const TSX = join(ROOT, 'node_modules/tsx/dist/cli.mjs');

test.each([
  ['plain Node', 'main.mjs', []],
  ['tsx', 'main.mts', [TSX]],
])('under %s, console output arrives and the stack has the line of the throw', async (_, name, runner) => {
  const { stdout } = await node([...runner, name], { cwd: folder({ [name]: PROGRAM }) });
  expect(stdout.split('\n')).toEqual([
    'from the worker 1',
    'DdfError: mapPartitions, partition 0: too far',
    expect.stringContaining(`${name}:7:9`),
    '',
  ]);
});

longTest('as tsc emits it for older JavaScript, a function still runs on a worker', async () => {
  const { default: ts } = await import('typescript');
  const source = `export const fn = async (table, { rows }) => rows().map((row) => ({ ...row, n: row.n + 1 }));`;
  const { outputText } = ts.transpileModule(source, { compilerOptions: { target: 'ES5', module: 'ESNext' } });
  const { stdout, stderr } = await script(
    `${outputText}\nconsole.log(await ddf.fromColumns({ n: [1] }).mapPartitions(fn).toRows());`,
  );
  expect([stdout, stderr]).toEqual(['[ { n: 2 } ]\n', '']);
});

longTest('under tsx, a module in TypeScript loads on a worker', async () => {
  const cwd = folder({
    'fn.mts': 'export default (): { n: number }[] => [{ n: 7 }];',
    'main.mts': `import * as ddf from '${PACKAGE}';
      console.log(await ddf.fromColumns({ n: [1] }).mapPartitions(ddf.fromModule(new URL('./fn.mts', import.meta.url))).toRows());`,
  });
  expect(await node([TSX, 'main.mts'], { cwd })).toMatchObject({ stdout: '[ { n: 7 } ]\n', stderr: '' });
});

test("a variable with a global's name is captured, and the global itself is not", async () => {
  const warnings = [];
  const run = (fn) =>
    fromColumns({ s: [''] })
      .mapPartitions(fn)
      .toRows({ onWarning: ({ message }) => warnings.push(message) });
  const [URL, Buffer] = ['prefix', globalThis.Buffer];
  expect(await run(() => [{ s: Buffer.from('a').toString('hex') }])).toEqual([{ s: '61' }]);
  expect(warnings).toEqual([]);
  expect(await run(() => [{ s: `${URL}/x` }])).toEqual([{ s: 'prefix/x' }]);
  expect(warnings).toEqual([expect.stringContaining('URL')]);
});

test('a worker sees the environment as it is now', async () => {
  const df = fromColumns({ s: [''] }).mapPartitions(() => [{ s: process.env.DDF_TEST_LATE }]);
  expect(await df.toRows()).toEqual([{ s: null }]);
  process.env.DDF_TEST_LATE = 'yes';
  expect(await df.toRows()).toEqual([{ s: 'yes' }]);
});
