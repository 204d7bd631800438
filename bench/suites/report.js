// What recording a report costs a conversion, and how long a large one takes to open.
import { rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { compute, delayed } from '../../dist/src/index.js';
import { launchChromium } from '../../test/support/programs.js';
import { DATA, input } from '../generate.js';
import { CLI, printTable, race } from '../measure.js';

async function secondsToOpen(path) {
  const browser = await launchChromium();
  const page = await browser.newPage();
  const start = performance.now();
  await page.goto(pathToFileURL(path).href);
  await page.getByText('100,000').first().waitFor();
  await page.screenshot();
  const seconds = (performance.now() - start) / 1000;
  await browser.close();
  return seconds;
}

export async function report({ rows, runs, workers }) {
  const [output, page] = ['out-ddf', 'out-report.html'].map((name) => join(DATA, name));
  const args = [CLI, 'convert', input('groupby', rows), output, '--workers', workers];
  const before = () => rmSync(output, { recursive: true, force: true });
  // The difference is smaller than the noise of one round.
  const [, recorded] = race(
    [
      { args, before },
      { args: [...args, '--report', page], before },
    ],
    3 * runs,
  );
  const empty = delayed((i) => i);
  await compute(
    Array.from({ length: 100_000 }, (_, i) => empty(i)),
    { report: page },
  );
  printTable('The report', [
    {
      'a conversion with it ÷ without': recorded.ratio.toFixed(3),
      'size for 100,000 tasks': `${(statSync(page).size / 1e6).toFixed(1)} MB`,
      'opens in': `${(await secondsToOpen(page)).toFixed(1)} s`,
    },
  ]);
  before();
  rmSync(page);
}
