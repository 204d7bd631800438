import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/files.js';

/** A folder may import only those after it. */
const LAYERS = [
  'src/cli',
  'src/job',
  'src/cluster',
  'src/bag',
  'src/array',
  'src/frame',
  'src/delayed',
  'src/lower',
  'src/observe',
  'src/plan',
  'src/worker',
  'src/expr',
  'src/runtime',
  'src/graph',
  'io',
];

const files = ['src', 'io'].flatMap((top) =>
  readdirSync(join(ROOT, top), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => join(top, name)),
);
const importsOf = (file, pattern) =>
  [...readFileSync(join(ROOT, file), 'utf8').matchAll(pattern)].map(([, path]) => join(dirname(file), `${path}.ts`));

test('imports go one way between folders', () => {
  const layerOf = (file) => LAYERS.findIndex((folder) => file.startsWith(`${folder}/`));
  const edges = files.flatMap((file) => importsOf(file, /['(]'?(\.[^']*)\.js'/g).map((target) => [file, target]));
  expect(edges.length).toBeGreaterThan(500);
  expect(edges.filter(([file, target]) => layerOf(target) < layerOf(file))).toEqual([]);
});

test('no modules load each other in a cycle', () => {
  const remaining = new Map(
    files.map((file) => [file, importsOf(file, /^(?:import|export) (?!type )[^;]*'(\.[^']*)\.js'/gm)]),
  );
  for (let size; size !== remaining.size; ) {
    size = remaining.size;
    for (const [file, targets] of remaining)
      if (!targets.some((target) => remaining.has(target))) remaining.delete(file);
  }
  expect([...remaining.keys()]).toEqual([]);
});
