import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folder, ROOT } from './support/files.js';
import { node, PACKAGE } from './support/process.js';

const pages = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const examples = pages.flatMap((page) =>
  [...readFileSync(join(ROOT, page), 'utf8').matchAll(/```js\n(.*?)```/gs)].map(([, code]) => [page, code]),
);

test.each(examples)('the example in %s runs', async (_, code) => {
  const cwd = folder({
    'main.mjs': code.replace(
      /from 'ddf(\/\w+)?'/g,
      (_, part = '') => `from '${PACKAGE.replace(/\/index.js$/, `${part}$&`)}'`,
    ),
  });
  cpSync(join(ROOT, 'examples'), join(cwd, 'examples'), { recursive: true });
  expect(await node(['main.mjs'], { cwd })).toMatchObject({ code: 0, stderr: '', stdout: expect.stringMatching(/\w/) });
});

const CHECKED = ['examples', 'examples-streams'].map((name) => readFileSync(join(ROOT, `test/${name}.test.js`))).join();
const isUnchecked = (name) => name.endsWith('.js') && !CHECKED.includes(`example('${name.slice(0, -3)}')`);

test.each(readdirSync(join(ROOT, 'examples')).filter(isUnchecked))('examples/%s runs', async (name) => {
  expect(await node([join(ROOT, 'examples', name)])).toMatchObject({
    code: 0,
    stderr: '',
    stdout: expect.stringMatching(/\w/),
  });
});
