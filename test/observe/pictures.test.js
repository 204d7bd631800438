import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { zeros } from '../../src/array/index.ts';
import { range } from '../../src/bag/index.ts';
import { concat, delayed, fromColumns } from '../../src/index.ts';
import { folder } from '../support/files.js';
import { failure, watchedEngine } from '../support/frames.js';

const ENTITIES = { lt: '<', gt: '>', amp: '&', quot: '"' };
const decoded = (text) =>
  text.replace(/&(#?)(\w+);/g, (_, hash, name) => (hash ? String.fromCodePoint(name) : ENTITIES[name]));

/** The text of each box, and the arrows by the first lines of theirs. */
function read(svg) {
  const boxes = new Map(
    [...svg.matchAll(/class="node">\s*<title>(\w+)<\/title>(.*?)<\/g>/gs)].map(([, id, body]) => [
      id,
      [...body.matchAll(/<text[^>]*>(.*?)<\/text>/g)].map(([, text]) => decoded(text)),
    ]),
  );
  const arrows = [...svg.matchAll(/class="edge">\s*<title>(\w+)&#45;&gt;(\w+)/g)];
  return {
    boxes: [...boxes.values()].map((texts) => texts.join('\n')),
    arrows: arrows.map(([, from, to]) => `${boxes.get(from)[0]} → ${boxes.get(to)[0]}`).sort(),
  };
}

const named = (name) => delayed(() => 0, { name });

test('a small graph has a box for each call, and is written to a path', async () => {
  const { engine, events } = watchedEngine({});
  const shared = named('load')();
  const path = join(folder(), 'graph.svg');
  const svg = await named('sum')(named('a')(shared), named('b')(shared)).visualize({ path, engine });
  expect(read(svg).arrows).toEqual(['a → sum', 'b → sum', 'load → a', 'load → b']);
  expect([readFileSync(path, 'utf8'), events]).toEqual([svg, []]);
  expect((await failure(shared.visualize(`${path}.png`))).message).toContain('End the path in .svg');
});

test('a frame has a box for each stage, joined to the calls that it uses and that use it', async () => {
  const df = fromColumns({ k: [1, 2, 3], v: [1, 2, 3] }, { npartitions: 3 });
  const mapped = df.mapPartitions((table) => table, { args: named('model')() });
  const { boxes, arrows } = read(await named('plot')(mapped.groupBy('k').agg({ v: 'sum(v)' })).visualize());
  expect(arrows).toEqual(['model → stage 1', 'stage 1 → stage 2', 'stage 2 → table', 'table → plot']);
  expect(boxes[0]).toMatch(/mapPartitions on the workers\npartial agg.*\n■ ■ ■ 3 tasks$/);
  expect(boxes[1]).toContain('as many tasks as the data needs');
});

test.each(['<script>&amp;"</b>', 'a\\N\\', ']]>}', '東京😀'])('the name %s stays text', async (name) => {
  const svg = await named(name)(fromColumns({ [name]: [1], b: [1] }).dropDuplicates([name])).visualize();
  expect(read(svg).boxes).toContain(name);
  expect(svg).not.toContain('<script');
});

test('large graphs fold into their stages', async () => {
  const bag = range(5000, { npartitions: 5000 })
    .map((x) => x)
    .filter((x) => x);
  expect(read(await bag.visualize()).boxes).toEqual(['range', 'map', 'filter'].map((step) => `${step}\n5,000 tasks`));
  const array = read(
    await zeros([1000, 1000], { chunks: [20, 20] })
      .add(1)
      .sum()
      .visualize(),
  );
  expect(array.boxes).toContain('add\n2,500 tasks');
  const frames = Array.from({ length: 200 }, (_, i) => fromColumns({ a: [i] }).filter('a > 0'));
  expect(read(await concat(frames).visualize()).boxes).toContain('filter\n200 tasks');
});

test.each([
  ['one step', () => 'step', 1],
  ['two steps in turn', (i) => `step${i % 2}`, 2],
  ['steps that all differ', (i) => `step${i}`, 16],
])('a chain of 20,000 with %s is a few boxes that count them all', async (_, name, count) => {
  let last = 0;
  for (let i = 0; i < 20_000; i++) last = named(name(i))(last);
  const { boxes } = read(await last.visualize());
  expect(boxes).toHaveLength(count);
  expect(boxes.reduce((sum, text) => sum + Number(/([\d,]+) tasks$/.exec(text)[1].replace(',', '')), 0)).toBe(20_000);
});
