// Compiled, never run. Each line that follows an expected error must fail to compile, and every other must pass.
import { arange } from '../../dist/src/array/index.js';
import { range, zip } from '../../dist/src/bag/index.js';
import {
  asCompleted,
  compute,
  createEngine,
  delayed,
  fromDelayed,
  fromRows,
  graph,
  ref,
} from '../../dist/src/index.js';

const load = delayed(async (path: string) => ({ path, size: path.length }));
const total = delayed((sizes: number[], options: { by: number }) => sizes.length * options.by);
const size = load('a').get('size');

export const sum: number = await total([size, 2], { by: size }).compute();
export const paths: string[] = await size.flatMap((n) => [load(`${n}`).get('path')]).compute();
export const named: { a: string } = await compute(graph({ a: [(n: number) => `${n}`, ref('b')], b: 1 }));
// @ts-expect-error
load(size);
// @ts-expect-error
load('a').get('length');
// @ts-expect-error
total([load('a')], { by: 1 });
// @ts-expect-error
fromDelayed([size], { schema: { n: 'int64' } }).select(['m']);

const engine = createEngine();
const half = (n: number) => n / 2;
export const quarter: number = await engine.submit(half, [engine.submit(half, [1])]);
for await (const future of asCompleted(engine.map(half, [1, 2]))) (await future).toFixed();
for await (const future of asCompleted(engine.map(half, [1]))) future.args.at(future.status.length);
for await (const future of asCompleted([engine.submit(() => {})])) future.cancel();
delayed((sizes: Map<string, number>) => sizes.size)(new Map([['a', size]]));
range(3)
  .map((n) => (n ? n : null))
  .filter((n) => n !== null)
  .map((n) => n.toFixed());
for await (const value of engine.mapStream([1, 2], half)) value.toFixed();
// @ts-expect-error
engine.submit(half, ['1']);

const words = range(3).map((n, { args }) => `${n * args}`, { args: size });
export const pairs: [[string, number][], number] = await compute([zip(words, range(3)), words.count()]);
// @ts-expect-error
words.map((word) => word.toFixed());

const { low } = arange(4).mapBlocks((block) => ({ low: block, high: block.data }), { outputs: ['low', 'high'] });
export const { shape }: { shape: readonly number[] } = await low
  .add(1)
  .sin()
  .mapBlocks((block) => block)
  .compute();
fromRows([{ a: 1 }])
  .assign({ low })
  .select(['low']);
// @ts-expect-error
low.add('1');
