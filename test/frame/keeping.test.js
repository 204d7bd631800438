import { appendFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fromColumns, readCsv } from '../../src/index.ts';
import { file, folder, tree } from '../support/files.js';
import { expectRows, failure, watchEvents, watchedEngine } from '../support/frames.js';
import { script } from '../support/process.js';

test('a persisted frame is computed once, keeps its index, and is computed again once freed', async () => {
  const of = watchEvents();
  const kept = await fromColumns({ k: [2, 1] }, { npartitions: 2, index: 'k' })
    .mapPartitions((table) => table, { preservesIndex: true })
    .persist();
  const derived = kept.loc(2);
  for (let i = 0; i < 2; i++) await expectRows(derived, [{ k: 2 }]);
  expect([kept.index, of('start', 'mapPartitions').length]).toEqual(['k', 2]);
  await kept.unpersist();
  await expectRows(derived, [{ k: 2 }]);
  expect(of('start', 'mapPartitions')).toHaveLength(3);
});

test('what does not fit in memory is persisted in tempDir, until the engine closes', async () => {
  const tempDir = folder();
  const { engine } = watchedEngine({ workers: 1, memoryLimit: '180MB', tempDir });
  const kept = await fromColumns({ n: new Float64Array(1e6) }, { npartitions: 8 }).persist({ engine });
  expect([await kept.count({ engine }), tree(tempDir).length > 1]).toEqual([1e6, true]);
  await engine.close();
  expect(tree(tempDir)).toEqual([]);
});

test('a checkpoint is reused by a later process', async () => {
  const cwd = folder({ 'a.csv': 'k\n2\n1\n' });
  const program = `
    const df = (await ddf.readCsv('a.csv')).setIndex('k').mapPartitions((table) => (console.log('ran'), table), { preservesIndex: true });
    const saved = await df.checkpoint('saved');
    console.log(await saved.divisions());`;
  expect([(await script(program, { cwd })).stdout, (await script(program, { cwd })).stdout]).toEqual([
    'ran\n[ 1, 2 ]\n',
    '[ 1, 2 ]\n',
  ]);
});

test('a checkpoint is written again when the plan, the args or the input change, or a part is lost', async () => {
  const [input, path] = [file('k\n1\n2\n'), join(folder(), 'saved')];
  const add = (_, { rows, args }) => rows().map(({ k }) => ({ k: k + args }));
  let stamp;
  async function rewritten(args, condition, total) {
    const saved = await (await readCsv(input, { blockSize: 2 }))
      .filter(condition)
      .mapPartitions(add, { args })
      .checkpoint(path);
    expect(await saved.value('sum(k)').compute()).toBe(total);
    const [before, { ino, mtimeMs }] = [stamp, statSync(join(path, 'part-00000.parquet'))];
    stamp = `${ino} ${mtimeMs}`;
    return stamp !== before;
  }
  expect([
    await rewritten(0, 'k > 0', 3),
    await rewritten(0, 'k > 0', 3),
    await rewritten(1, 'k > 0', 5),
    await rewritten(1, 'k > 1', 3),
  ]).toEqual([true, false, true, true]);
  appendFileSync(input, '3\n');
  expect(await rewritten(1, 'k > 1', 7)).toBe(true);
  rmSync(join(path, 'part-00002.parquet'));
  expect(await rewritten(1, 'k > 1', 7)).toBe(true);
});

test('a checkpoint is never reused for a function that reads outer variables, and never replaces other data', async () => {
  const [df, path, warnings] = [fromColumns({ k: [1] }), join(folder(), 'saved.parquet'), []];
  for (const k of [2, 3]) {
    await expectRows(
      await df
        .mapPartitions(() => [{ k }], { local: true })
        .checkpoint(path, { onWarning: ({ code }) => warnings.push(code) }),
      [{ k }],
    );
  }
  expect(warnings).toEqual(['CHECKPOINT_NOT_REUSABLE', 'CHECKPOINT_NOT_REUSABLE']);
  await df.toParquet(path, { mode: 'overwrite' });
  expect((await failure(df.checkpoint(path))).code).toBe('OUTPUT_EXISTS');
});
