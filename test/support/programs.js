// Programs that some tests need, which not every machine has.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const NAMES = {
  Chromium: ['chromium', 'chromium-browser', 'google-chrome'],
  Redis: ['redis-server'],
};

/** Its path, from DDF_TEST_CHROMIUM or DDF_TEST_REDIS or else the PATH. */
export function program(name) {
  const folders = process.env.PATH.split(delimiter);
  const given = process.env[`DDF_TEST_${name.toUpperCase()}`];
  return (given ? [given] : NAMES[name].flatMap((file) => folders.map((dir) => join(dir, file)))).find(existsSync);
}

export async function launchChromium() {
  const { chromium } = await import('playwright-core');
  const off = ['gpu', 'quic', 'background-networking', 'component-update', 'sync'].map((name) => `--disable-${name}`);
  return chromium.launch({ executablePath: program('Chromium'), args: [...off, '--no-first-run'] });
}

/** vitest's global set-up. */
export function setup() {
  const missing = Object.keys(NAMES).filter((name) => !program(name));
  const message = missing.map(
    (name) => `There is no ${NAMES[name][0]} here, so the tests that need ${name} are skipped.`,
  );
  if (missing.length > 0 && process.env.CI) throw new Error(`${message.join(' ')} In CI that is a failure.`);
  return () => missing.length > 0 && console.warn(message.join('\n'));
}
