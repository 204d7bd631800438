import fs, { cpSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { concat, fromColumns, readParquet } from '../../../src/index.ts';
import { effort, longTest } from '../../support/effort.js';
import { folder, lines, tree } from '../../support/files.js';
import { CLI, ddf, script, start } from '../../support/process.js';

const range = (from, count) => Array.from({ length: count }, (_, i) => from + i);
const frame = (n, npartitions) => fromColumns({ n, k: n.map((i) => `k${Math.floor(i / 2) % 60}`) }, { npartitions });
/** Partitions that a write joins. */
const thinned = (n) => concat(n.map((i) => frame([i], 1))).filter('n >= 0');
const sorted = (values) => values.toSorted((a, b) => a - b);
const numbersAt = async (path) => sorted((await (await readParquet(path)).toRows()).map(({ n }) => n));

/** Runs `work` while the file operations that `fails(count)` picks throw. Gives how many were tried, and any error. */
async function withFaults(fails, work) {
  const real = { ...fs.promises };
  let count = 0;
  for (const name of ['rename', 'rm', 'rmdir', 'mkdir', 'writeFile', 'appendFile', 'open', 'utimes']) {
    fs.promises[name] = (...args) =>
      fails(count++) ? Promise.reject(Object.assign(new Error('injected'), { code: 'EIO' })) : real[name](...args);
  }
  syncBuiltinESMExports();
  const error = await work().then(
    () => undefined,
    (thrown) => thrown,
  );
  Object.assign(fs.promises, real);
  syncBuiltinESMExports();
  return { count, error };
}

describe.each([
  ['out', { mode: 'overwrite' }],
  ['out', { mode: 'append' }],
  ['out', { mode: 'overwrite', partitionBy: ['k'] }],
  ['out.parquet', { mode: 'overwrite' }],
  ['out.parquet', { mode: 'append' }],
  ...effort(
    [],
    [
      ['out', { mode: 'append', partitionBy: ['k'] }],
      ['out', { mode: 'overwrite' }, thinned],
      ['out.parquet', { mode: 'overwrite' }, thinned],
      ['out.parquet', { mode: 'append' }, thinned],
    ],
  ),
])('a write to %s with %o', (name, options, written = frame) => {
  const [old, fresh, next] = [range(0, 6), range(4, 4), range(100, 2)];
  const after = (there, added) => (options.mode === 'append' ? sorted([...there, ...added]) : added);

  test.each([
    ['one operation fails', (step) => (count) => count === step],
    ['nothing more reaches the disk', (step) => (count) => count >= step],
  ])('leaves the old data or the new if, at any step, %s', async (_, faults) => {
    const [outcomes, before, stride] = [new Set(), folder(), effort(3, 1)];
    await frame(old, 3).toParquet(join(before, name), options);
    for (let step = 0, tried = 1; step < tried; step += stride) {
      const dir = folder();
      const path = join(dir, name);
      cpSync(before, dir, { recursive: true });
      const { count, error } = await withFaults(faults(step), () => written(fresh, 2).toParquet(path, options));
      tried = count > step ? Infinity : 0;
      const found = await numbersAt(path);
      expect(error ? [old, after(old, fresh)] : [after(old, fresh)], `step ${step}`).toContainEqual(found);
      if (error) expect(error.name).toBe('DdfError');
      outcomes.add(`${error ? 'failed' : 'done'}, ${found.join() === old.join() ? 'old' : 'new'}`);

      // A dead process's lock would have lapsed, but this process lives on.
      for (const lock of tree(dir).filter((entry) => entry.includes('lock-'))) rmSync(join(dir, lock));
      await frame(next, 1).toParquet(path, options);
      expect(await numbersAt(path), `after step ${step}`).toEqual(after(found, next));
      expect(tree(dir).filter((entry) => entry.includes('.ddf'))).toEqual([]);
    }
    // Few steps follow the commit. A stride may miss them, and so may several partitions, which are saved in varying batches.
    const seesAll = stride === 1 && written === frame;
    if (!seesAll) outcomes.delete('failed, new');
    expect([...outcomes].sort()).toEqual(['done, new', ...(seesAll ? ['failed, new'] : []), 'failed, old']);
  });
});

test.each([
  ['one operation fails', (step) => (count) => count === step],
  ['nothing more reaches the disk', (step) => (count) => count >= step],
])('a replace leaves all the old folders or all the new if, at any step, %s', async (_, faults) => {
  const options = { mode: 'replace', partitionBy: ['k'], resume: true };
  const [old, fresh] = [range(0, 6), [2, 4, 6]];
  const [outcomes, before, stride] = [new Set(), folder(), effort(11, 1)];
  await frame(old, 3).toParquet(before, options);
  for (let step = 0, tried = 1; step < tried; step += stride) {
    const path = folder();
    cpSync(before, path, { recursive: true });
    const { count, error } = await withFaults(faults(step), () => frame(fresh, 2).toParquet(path, options));
    tried = count > step ? Infinity : 0;
    const found = await numbersAt(path);
    const isOld = found.join() === old.join();
    expect(found, `step ${step}`).toEqual(error && isOld ? old : [0, 1, ...fresh]);
    expect(await numbersAt(join(path, 'k=k1')), `one folder at step ${step}`).toEqual(isOld ? [2, 3] : [2]);
    outcomes.add(`${error ? 'failed' : 'done'}, ${isOld ? 'old' : 'new'}`);

    for (const lock of tree(path).filter((entry) => entry.includes('lock-'))) rmSync(join(path, lock));
    const other = folder();
    cpSync(path, other, { recursive: true });
    expect((await frame(fresh, 2).toParquet(path, options)).rows).toBe(3);
    expect(await numbersAt(path), `resumed after step ${step}`).toEqual([0, 1, ...fresh]);
    await frame([0], 1).toParquet(other, options);
    expect(await numbersAt(other), `after step ${step}`).toEqual(found.filter((n) => n !== 1));
    expect([...tree(path), ...tree(other)].filter((entry) => entry.includes('.ddf'))).toEqual([]);
  }
  expect([...outcomes]).toEqual(expect.arrayContaining(['done, new', 'failed, old', ...effort([], ['failed, new'])]));
});

describe.each(['out', 'out.parquet'])('a real process writing to %s', (name) => {
  const journal = (dir) => join(dir, name === 'out' ? 'out/.ddf' : '.out.parquet.ddf', 'journal.jsonl');
  const saved = (dir) => (existsSync(journal(dir)) ? readFileSync(journal(dir), 'utf8').split('\n').length - 2 : 0);

  /** Copies in.csv, noting each partition that it runs. It stalls at the fifth for as long as `hold` exists. */
  const job = (dir, options = {}) =>
    script(
      `ddf.configure({ workers: 1 });
      const df = await ddf.readCsv('in.csv', { blockSize: 500 });
      await df.mapPartitions(ddf.fromModule(process.cwd() + '/step.mjs', 'step')).toParquet('${name}', ${JSON.stringify({ mode: 'overwrite', resume: true, ...options })});`,
      { cwd: dir },
    );
  async function killed(options, text = `n\n${lines(1000, (i) => i)}`) {
    const dir = folder({
      'in.csv': text,
      hold: '',
      'step.mjs': `import { appendFileSync, existsSync } from 'node:fs';
        export async function step(table, { partition }) {
          while (partition === 4 && existsSync('hold')) await new Promise((wake) => setTimeout(wake, 20));
          appendFileSync('ran', partition + ' ');
          return table;
        }`,
    });
    await frame([-1], 1).toParquet(join(dir, name));
    const run = job(dir, options);
    await vi.waitFor(() => expect(saved(dir)).toBe(4), { timeout: 20_000 });
    run.child.kill('SIGKILL');
    await run;
    for (const mark of ['hold', 'ran']) rmSync(join(dir, mark));
    return dir;
  }
  async function rerun(dir, options) {
    expect(await job(dir, options)).toMatchObject({ code: 0, stderr: '' });
    return sorted(readFileSync(join(dir, 'ran'), 'utf8').trim().split(' ').map(Number));
  }

  test('after kill -9 the old data is whole, and resume redoes only what was unfinished', async () => {
    const dir = await killed();
    expect(await numbersAt(join(dir, name))).toEqual([-1]);
    expect(await rerun(dir)).toEqual([4, 5, 6, 7]);
    expect((await (await readParquet(join(dir, name))).toRows()).map(({ n }) => n)).toEqual(range(0, 1000));
    expect(tree(dir).filter((entry) => entry.includes('.ddf'))).toEqual([]);
  });

  if (name === 'out')
    longTest('after kill -9 a hive write resumes from the rows that were held back', async () => {
      const options = { partitionBy: 'k' };
      const dir = await killed(options, `n,k\n${lines(1000, (i) => `${i},${i % 7}`)}`);
      expect(Math.min(...(await rerun(dir, options)))).toBe(4);
      expect(await numbersAt(join(dir, name))).toEqual(range(0, 1000));
      expect(tree(join(dir, name))).toHaveLength(14);
    });

  longTest('resume starts afresh if the input or the options changed', async () => {
    const [edited, other] = await Promise.all([killed(), killed()]);
    fs.writeFileSync(join(edited, 'in.csv'), `n\n${lines(1000, (i) => i || 9)}`);
    expect(await Promise.all([rerun(edited), rerun(other, { compression: 'zstd' })])).toEqual([
      range(0, 8),
      range(0, 8),
    ]);
    expect(await numbersAt(join(edited, name))).toEqual(sorted([9, ...range(1, 999)]));
  });

  test('a disk that refuses a write leaves the old data, and the next run works', async () => {
    const dir = folder({ 'in.csv': `n\n${lines(50_000, (i) => Math.sqrt(i))}` });
    await frame([-1], 1).toParquet(join(dir, name));
    const before = tree(dir);
    const args = ['convert', 'in.csv', name, '--overwrite'];
    const limited = await start('sh', ['-c', 'ulimit -f 64 && exec "$@"', 'sh', process.execPath, CLI, ...args], {
      cwd: dir,
    });
    expect(limited).toMatchObject({ code: 1, stderr: expect.stringMatching(/write .*out/) });
    expect([tree(dir), await numbersAt(join(dir, name))]).toEqual([before, [-1]]);
    expect((await ddf(args, dir)).code).toBe(0);
    expect(await (await readParquet(join(dir, name))).count()).toBe(50_000);
  });

  longTest('of writers that race to append, each adds all its rows or is turned away', async () => {
    const dir = folder(Object.fromEntries(range(0, 4).map((i) => [`${i}.csv`, `n\n${lines(300, () => i)}`])));
    const runs = await Promise.all(
      range(0, 4).map((i) => ddf(['convert', `${i}.csv`, name, '--append', '--block-size', '100'], dir)),
    );
    for (const { code, stderr } of runs) if (code !== 0) expect(stderr).toContain('is being written by');
    expect(await numbersAt(join(dir, name))).toEqual(runs.flatMap(({ code }, i) => (code ? [] : Array(300).fill(i))));
  });
});
