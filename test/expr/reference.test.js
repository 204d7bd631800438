import { expect, test } from 'vitest';
import { FUNCTIONS } from '../../src/expr/functions/index.ts';

const HEADINGS = { scalar: 'On one row', aggregate: 'Aggregates', window: 'Windows' };

// `npx vitest run reference -u` writes the page.
test('the manual lists every function as the table has it', async () => {
  const sections = Object.entries(HEADINGS).flatMap(([kind, heading]) => [
    `\n## ${heading}\n\n| | |\n|---|---|`,
    ...Object.entries(FUNCTIONS)
      .filter(([, entry]) => entry.kind === kind)
      .map(
        ([name, { params, symbol, doc }]) => `| \`${name}(${params})\`${symbol ? `, \`${symbol}\`` : ''} | ${doc} |`,
      ),
  ]);
  const intro =
    '# Functions\n\nEach is a function in [expression](expressions.md) text, and a builder method on its first argument.';
  await expect(`${[intro, ...sections].join('\n')}\n`).toMatchFileSnapshot('../../docs/functions.md');
});
