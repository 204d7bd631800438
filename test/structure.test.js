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
  'src/runtime',
  'src/graph',
  'src/compute',
  'src/expr',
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
  const edges = files.flatMap((file) => allImportsOf(file).map((target) => [file, target]));
  expect(edges.length).toBeGreaterThan(500);
  expect(edges.filter(([file, target]) => layerOf(target) < layerOf(file))).toEqual([]);
});

const sourceOf = (file) => readFileSync(join(ROOT, file), 'utf8');
const allImportsOf = (file) => importsOf(file, /['(]'?(\.[^']*)\.js'/g);
const within = (...folders) => files.filter((file) => folders.some((folder) => file.startsWith(`${folder}/`)));

test('plans and their lowering say what to compute, with no SQL and no word of who runs it', () => {
  const isAboutHow = (target) =>
    /^src\/(compute\/(duckdb|evaluate|loops)|expr\/(sql-text|strptime|casts))/.test(target);
  const planning = within('src/plan', 'src/lower');
  expect(planning.filter((file) => allImportsOf(file).some(isAboutHow))).toEqual([]);
  expect(planning.filter((file) => /toSql|\bselect .* from \b(t|\(|\$)/.test(sourceOf(file)))).toEqual([]);
});

test('compute knows nothing of files or formats, and the data model nothing of formats', () => {
  const isFormat = (target) => /^io\/(csv|json|parquet|arrow|text|store|dataset)\//.test(target);
  expect(within('src/compute', 'io/table').filter((file) => allImportsOf(file).some(isFormat))).toEqual([]);
});

test('no modules import each other in a cycle, not even for types', () => {
  const remaining = new Map(files.map((file) => [file, allImportsOf(file)]));
  for (let size; size !== remaining.size; ) {
    size = remaining.size;
    for (const [file, targets] of remaining)
      if (!targets.some((target) => remaining.has(target))) remaining.delete(file);
  }
  expect([...remaining.keys()]).toEqual([]);
});
